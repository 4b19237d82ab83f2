"""What the paper claims, by study."""

from quantavg.papers.common.monte_carlo import TENTHS
from quantavg.results.claims import Claim

STOCK = (
    Claim(
        text="Stock returns: CSA beats JMA at every window at τ = 0.05",
        exhibits=("table_8",),
        metric="r2",
        method="CSA",
        better="higher",
        rivals=("JMA",),
        where={"quantile": ("0.05",)},
    ),
)
WAGE = (
    Claim(
        text="Wages: CSA beats JMA, L1QR and L2QR",
        exhibits=("table_9",),
        metric="r2",
        method="CSA",
        better="higher",
        rivals=("JMA", "L1QR", "L2QR"),
    ),
)
SIMULATION = (
    Claim(
        text="Simulations: CSA has the lowest error at every R² and quantile",
        exhibits=("table_1", "table_2", "table_3"),
        metric="fpe",
        method="CSA",
    ),
    Claim(
        text="Simulations: CSA beats all four rivals whenever regressors are correlated",
        exhibits=("table_4",),
        metric="fpe",
        method="CSA",
        where={"rho": tuple(map(str, TENTHS))},
    ),
)
