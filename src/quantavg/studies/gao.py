"""Gao, Zhang, Wang and Zou (2016), section 5: China's consumer prices."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from quantavg.autocorrelation import partial_autocorrelations
from quantavg.datasets.cpi import LAGS
from quantavg.datasets.dates import month_number
from quantavg.evaluation.fitting import Design
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.scores import Estimate, mean
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Panel, Paper, Plot, Table
from quantavg.studies import forecasting
from quantavg.studies.catalogue import LSOMA, with_options
from quantavg.studies.study import Context, Outcome, Study, cell

PAPER = Paper(
    "gao",
    "Gao, Zhang, Wang and Zou",
    "Gao, Y., Zhang, X., Wang, S. and Zou, G. (2016). Model averaging based on leave-subject-out "
    "cross-validation. Journal of Econometrics.",
    "Leave-subject-out averaging (LsoMA) weights partially linear mean regressions so as to minimise the "
    "squared error of predicting each subject from the others; in a time series, a subject is a block of "
    "neighbouring periods. The rivals choose one model (AIC, BIC, LsoCV) or average otherwise (S-AIC, S-BIC, JMA).",
    (
        "The series is year on year, and a window includes the thirteen months lost to lags.",
        "The application's splines are those of the paper's section 4.2. The block is set by the first lag at "
        "which the partial autocorrelation falls below 1.96/√n, or by the linear lag order if that is larger.",
        "AIC and BIC use the unweighted squared error and the trace of the hat matrix. JMA leaves out single rows"
        " of unweighted fits. "
        "The longitudinal simulation uses an AR(1) working correlation.",
        "The benchmark of the tests is last month's value.",
    ),
)
MONTHS = ("2000-01", "2014-12")
FAMILY = replace(
    with_options(LSOMA, standardize=False),
    variants={
        "AIC": {"criterion": "aic", "select": True},
        "BIC": {"criterion": "bic", "select": True},
        "LsoCV": {"select": True},
        "S-AIC": {"criterion": "aic"},
        "S-BIC": {"criterion": "bic"},
        "JMA": {"criterion": "jackknife"},
        "LsoMA": {},
    },
)
SERIES_FAMILY = with_options(FAMILY, time_series=True, spline_order=3)
_NESTED = [list(range(order)) for order in range(1, 6)]
METHODS = (
    with_options(SERIES_FAMILY, candidates=_NESTED, smooth=[5]),
    replace(
        with_options(LSOMA, time_series=True, candidates=[[*lags, 5] for lags in _NESTED], lag_orders=[1, 2, 3, 4, 5]),
        name="LsoMA_L",
    ),
)
TESTS = replace(forecasting.TESTS, rows=("window",), note=forecasting.TESTS.note.partition(" Kupiec")[0])


def designs(context: Context) -> Iterator[Design]:
    settings, data, lost = context.settings, forecasting.study_months(context, "cpi"), max(LAGS)
    comparable = settings["step"] == 1 and forecasting.covers(data, MONTHS)
    arrays = replace(data, frame=data.frame.iloc[lost:]).arrays()
    first = settings.get("first_forecast") and month_number(settings["first_forecast"])
    for window in settings["windows"]:
        protocol = RollingWindows(context.seed(window), *arrays, window - lost, step=settings["step"], first=first)
        measures = ("loss", "benchmark_loss", "prediction")
        yield Design({"window": window}, protocol, (None,), METHODS, measures, data.status, comparable=comparable)


def error_cells(outcome: Outcome, exhibit: str) -> Iterator[Cell]:
    """Standard errors are the paper's: those of an independent sample, times √(π/2) for the median."""
    for design in outcome.designs:
        for _, method, measures in outcome.scores.each(design):
            average = mean(measures["loss"])
            median = Estimate(float(np.median(measures["loss"])), average.std_error * (np.pi / 2) ** 0.5)
            yield cell(design, exhibit, None, method, "mean_squared_error", average)
            yield cell(design, exhibit, None, method, "median_squared_error", median)
        yield from forecasting.test_cells(design, outcome.scores)


def _series(outcome: Outcome) -> dict[str, list[Panel]]:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    series = forecasting.study_months(outcome.context, "cpi").frame["y"].dropna()
    y, lag_plots, forecasts = series.to_numpy(), [], []
    for lag in range(1, 7):
        curve = lowess(y[lag:], y[:-lag])
        layers = [{"kind": "points", "x": y[:-lag], "y": y[lag:]}, {"kind": "line", "x": curve[:, 0], "y": curve[:, 1]}]
        lag_plots.append({"xlabel": f"y(t − {lag})", "ylabel": "y(t)", "layers": layers})
    pacf, band = list(islice(partial_autocorrelations(y), 22)), 1.96 / len(y) ** 0.5
    layers = [{"kind": "bars", "x": np.arange(len(pacf)) + 1, "y": pacf}, {"kind": "levels", "y": [-band, band]}]
    for design in outcome.designs:
        methods, years = outcome.scores.at(design, None), np.array(design.protocol.tasks) / 12
        lines = [
            {"kind": "line", "x": years, "y": methods[name]["prediction"], "label": name} for name in ("LsoMA", "JMA")
        ]
        actual = {"kind": "points", "x": series.index / 12, "y": y, "label": "Actual"}
        forecasts.append({"title": f"T = {design.label['window']}", "ylabel": "Percent", "layers": [actual, *lines]})
    return {
        "figure_4": lag_plots,
        "figure_5": [{"xlabel": "Lag", "ylabel": "Partial autocorrelation", "layers": layers}],
        "figure_6": forecasts,
    }


STUDIES = (
    Study(
        "gao_cpi",
        PAPER,
        "China's consumer prices",
        ("cpi",),
        designs,
        lambda outcome: error_cells(outcome, "table_1"),
        (
            Table(
                "table_1",
                "Means and medians of the squared forecast errors",
                rows=("window",),
                panels=("metric",),
                digits=4,
                gap="The paper's vintage of the series, its splines and its block length are not given. A median "
                "of so few squared errors is sensitive to each.",
            ),
            Plot("figure_4", "Inflation against its lags", "The curves are lowess fits.", across=3, parts=()),
            Plot("figure_5", "Partial autocorrelations", "The dashed lines are ±1.96/√n.", parts=()),
            Plot("figure_6", "One-month forecasts by LsoMA and JMA"),
            TESTS,
        ),
        (
            Claim("CPI: LsoMA has the lowest median error", ("table_1",), "median_squared_error", "LsoMA"),
            Claim(
                "CPI: LsoMA has the lowest mean error at T = 72 and 108",
                ("table_1",),
                "mean_squared_error",
                "LsoMA",
                where={"window": ("72", "108")},
            ),
        ),
        _series,
    ),
)
