"""What the paper claims, by study, and the questions that we put to every study of stock returns."""

from functools import partial

from quantavg.papers.common.monte_carlo import TENTHS
from quantavg.papers.common.quantiles import MEDIAN, TAIL
from quantavg.verdicts.claims import Claim

_stock = partial(Claim, exhibits=("table_8",), metric="r2", method="CSA")
STOCK_BEST = _stock("Stock returns: CSA has the highest R²")
BEATS_HISTORY = _stock("Stock returns: CSA beats the historical quantile", alone=True)
BEATS_JMA = _stock("Stock returns: CSA beats JMA at τ = 0.05", rivals=("JMA",), where=TAIL, source="section 5.1")
STOCK = (
    BEATS_JMA,
    _stock("Stock returns: CSA is best or second at the median", place=2, where=MEDIAN, source="section 5.1"),
    _stock("Stock returns: CSA has the highest R² at τ = 0.05", where=TAIL),
    _stock("Stock returns: CSA has the highest R² at the median", where=MEDIAN),
    _stock("Stock returns: CSA mostly beats the historical 5% quantile", alone=True, where=TAIL, needs="most"),
    _stock("Stock returns: CSA mostly beats the historical median", alone=True, where=MEDIAN, needs="most"),
    _stock(
        "Stock returns: CSA's violation rate is mostly nearest to τ = 0.05",
        exhibits=("violations",),
        metric="violation_rate",
        where=TAIL,
        needs="most",
    ),
)

_wage = partial(Claim, exhibits=("table_9",), metric="r2", method="CSA", source="section 5.2")
WAGE_BEST = _wage("Wages: CSA has the highest R²")
BEATS_THREE = _wage("Wages: CSA beats JMA, L1QR and L2QR", rivals=("JMA", "L1QR", "L2QR"))
BEATS_BAG = _wage("Wages: CSA beats BAG at the median", rivals=("BAG",), where=MEDIAN)
WAGE = (BEATS_THREE, BEATS_BAG)

_simulation = partial(
    Claim, exhibits=tuple(f"table_{number}" for number in range(1, 8)), metric="fpe", method="CSA", source="section 4"
)
SIMULATION_BEST = _simulation("Simulations: CSA has the lowest error")
SIMULATION = (
    _simulation(
        "Simulations: CSA has the lowest error at every R² and quantile", exhibits=("table_1", "table_2", "table_3")
    ),
    _simulation(
        "Simulations: CSA has the lowest error if regressors are correlated",
        exhibits=("table_4",),
        where={"rho": TENTHS},
    ),
)
