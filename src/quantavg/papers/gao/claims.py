"""What the paper claims, by study."""

from functools import partial

from quantavg.results.cells import BENCHMARK
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.judgements import OUR_QUESTION

_cpi = partial(Claim, exhibits=("table_1",), metric="mean_squared_error", method="LsoMA", source="section 5")
CPI_BEST = _cpi("CPI: LsoMA has the lowest mean error")
CPI_MEDIAN = _cpi("CPI: LsoMA has the lowest median error", metric="median_squared_error")
BEATS_LAST_MONTH = _cpi("CPI: LsoMA beats last month's value", rivals=(BENCHMARK,), source=OUR_QUESTION)
CPI = (
    _cpi("CPI: LsoMA has the lowest mean error at T = 72 and 108", where={"window": (72, 108)}),
    CPI_MEDIAN,
    BEATS_LAST_MONTH,
    _cpi(
        "CPI: stationary, by at least one of two Dickey-Fuller tests",
        exhibits=("adf",),
        metric="adf_p",
        method="",
        alone=True,
        needs="one",
    ),
)

_average = partial(Claim, method="LsoMA", rivals=("JMA", "S-AIC", "S-BIC"))
_panel = partial(_average, exhibits=("figure_1",), metric="relative_risk", source="section 4.1")
_series = partial(_average, exhibits=("figure_2", "figure_3"), metric="msfe", needs="most", source="section 4.2")
PANEL_BEST = _panel("Panels: LsoMA is the best average")
BEATS_JMA = _panel("Panels: LsoMA beats JMA when errors are correlated", rivals=("JMA",), where={"rho": (0.5, 0.8)})
BEATS_CRITERIA = _panel("Panels: LsoMA mostly beats S-AIC and S-BIC", rivals=("S-AIC", "S-BIC"), needs="most")
SERIES_BEST = _series("Time series: LsoMA is mostly the best average")
SIMULATION = (
    BEATS_JMA,
    BEATS_CRITERIA,
    _panel(
        "Panels: averaging always beats selection by the same criterion",
        rivals=("LsoCV",),
        pairs={"S-AIC": "AIC", "S-BIC": "BIC"},
    ),
    SERIES_BEST,
    _series(
        "Time series: S-AIC is almost always the worst average",
        method="S-AIC",
        rivals=("LsoMA", "JMA", "S-BIC"),
        worst=True,
        needs="all",
    ),
)
