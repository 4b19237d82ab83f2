"""The plots of a study on the user's file."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from quantavg.analysis.backtest.splitters import RollingOrigins
from quantavg.analysis.comparison.final_fits import FinalFits
from quantavg.analysis.data.observations import Observations
from quantavg.arrays import Floats
from quantavg.evaluation.backtest import Backtest
from quantavg.results.cells import BENCHMARK
from quantavg.results.exhibits import Layer, PlotPanel

MOST_LINES, MOST_BARS = 4, 12


def _over_tasks(backtest: Backtest, observations: Observations, title: str, layers: list[Layer]) -> PlotPanel:
    if labels := dict(observations.labels):
        return PlotPanel(title=title, layers=layers, ticks=[labels[task] for task in np.unique(backtest.tasks)])
    return PlotPanel(title=title, layers=layers, xlabel="Split")


def _fan(quantiles: Any, predictions: Floats, actual: Floats) -> list[Layer]:
    x = np.arange(len(actual))
    layers = [Layer("band", x, predictions[low], top=predictions[-1 - low]) for low in range(len(quantiles) // 2)]
    layers.append(Layer("points", x, actual, "Actual"))
    layers += [Layer("line", x, row, f"τ = {q:g}") for q, row in zip(quantiles, predictions, strict=True)]
    outside = (quantiles[0] < 0.5) & (actual < predictions[0]) | (quantiles[-1] > 0.5) & (actual > predictions[-1])
    if outside.any():
        layers.append(Layer("marks", x[outside], actual[outside], "Violation"))
    return layers


def _fan_panel(backtests: list[Backtest], observations: Observations, best: str, suffix: str) -> PlotPanel:
    """The fan of the best method's forecasts at one horizon, over the quantiles that it forecasts."""
    backtests = [backtest for backtest in backtests if best in backtest.predictions]
    first, quantiles = backtests[0], [backtest.quantile for backtest in backtests]
    predictions = np.array([backtest.predictions[best] for backtest in backtests])
    series = isinstance(first.design.protocol, RollingOrigins)
    if series and first.groups is None:
        return _over_tasks(first, observations, best + suffix, _fan(quantiles, predictions, first.actual))
    last = np.flatnonzero(first.tasks == first.tasks[-1])
    order = last[np.argsort(predictions[:, last].mean(axis=0), kind="stable")]
    rows = "Groups in the last period" if series else "Held-out rows of the last split"
    layers = _fan(quantiles, predictions[:, order], first.actual[order])
    return PlotPanel(title=best + suffix, layers=layers, xlabel=f"{rows}, by prediction")


def _weight_panels(fits: FinalFits, ranked: list[str]) -> Iterator[PlotPanel]:
    """Plot the weights of the two best averaging methods."""
    averages = {method.name for method in fits.design.methods if method.kind in ("average", "program")}
    for method in [name for name in ranked if name in averages][:2]:
        estimator = fits.estimators[method]
        if hasattr(estimator, "subset_size_"):  # its weights are all equal
            sizes, chosen = np.arange(1, len(estimator.cv_loss_) + 1), estimator.subset_size_
            layers = [
                Layer("line", sizes, estimator.cv_loss_),
                Layer("marks", [chosen], [estimator.cv_loss_[chosen - 1]]),
            ]
            yield PlotPanel(
                title=f"{method}, {fits.title}",
                xlabel="Predictors in a model, k",
                ylabel="Held-out loss",
                layers=layers,
            )
            continue
        names, shares, label = fits.names, estimator.weights_, "Weight of its curve"
        if hasattr(estimator, "candidates_"):  # each column gets the weight of the candidates that hold it
            names, shares, label = ["No predictor", *names], np.zeros(len(names) + 1), "Weight of models with it"
            for columns, weight in zip(estimator.candidates_, estimator.weights_, strict=True):
                shares[columns + 1 if len(columns) else 0] += weight
        largest = np.sort(np.argsort(-np.abs(shares), kind="stable")[:MOST_BARS])
        bars = Layer("named_bars", [names[j] for j in largest], shares[largest])
        yield PlotPanel(title=f"{method}, {fits.title}", xlabel=label, layers=[bars])


def comparison_plots(
    horizons: list[list[Backtest]], observations: Observations, last: list[FinalFits], best: str
) -> dict[str, list[PlotPanel]]:
    """The panels of each plot. `best` is the method that the conclusion names."""
    plots: dict[str, list[PlotPanel]] = {"fan": [], "cumulative": [], "weights": []}
    for backtests in horizons:
        suffix = f", horizon {backtests[0].design.label['horizon']}" if len(horizons) > 1 else ""
        plots["fan"].append(replace(_fan_panel(backtests, observations, best, suffix), ylabel=observations.target.name))
    for backtest, fits in zip(chain(*horizons), last, strict=True):
        saved = {name: np.cumsum(backtest.losses[BENCHMARK] - backtest.losses[name]) for name in backtest.methods}
        ranked = sorted(saved, key=lambda name: (-saved[name][-1], name))
        lines = [Layer("line", np.arange(len(saved[name])), saved[name], name) for name in ranked[:MOST_LINES]]
        title = f"{fits.title}, the leading methods"
        plots["cumulative"].append(_over_tasks(backtest, observations, title, [Layer("levels", y=[0]), *lines]))
        plots["weights"] += _weight_panels(fits, ranked)
    return plots
