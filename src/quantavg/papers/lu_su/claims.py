"""What the paper claims, by study."""

from quantavg.results.claims import Claim

_TAIL = {"quantile": ("0.05",)}
STOCK = (
    Claim(
        text="Stock returns: JMA has the highest R²", exhibits=("table_2",), metric="r2", method="JMA", better="higher"
    ),
    Claim(
        text="Stock returns: JMA beats the historical median at most windows",
        exhibits=("table_2",),
        metric="r2",
        method="JMA",
        better="positive",
        where={"quantile": ("0.5",)},
        most=True,
    ),
    Claim(
        text="Stock returns: JMA's violation rate is nearest to τ = 0.05",
        exhibits=("table_3",),
        metric="violation_rate",
        method="JMA",
        better="nominal",
        where=_TAIL,
    ),
)
WAGE = (
    Claim(
        text="Wages: JMA dominates at τ = 0.05",
        exhibits=("table_5",),
        metric="r2",
        method="JMA",
        better="higher",
        where=_TAIL,
    ),
)
SIMULATION = (
    Claim(
        text="Simulations: JMA dominates at τ = 0.05",
        exhibits=tuple(f"figure_{series}{dgp}" for series in ("", "s") for dgp in (1, 2, 3, 4)),
        metric="relative_fpe",
        method="JMA",
        where={"quantile": ("0.05",)},
    ),
)
