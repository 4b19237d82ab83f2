"""What the paper claims, by study."""

from quantavg.results.claims import Claim

CPI = (
    Claim(
        text="CPI: the ADF test rejects a unit root at 5%",
        exhibits=("adf",),
        metric="adf_p",
        method="",
        better="rejects",
    ),
    Claim(
        text="CPI: LsoMA has the lowest median error",
        exhibits=("table_1",),
        metric="median_squared_error",
        method="LsoMA",
    ),
    Claim(
        text="CPI: LsoMA has the lowest mean error at T = 72 and 108",
        exhibits=("table_1",),
        metric="mean_squared_error",
        method="LsoMA",
        where={"window": ("72", "108")},
    ),
)
SIMULATION = (
    Claim(
        text="Panels: LsoMA beats JMA when errors are correlated",
        exhibits=("figure_1",),
        metric="relative_risk",
        method="LsoMA",
        rivals=("JMA",),
        where={"rho": ("0.5", "0.8")},
    ),
    Claim(
        text="Panels: LsoMA beats S-AIC and S-BIC in most designs",
        exhibits=("figure_1",),
        metric="relative_risk",
        method="LsoMA",
        rivals=("S-AIC", "S-BIC"),
        most=True,
    ),
    Claim(
        text="Time series: LsoMA is the best average in most designs",
        exhibits=("figure_2", "figure_3"),
        metric="msfe",
        method="LsoMA",
        rivals=("JMA", "S-AIC", "S-BIC"),
        most=True,
    ),
)
