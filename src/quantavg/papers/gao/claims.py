"""What the paper claims, by study."""

from quantavg.results.claims import Claim

CPI = (
    Claim("CPI: the ADF test rejects a unit root at 5%", ("adf",), "adf_p", "", alone=True, alternatives=True),
    Claim("CPI: LsoMA has the lowest median error", ("table_1",), "median_squared_error", "LsoMA"),
    Claim(
        "CPI: LsoMA has the lowest mean error at T = 72 and 108",
        ("table_1",),
        "mean_squared_error",
        "LsoMA",
        where={"window": (72, 108)},
    ),
)
SIMULATION = (
    Claim(
        "Panels: LsoMA beats JMA when errors are correlated",
        ("figure_1",),
        "relative_risk",
        "LsoMA",
        rivals=("JMA",),
        where={"rho": (0.5, 0.8)},
    ),
    Claim(
        "Panels: LsoMA beats S-AIC and S-BIC in most designs",
        ("figure_1",),
        "relative_risk",
        "LsoMA",
        rivals=("S-AIC", "S-BIC"),
        most=True,
    ),
    Claim(
        "Time series: LsoMA is the best average in most designs",
        ("figure_2", "figure_3"),
        "msfe",
        "LsoMA",
        rivals=("JMA", "S-AIC", "S-BIC"),
        most=True,
    ),
)
