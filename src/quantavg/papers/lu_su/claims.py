"""What the paper claims, by study."""

from quantavg.results.claims import Claim

_TAIL = {"quantile": (0.05,)}
STOCK = (
    Claim("Stock returns: JMA has the highest R²", ("table_2",), "r2", "JMA"),
    Claim(
        "Stock returns: JMA beats the historical median at most windows",
        ("table_2",),
        "r2",
        "JMA",
        alone=True,
        where={"quantile": (0.5,)},
        most=True,
    ),
    Claim(
        "Stock returns: JMA's violation rate is nearest to τ = 0.05", ("table_3",), "violation_rate", "JMA", where=_TAIL
    ),
)
WAGE = (Claim("Wages: JMA dominates at τ = 0.05", ("table_5",), "r2", "JMA", where=_TAIL),)
SIMULATION = (
    Claim(
        "Simulations: JMA dominates at τ = 0.05",
        tuple(f"figure_{series}{dgp}" for series in ("", "s") for dgp in (1, 2, 3, 4)),
        "relative_fpe",
        "JMA",
        where={"quantile": (0.05,)},
    ),
)
