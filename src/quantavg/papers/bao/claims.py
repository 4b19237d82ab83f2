"""What the paper claims, by study."""

from quantavg.results.claims import Claim

STOCK = (
    Claim("Stock returns: QMA dominates in R²", ("table_3",), "r2", "QMA"),
    Claim(
        "Stock returns: QMA beats the historical quantile in most settings",
        ("table_3",),
        "r2",
        "QMA",
        alone=True,
        most=True,
    ),
    Claim(
        "Stock returns: QMA's violation rate is mostly nearest to τ", ("table_3",), "violation_rate", "QMA", most=True
    ),
)
SIMULATION = (
    Claim(
        "Simulations: QMA has the lowest error in most designs",
        ("figure_1", "figure_2", "figure_3", "figure_4", "figure_b1", "figure_b2"),
        "relative_fpe",
        "QMA",
        most=True,
    ),
)
