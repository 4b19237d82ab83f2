"""What the paper claims, by study."""

from quantavg.papers.common.monte_carlo import TENTHS
from quantavg.results.claims import Claim

STOCK = (
    Claim(
        "Stock returns: CSA beats JMA at every window at τ = 0.05",
        ("table_8",),
        "r2",
        "CSA",
        rivals=("JMA",),
        where={"quantile": (0.05,)},
    ),
)
WAGE = (Claim("Wages: CSA beats JMA, L1QR and L2QR", ("table_9",), "r2", "CSA", rivals=("JMA", "L1QR", "L2QR")),)
SIMULATION = (
    Claim(
        "Simulations: CSA has the lowest error at every R² and quantile",
        ("table_1", "table_2", "table_3"),
        "fpe",
        "CSA",
    ),
    Claim(
        "Simulations: CSA beats all four rivals whenever regressors are correlated",
        ("table_4",),
        "fpe",
        "CSA",
        where={"rho": TENTHS},
    ),
)
