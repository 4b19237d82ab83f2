"""The series behind Figures 4 to 6."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pandas as pd

from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import fit_method
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.study import Outcome
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_plots
from quantavg.results.exhibits import YEAR, Layer, PlotPanel
from quantavg.stats.autocorrelation import partial_autocorrelations


def _window_panels(outcome: Outcome, design: Design, actual: Layer) -> list[PlotPanel]:
    """The first window's fitted values, and then the forecasts."""
    windows = design.protocol
    assert isinstance(windows, RollingWindows)
    family = design.methods[0]
    first = windows.tasks[0]
    sample = windows.sample(first)
    (fits,) = fit_method(family, replace(sample, X_new=sample.X), quantiles=(None,), seed=0)
    years = np.append(windows.periods[windows.periods < first][-windows.window :], windows.tasks) / 12
    layers = [actual, Layer("divider", x=[(first - 0.5) / 12])]
    ours, jma = (
        np.append(fits[family.labels.index(name)].predictions, outcome.scores.at(design, None)[name]["prediction"])
        for name in ("LsoMA", "JMA")
    )
    apart = [layers[1], Layer("levels", y=[0]), Layer("line", years, jma - ours, "JMA")]
    layers.append(Layer("line", years, ours, "LsoMA"))
    for extra in (method.name for method in design.methods if method.kind in ("extra", "handed_in")):
        forecasts = outcome.scores.at(design, None)[extra]["prediction"]
        layers.append(Layer("line", np.array(windows.tasks) / 12, forecasts, extra))
    panel = PlotPanel(title=f"T = {design.label['window']}", xlabel=YEAR, ylabel="Percent", layers=layers)
    return [panel, replace(panel, ylabel="JMA less LsoMA", layers=apart)]


def _forecast_panels(outcome: Outcome, series: pd.Series) -> list[PlotPanel]:
    actual = Layer("points", series.index.to_numpy() / 12, series.to_numpy(), "Actual")
    return [panel for design in outcome.designs for panel in _window_panels(outcome, design, actual)]


def _lag_panels(y: Floats) -> list[PlotPanel]:
    from statsmodels.nonparametric.smoothers_lowess import lowess

    panels: list[PlotPanel] = []
    for lag in range(1, 7):
        curve = lowess(y[lag:], y[:-lag])
        layers = [Layer("points", y[:-lag], y[lag:]), Layer("line", curve[:, 0], curve[:, 1])]
        panels.append(PlotPanel(xlabel=f"y(t − {lag})", ylabel="y(t)", layers=layers))
    return panels


def _autocorrelation_panel(y: Floats) -> PlotPanel:
    pacf = np.array(list(islice(partial_autocorrelations(y), 22)))
    band = 1.96 / len(y) ** 0.5
    lags = np.arange(len(pacf)) + 1
    layers = [Layer("bars", lags, pacf), Layer("levels", y=[-band, band])]
    return PlotPanel(xlabel="Lag", ylabel="Partial autocorrelation", layers=layers)


def cpi_plots(outcome: Outcome) -> dict[str, list[PlotPanel]]:
    """The panels of each figure."""
    series = samples.study_months(outcome.context, "cpi").frame["y"].dropna()
    return {
        "figure_4": _lag_panels(series.to_numpy()),
        "figure_5": [_autocorrelation_panel(series.to_numpy())],
        "figure_6": _forecast_panels(outcome, series),
        **history_plots(outcome, "LsoMA"),
    }
