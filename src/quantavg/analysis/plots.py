"""The plots of a study on the user's file."""

from typing import Any

import numpy as np

from quantavg.analysis.windows import OwnWindows
from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import fit_method
from quantavg.evaluation.measures import Fit
from quantavg.evaluation.protocols import RandomSplits, derive_seed
from quantavg.evaluation.study import Outcome
from quantavg.results.exhibits import PlotPanel

AVERAGES = ("JMA", "QRIC", "SAIC", "SBIC", "CSA", "QMA", "SMAQP", "PSMAQP")
MOST_LINES, MOST_BARS = 4, 12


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


def _weights(fit: Fit, names: list[str]) -> PlotPanel:
    estimator = fit.estimator
    if hasattr(estimator, "candidates_"):  # each column gets the weight of the candidates that hold it
        names, shares, label = ["No predictor", *names], np.zeros(len(names) + 1), "Weight of models with it"
        for columns, weight in zip(estimator.candidates_, estimator.weights_, strict=True):
            shares[columns + 1 if len(columns) else 0] += weight
    else:
        shares, label = estimator.weights_, "Weight of its curve"
    largest = np.sort(np.argsort(-np.abs(shares), kind="stable")[:MOST_BARS])
    return {"xlabel": label, "layers": [{"kind": "named_bars", "x": [names[j] for j in largest], "y": shares[largest]}]}


def _last_fits(design: Design) -> dict[str, list[Fit]]:
    """For each method, its fit at each quantile on the last training sample."""
    task = design.protocol.tasks[-1]
    sample, seed = design.protocol.sample(task), derive_seed(design.protocol.seed, task)
    return {
        method.name: [row[0] for row in fit_method(method, sample, quantiles=design.quantiles, seed=seed)]
        for method in design.methods
    }


def _fan_panel(outcome: Outcome, design: Design, about: dict[str, Any], axis: PlotPanel) -> PlotPanel:
    protocol, best = design.protocol, _best_method(outcome, design)
    recorded = [outcome.scores.at(design, quantile)[best]["predictions"] for quantile in design.quantiles]
    assert isinstance(protocol, OwnWindows | RandomSplits)
    if isinstance(protocol, OwnWindows) and protocol.groups is None:
        predictions, actual = np.array(recorded)[:, :, 0], protocol.y[np.searchsorted(protocol.periods, protocol.tasks)]
    else:
        actual = protocol.y[protocol.new_rows(protocol.tasks[-1])]
        predictions = np.array(recorded)[:, -1, : len(actual)]
        order = np.argsort(predictions.mean(axis=0), kind="stable")
        predictions, actual = predictions[:, order], actual[order]
        rows = "Groups in the last period" if isinstance(protocol, OwnWindows) else "Held-out rows of the last split"
        axis = {"xlabel": f"{rows}, by prediction"}
    return {"title": best, "ylabel": about["target"], "layers": _fan(design.quantiles, predictions, actual), **axis}


def _coefficients(fits: dict[str, Fit], names: list[str]) -> PlotPanel | None:
    linear = {
        name: np.append(fit.estimator.intercept_, fit.estimator.coef_)
        for name, fit in fits.items()
        if np.shape(getattr(fit.estimator, "coef_", ())) == (len(names),) and hasattr(fit.estimator, "intercept_")
    }
    rows = [[term, *values] for term, *values in zip(["Intercept", *names], *linear.values(), strict=True)]
    return {"header": ["Term", *linear], "rows": rows} if linear else None


def own_series(outcome: Outcome) -> dict[str, list[PlotPanel]]:
    """The panels of each plot, and of the table of coefficients."""
    about = outcome.context.data[outcome.context.name].about
    series: dict[str, list[PlotPanel]] = {"fan": [], "cumulative": [], "weights": [], "coefficients": []}
    for design in outcome.designs:
        suffix = f", horizon {design.label['horizon']}" if len(outcome.designs) > 1 else ""
        fits, labels = _last_fits(design), dict(about["labels"])
        axis: PlotPanel = {"ticks": [labels[task] for task in design.protocol.tasks]} if labels else {"xlabel": "Split"}
        fan = _fan_panel(outcome, design, about, axis)
        series["fan"].append(fan | {"title": fan["title"] + suffix})
        for q, quantile in enumerate(design.quantiles):
            title, results = f"τ = {quantile:g}{suffix}", outcome.scores.at(design, quantile)
            saved = {name: np.cumsum(result["benchmark_loss"] - result["loss"]) for name, result in results.items()}
            ranked = sorted(saved, key=lambda name: (-saved[name][-1], name))
            lines = [
                {"kind": "line", "x": np.arange(len(saved[name])), "y": saved[name], "label": name}
                for name in ranked[:MOST_LINES]
            ]
            series["cumulative"].append(
                {"title": f"{title}, the leading methods", "layers": [{"kind": "levels", "y": [0]}, *lines], **axis}
            )
            for name in [name for name in ranked if name in AVERAGES and hasattr(fits[name][q].estimator, "weights_")][
                :2
            ]:
                series["weights"].append({"title": f"{name}, {title}", **_weights(fits[name][q], about["names"])})
            if table := _coefficients({name: own[q] for name, own in fits.items()}, about["names"]):
                series["coefficients"].append(
                    {"title": title, "horizon": design.label.get("horizon"), "quantile": quantile, **table}
                )
    return series
