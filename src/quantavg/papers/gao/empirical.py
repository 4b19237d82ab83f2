"""Gao, Zhang, Wang and Zou (2016), section 5: China's consumer prices."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from quantavg.autocorrelation import partial_autocorrelations
from quantavg.evaluation.catalogue import LSOMA, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.estimates import Estimate, mean
from quantavg.evaluation.forecasts import (
    TESTS,
    significance_cells,
)
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.gao import claims
from quantavg.papers.gao.paper import PAPER
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, Plot, PlotPanel
from quantavg.sources.cpi import LAGS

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
MEAN_TESTS = replace(TESTS, rows=("window",), note=TESTS.note.partition(" Kupiec")[0])


def designs(context: Context) -> Iterator[Design]:
    settings, data, lost = context.settings, samples.study_months(context, "cpi"), max(LAGS)
    comparable = settings.step == 1 and samples.covers(data, MONTHS)
    X, y, periods = replace(data, frame=data.frame.iloc[lost:]).arrays()
    first = samples.first_forecast(context)
    for window in settings.windows:
        protocol = RollingWindows(
            seed=context.seed(window),
            X=X,
            y=y,
            periods=periods,
            window=window - lost,
            step=samples.step_of(context, data),
            first=first,
        )
        measures = ("loss", "benchmark_loss", "prediction")
        yield Design(
            label={"window": window},
            protocol=protocol,
            quantiles=(None,),
            methods=METHODS,
            measures=measures,
            data=data.status,
            comparable=comparable,
        )


def error_cells(outcome: Outcome, exhibit: str) -> Iterator[Cell]:
    """Standard errors are the paper's: those of an independent sample, times √(π/2) for the median."""
    for design in outcome.designs:
        for result in outcome.scores.each(design):
            average = mean(result["loss"])
            median = Estimate(float(np.median(result["loss"])), average.std_error * (np.pi / 2) ** 0.5)
            yield result.cell(exhibit, "mean_squared_error", average)
            yield result.cell(exhibit, "median_squared_error", median)
        yield from significance_cells(design, outcome.scores)


def _series(outcome: Outcome) -> dict[str, list[PlotPanel]]:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    series = samples.study_months(outcome.context, "cpi").frame["y"].dropna()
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
        name="gao_cpi",
        paper=PAPER,
        title="China's consumer prices",
        datasets=("cpi",),
        list_designs=designs,
        cells=lambda outcome: error_cells(outcome, "table_1"),
        exhibits=(
            CellTable(
                key="table_1",
                title="Means and medians of the squared forecast errors",
                rows=("window",),
                panels=("metric",),
                digits=4,
                gap="The paper's vintage of the series, its splines and its block length are not given. A median "
                "of so few squared errors is sensitive to each.",
            ),
            Plot(
                key="figure_4",
                title="Inflation against its lags",
                note="The curves are lowess fits.",
                across=3,
                parts=(),
            ),
            Plot(key="figure_5", title="Partial autocorrelations", note="The dashed lines are ±1.96/√n.", parts=()),
            Plot(key="figure_6", title="One-month forecasts by LsoMA and JMA"),
            MEAN_TESTS,
        ),
        claims=claims.CPI,
        series=_series,
    ),
)
