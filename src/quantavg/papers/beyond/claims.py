"""Whether the papers' claims carry over to later years, by study."""

from quantavg.results.claims import Claim

RECENT_STOCK = (
    Claim(
        text="Later stock returns: JMA still beats SAIC, SBIC and QRIC",
        exhibits=("continued",),
        metric="r2",
        method="JMA",
        better="higher",
        rivals=("SAIC", "SBIC", "QRIC"),
    ),
    Claim(
        text="Later stock returns: CSA still beats JMA at τ = 0.05",
        exhibits=("continued",),
        metric="r2",
        method="CSA",
        better="higher",
        rivals=("JMA",),
        where={"quantile": ("0.05",)},
    ),
    Claim(
        text="Later stock returns: CSA mostly beats the historical quantile",
        exhibits=("continued",),
        metric="r2",
        method="CSA",
        better="positive",
        most=True,
    ),
)
RECENT_MACRO = (
    Claim(
        text="Later stock returns: QMA still dominates",
        exhibits=("continued",),
        metric="r2",
        method="QMA",
        better="higher",
    ),
)
RECENT_CPI = (
    Claim(
        text="Later CPI: LsoMA still has the lowest median error",
        exhibits=("continued",),
        metric="median_squared_error",
        method="LsoMA",
    ),
)
