"""Whether the papers' claims carry over to later years, by study."""

from quantavg.verdicts.claims import Claim

RECENT_STOCK = (
    Claim(
        "Later stock returns: JMA still beats SAIC, SBIC and QRIC",
        ("continued",),
        "r2",
        "JMA",
        rivals=("SAIC", "SBIC", "QRIC"),
    ),
    Claim(
        "Later stock returns: CSA still beats JMA at τ = 0.05",
        ("continued",),
        "r2",
        "CSA",
        rivals=("JMA",),
        where={"quantile": (0.05,)},
    ),
    Claim(
        "Later stock returns: CSA mostly beats the historical quantile",
        ("continued",),
        "r2",
        "CSA",
        alone=True,
        needs="most",
    ),
)
RECENT_MACRO = (Claim("Later stock returns: QMA still dominates", ("continued",), "r2", "QMA"),)
RECENT_CPI = (
    Claim("Later CPI: LsoMA still has the lowest median error", ("continued",), "median_squared_error", "LsoMA"),
)
