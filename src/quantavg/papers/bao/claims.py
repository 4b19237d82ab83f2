"""What the paper claims, by study."""

from quantavg.results.claims import Claim

STOCK = (
    Claim(text="Stock returns: QMA dominates in R²", exhibits=("table_3",), metric="r2", method="QMA", better="higher"),
    Claim(
        text="Stock returns: QMA beats the historical quantile in most settings",
        exhibits=("table_3",),
        metric="r2",
        method="QMA",
        better="positive",
        most=True,
    ),
    Claim(
        text="Stock returns: QMA's violation rate is mostly nearest to τ",
        exhibits=("table_3",),
        metric="violation_rate",
        method="QMA",
        better="nominal",
        most=True,
    ),
)
SIMULATION = (
    Claim(
        text="Simulations: QMA has the lowest error in most designs",
        exhibits=("figure_1", "figure_2", "figure_3", "figure_4", "figure_b1", "figure_b2"),
        metric="relative_fpe",
        method="QMA",
        most=True,
    ),
)
