"""Gao, Zhang, Wang and Zou (2016), section 5: China's consumer prices."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from quantavg.evaluation.backtest import SERIES_MEASURES
from quantavg.evaluation.catalogue import LSOMA, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scorer import TESTS, score
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_exhibits, tests_of
from quantavg.papers.gao import claims, findings, readings
from quantavg.papers.gao.paper import PAPER
from quantavg.papers.gao.plots import cpi_plots
from quantavg.readers.dates.forms import month_label
from quantavg.results.cells import BENCHMARK, Cell
from quantavg.results.exhibits import CellTable, Plot
from quantavg.sources.cpi import LAGS
from quantavg.stats.unit_root import dickey_fuller
from quantavg.verdicts.departures import Scope

SCOPE = Scope(first_month="2000-01", last_month="2014-12", windows=(72, 108, 144))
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
    replace(with_options(SERIES_FAMILY, candidates=_NESTED, smooth=[5]), measures=("smoothing_",)),
    replace(
        with_options(LSOMA, time_series=True, candidates=[[*lags, 5] for lags in _NESTED], lag_orders=[1, 2, 3, 4, 5]),
        name="LsoMA_L",
    ),
)
HISTORY = history_exhibits("LsoMA", benchmark="last month's value")
MEAN_TESTS = replace(TESTS, rows=("window",), note=TESTS.note.partition(" Kupiec")[0])


def designs(context: Context) -> Iterator[Design]:
    settings = context.settings
    data = samples.study_months(context, "cpi")
    for window in settings.windows:
        yield Design(
            label={"window": window},
            protocol=samples.rolling_windows(context, data, window, lost=max(LAGS)),
            quantiles=(None,),
            methods=METHODS,
            measures=SERIES_MEASURES,
            names=samples.names_of(data, month_label),
            data=data.status,
            comparable=settings.step == 1,
        )


def error_cells(outcome: Outcome, exhibit: str) -> Iterator[Cell]:
    """The mean and median squared error of each method and of last month's value, and the tests."""
    for backtest in outcome.backtests:
        for method, metric in product(backtest.predictions, ("mean_squared_error", "median_squared_error")):
            no_skill = score(backtest, exhibit, BENCHMARK, metric).value
            yield replace(score(backtest, exhibit, method, metric), no_skill=no_skill)
    yield from tests_of(outcome)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for cell in error_cells(outcome, "table_1"):
        yield cell
        if cell.exhibit == "table_1":  # the paper prints the standard errors too
            yield replace(cell, metric=f"{cell.metric}_se", value=cell.std_error, std_error=np.nan, no_skill=None)
    data = samples.study_months(outcome.context, "cpi")
    y = data.frame["y"].dropna().to_numpy()
    # The paper does not give the test's form. These are two usual ones.
    tests = {
        "constant": dickey_fuller(y, regression="c", autolag="BIC"),
        "constant_and_trend": dickey_fuller(y, regression="ct", maxlag=int((len(y) - 1) ** (1 / 3)), autolag=None),
    }
    for form, test in tests.items():
        statistics = dict(zip(("adf_statistic", "adf_p", "lags"), test, strict=True))
        yield from samples.data_cells(data, "adf", {"form": form}, statistics)


STUDIES = (
    Study(
        name="gao_cpi",
        paper=PAPER,
        title="China's consumer prices",
        datasets=("cpi",),
        scope=SCOPE,
        described=(
            "China's inflation on a year earlier, from 2000 to 2014, is forecast one month ahead from a rolling "
            "window of T months. The models are linear in one to five lags, with a spline in the thirteenth.",
        ),
        list_designs=designs,
        cells=_cells,
        exhibits=(
            Plot("figure_4", "Inflation against its lags", note="The curves are lowess fits.", across=3, parts=()),
            samples.data_table(
                "adf",
                "Augmented Dickey-Fuller tests",
                note="With a constant, the lags are chosen by BIC. With a trend too, they are the cube root of the "
                "length.",
                rows=("form",),
            ),
            Plot("figure_5", "Partial autocorrelations", note="The dashed lines are ±1.96/√n.", parts=()),
            CellTable(
                "table_1",
                "Means and medians of the squared forecast errors",
                rows=("window",),
                panels=("metric",),
                digits=4,
                brackets={metric: f"{metric}_se" for metric in ("mean_squared_error", "median_squared_error")},
                note="Benchmark, which is not in the paper, is last month's value.",
            ),
            Plot(
                "figure_6",
                "Predictions by LsoMA and JMA",
                note="Left of the dotted line are the first window's fitted values, which are no forecasts. Right of "
                "it are one-month forecasts. JMA's line would cover LsoMA's, so the right panels show the difference.",
                across=2,
            ),
            *HISTORY,
            MEAN_TESTS,
        ),
        parts=(findings.CPI,),
        claims=claims.CPI,
        gap="The paper's vintage of the series, its splines and its block length are not given. A median of so few "
        "squared errors is sensitive to each.",
        readings=(readings.WINDOW_ERRORS,),
        account=readings.WINDOW_ERRORS,
        series=cpi_plots,
    ),
)
