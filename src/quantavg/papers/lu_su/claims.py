"""What the paper claims, by study."""

from functools import partial

from quantavg.papers.common.quantiles import MEDIAN, TAIL
from quantavg.verdicts.claims import Claim

_stock = partial(Claim, exhibits=("table_2",), metric="r2", method="JMA", source="section 5.1")
STOCK_BEST = _stock("Stock returns: JMA has the highest R²")
STOCK_TAIL = _stock("Stock returns: JMA has the highest R² at τ = 0.05", where=TAIL)
STOCK_MEDIAN = _stock("Stock returns: JMA has the highest R² at the median", where=MEDIAN)
BEATS_HISTORY = _stock("Stock returns: JMA beats the historical quantile", alone=True)
BEATS_MEDIAN = _stock("Stock returns: JMA mostly beats the historical median", alone=True, where=MEDIAN, needs="most")
STOCK = (
    STOCK_TAIL,
    STOCK_MEDIAN,
    _stock(
        "Stock returns: JMA beats the historical 5% quantile in large windows",
        alone=True,
        where={**TAIL, "window": (120, 144, 180)},
    ),
    BEATS_MEDIAN,
    _stock(
        "Stock returns: JMA's violation rate is nearest to τ = 0.05",
        exhibits=("table_3",),
        metric="violation_rate",
        where=TAIL,
    ),
)

_wage = partial(Claim, exhibits=("table_5",), metric="r2", method="JMA", source="section 5.2")
WAGE_BEST = _wage("Wages: JMA has the highest R²")
WAGE_TAIL = _wage("Wages: JMA has the highest R² at τ = 0.05", where=TAIL)
WAGE = (
    WAGE_TAIL,
    _wage("Wages: JMA beats SBIC and selection at the median", rivals=("SBIC", "CV", "AIC", "BIC"), where=MEDIAN),
)

_simulation = partial(
    Claim,
    exhibits=tuple(f"figure_{series}{dgp}" for series in ("", "s") for dgp in (1, 2, 3, 4)),
    metric="relative_fpe",
    method="JMA",
    rivals=("SAIC", "SBIC", "QRIC"),
    source="section 4.3",
)
SIMULATION_BEST = _simulation("Simulations: JMA has the lowest error")
SIMULATION_TAIL = _simulation("Simulations: JMA has the lowest error at τ = 0.05", where=TAIL)
BEATS_SELECTION = _simulation(
    "Simulations: averaging always beats selection by the same criterion",
    rivals=("CV",),
    pairs={"SAIC": "AIC", "SBIC": "BIC"},
    source="footnote 8",
)
SIMULATION = (
    SIMULATION_TAIL,
    _simulation("Simulations: JMA has the lowest error in DGP 2 at the median", exhibits=("figure_2",), where=MEDIAN),
    BEATS_SELECTION,
)
