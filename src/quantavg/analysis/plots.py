"""The plots of a study on the user's file."""

from typing import Any

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import fit_method, rearranged
from quantavg.evaluation.protocols import RollingWindows, derive_seed
from quantavg.evaluation.study import Outcome
from quantavg.results.exhibits import PlotPanel

AVERAGES = ("JMA", "QRIC", "SAIC", "SBIC", "CSA", "QMA", "SMAQP", "PSMAQP")
MOST_LINES = 4


def _best_method(outcome: Outcome, design: Design) -> str:
    """The least loss, summed over the quantiles."""
    names = [method.name for method in design.methods]
    return min(names, key=lambda name: sum(outcome.scores.at(design, q)[name]["loss"].sum() for q in design.quantiles))


def _fan(quantiles: Any, predictions: Floats, actual: Floats) -> list[dict[str, Any]]:
    x, layers = np.arange(len(actual)), []
    for low in range(len(quantiles) // 2):
        layers.append({"kind": "band", "x": x, "y": predictions[low], "top": predictions[-1 - low]})
    layers.append({"kind": "points", "x": x, "y": actual, "label": "Actual"})
    layers += [
        {"kind": "line", "x": x, "y": row, "label": f"τ = {q:g}"} for q, row in zip(quantiles, predictions, strict=True)
    ]
    outside = (quantiles[0] < 0.5) & (actual < predictions[0]) | (quantiles[-1] > 0.5) & (actual > predictions[-1])
    if outside.any():
        layers.append({"kind": "marks", "x": x[outside], "y": actual[outside], "label": "Violation"})
    return layers


def _weights(estimator: Any, names: list[str]) -> dict[str, Any]:
    if hasattr(estimator, "candidates_"):  # each column gets the weight of the candidates that hold it
        shares = np.zeros(len(names))
        for columns, weight in zip(estimator.candidates_, estimator.weights_, strict=True):
            shares[columns] += weight
        return {"xlabel": "Weight of the models with the column", "values": shares}
    return {"xlabel": "Weight of the column's curve", "values": estimator.weights_}


def own_series(outcome: Outcome) -> dict[str, list[PlotPanel]]:
    (design,), about = outcome.designs, outcome.context.data[outcome.context.name].about
    protocol, best = design.protocol, _best_method(outcome, design)
    task = protocol.tasks[-1]
    sample, seed = protocol.sample(task), derive_seed(protocol.seed, task)
    fits = {
        method.name: fit_method(method, sample, quantiles=design.quantiles, seed=seed)
        for method in design.methods
        if method.name in (*AVERAGES, best)
    }
    axis: PlotPanel
    steps: PlotPanel
    if isinstance(protocol, RollingWindows):
        labels = dict(zip(protocol.periods.tolist(), about["labels"], strict=True))
        axis = steps = {"ticks": [labels[period] for period in protocol.tasks]}
        recorded = [outcome.scores.at(design, quantile)[best] for quantile in design.quantiles]
        predictions, actual = (np.array([measures["prediction"] for measures in recorded]), recorded[0]["actual"])
    else:
        axis, steps = {"xlabel": "Held-out rows of the last split, by prediction"}, {"xlabel": "Split"}
        predictions = np.array([row[0].predictions for row in rearranged(fits[best])])
        order = np.argsort(predictions.mean(axis=0), kind="stable")
        predictions, actual = predictions[:, order], sample.y_new[order]

    cumulative, weights = [], []
    for q, quantile in enumerate(design.quantiles):
        saved = {
            name: np.cumsum(m["benchmark_loss"] - m["loss"]) for name, m in outcome.scores.at(design, quantile).items()
        }
        leaders = sorted(saved, key=lambda name: -saved[name][-1])[:MOST_LINES]
        lines = [
            {"kind": "line", "x": np.arange(len(saved[name])), "y": saved[name], "label": name} for name in leaders
        ]
        cumulative.append(
            {
                "title": f"τ = {quantile:g}, the leading methods",
                "layers": [{"kind": "levels", "y": [0]}, *lines],
                **steps,
            }
        )
        for name in sorted(set(AVERAGES) & set(saved), key=lambda name: (-saved[name][-1], name))[:2]:
            shown = _weights(fits[name][q][0].estimator, about["names"])
            largest = np.sort(np.argsort(-np.abs(shown["values"]), kind="stable")[:15])
            layer = {"kind": "named_bars", "x": [about["names"][j] for j in largest], "y": shown["values"][largest]}
            weights.append({"title": f"{name}, τ = {quantile:g}", "xlabel": shown["xlabel"], "layers": [layer]})
    fan = {"title": best, "ylabel": about["target"], "layers": _fan(design.quantiles, predictions, actual), **axis}
    return {"fan": [fan], "cumulative": cumulative, "weights": weights}
