"""The plots of a study on the user's file."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from quantavg.analysis.last_fits import LastFits
from quantavg.analysis.observations import Observations
from quantavg.analysis.windows import OwnWindows, own_protocol
from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.study import Outcome
from quantavg.results.exhibits import Layer, PlotPanel

MOST_LINES, MOST_BARS = 4, 12


def _over_tasks(design: Design, observations: Observations, title: str, layers: list[Layer]) -> PlotPanel:
    if labels := dict(observations.labels):
        return PlotPanel(title=title, layers=layers, ticks=[labels[task] for task in design.protocol.tasks])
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


def _fan_panel(outcome: Outcome, design: Design, observations: Observations) -> PlotPanel:
    """Of the method with the least loss, summed over the quantiles."""
    results = [outcome.scores.at(design, quantile) for quantile in design.quantiles]
    best = min(results[0], key=lambda name: sum(result[name]["loss"].sum() for result in results))
    title = best + (f", horizon {design.label['horizon']}" if len(outcome.designs) > 1 else "")
    recorded = np.array([result[best]["predictions"] for result in results])
    protocol = own_protocol(design)
    if isinstance(protocol, OwnWindows) and protocol.groups is None:
        actual = protocol.y[np.searchsorted(protocol.periods, protocol.tasks)]
        return _over_tasks(design, observations, title, _fan(design.quantiles, recorded[:, :, 0], actual))
    actual = protocol.y[protocol.new_rows(protocol.tasks[-1])]
    order = np.argsort(recorded[:, -1, : len(actual)].mean(axis=0), kind="stable")
    rows = "Groups in the last period" if isinstance(protocol, OwnWindows) else "Held-out rows of the last split"
    layers = _fan(design.quantiles, recorded[:, -1, order], actual[order])
    return PlotPanel(title=title, layers=layers, xlabel=f"{rows}, by prediction")


def _weight_panels(fits: LastFits, ranked: list[str]) -> Iterator[PlotPanel]:
    """Of the two best averages."""
    averages = {method.name for method in fits.design.methods if method.kind in ("average", "program")}
    for method in [name for name in ranked if name in averages][:2]:
        estimator = fits.estimators[method]
        names, shares, label = fits.names, estimator.weights_, "Weight of its curve"
        if hasattr(estimator, "candidates_"):  # each column gets the weight of the candidates that hold it
            names, shares, label = ["No predictor", *names], np.zeros(len(names) + 1), "Weight of models with it"
            for columns, weight in zip(estimator.candidates_, estimator.weights_, strict=True):
                shares[columns + 1 if len(columns) else 0] += weight
        largest = np.sort(np.argsort(-np.abs(shares), kind="stable")[:MOST_BARS])
        bars = Layer("named_bars", [names[j] for j in largest], shares[largest])
        yield PlotPanel(title=f"{method}, {fits.title}", xlabel=label, layers=[bars])


def own_plots(outcome: Outcome, observations: Observations, last: list[LastFits]) -> dict[str, list[PlotPanel]]:
    """The panels of each plot."""
    fans = [_fan_panel(outcome, design, observations) for design in outcome.designs]
    plots = {"fan": [replace(fan, ylabel=observations.target.name) for fan in fans], "cumulative": [], "weights": []}
    for fits in last:
        results = outcome.scores.at(fits.design, fits.quantile)
        saved = {name: np.cumsum(result["benchmark_loss"] - result["loss"]) for name, result in results.items()}
        ranked = sorted(saved, key=lambda name: (-saved[name][-1], name))
        lines = [Layer("line", np.arange(len(saved[name])), saved[name], name) for name in ranked[:MOST_LINES]]
        title = f"{fits.title}, the leading methods"
        plots["cumulative"].append(_over_tasks(fits.design, observations, title, [Layer("levels", y=[0]), *lines]))
        plots["weights"] += _weight_panels(fits, ranked)
    return plots
