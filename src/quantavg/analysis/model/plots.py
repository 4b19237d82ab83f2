"""The pictures of a fitted model: a series' fan, or coefficients against τ."""

import numpy as np
import pandas as pd
from sklearn.base import clone

from quantavg.analysis.data.features import Features
from quantavg.analysis.model.coefficients import linear_methods, with_errors
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.analysis.model.levels import has_levels, in_levels
from quantavg.analysis.model.training import Training
from quantavg.arrays import Floats
from quantavg.regressors import quantile_options
from quantavg.results.cells import number
from quantavg.results.exhibits import Layer, PlotPanel

GRID = (0.1, 0.25, 0.5, 0.75, 0.9)
MOST_GROUPS, MOST_TERMS = 4, 12
SHOWN_PERIODS = 24  # of the past, or four times the horizon


def _fan(features: Features, rows: np.ndarray, values: Floats, title: str) -> PlotPanel:
    """The fan chart of one series, from its observations `rows` and its quantiles `values` at each horizon."""
    observations, settings = features.observations, features.settings
    horizons, target = np.array(settings.chosen_horizons), observations.target
    first = max(observations.origin - max(SHOWN_PERIODS, 4 * horizons.max()), observations.periods[rows[0]])
    rows = rows[(observations.periods[rows] >= first) & (observations.periods[rows] <= observations.origin)]
    rows = rows[: np.flatnonzero(observations.reported[rows]).max(initial=0) + 1]  # a late target ends earlier
    past, name = observations.y[rows], target.name
    if has_levels(features):
        past, name = observations.levels[rows], target.column
        values = (
            values if settings.levels else in_levels(features, values, horizon=1.0 * horizons[:, None], last=past[-1])
        )
    elif settings.aggregate:
        title += f", {settings.aggregate} over the periods ahead"
    x = np.append(observations.periods[rows[-1]], horizons + observations.origin) - first
    paths = np.vstack([np.full(values.shape[1], past[-1]), values]).T
    layers = [Layer("band", x, paths[low], top=paths[-1 - low]) for low in range(len(paths) // 2)]
    layers.append(Layer("line", observations.periods[rows] - first, past, "Past"))
    for quantile, path in zip(settings.chosen_quantiles, paths, strict=True):
        layers += [Layer("line", x, path, f"τ = {number(quantile)}"), Layer("points", x[1:], path[1:])]
    labels = dict(observations.labels)
    ticks = [labels.get(period, "") for period in range(first, first + x[-1] + 1)]
    return PlotPanel(title=title, ylabel=name, layers=layers, ticks=ticks)


def fan_panels(features: Features, coming: pd.DataFrame, title: str) -> list[PlotPanel]:
    """Fan charts of the predictions for the coming periods. A panel shows its first groups."""
    observations = features.observations
    columns = [f"q{number(quantile)}" for quantile in features.settings.chosen_quantiles]
    if not features.settings.group:
        return [_fan(features, np.arange(len(observations.y)), coming[columns].to_numpy(), title)]
    panels = []
    for name in coming[observations.group_heading].unique()[:MOST_GROUPS]:
        rows = np.flatnonzero(observations.groups == observations.group_names.index(name))
        forecasts = coming.loc[coming[observations.group_heading] == name, columns]
        panels.append(_fan(features, rows, forecasts.to_numpy(), f"{title}: {name}"))
    return panels


def coefficient_panels(training: Training, fitted: FittedMethods) -> list[PlotPanel]:
    """Plot the first linear method's uncalibrated coefficients against τ or, without one, the fitted quantiles."""
    if not (linear := linear_methods(fitted)):
        return [_fitted_panel(fitted)]
    model, grid = fitted.methods[linear[0]].each[0], sorted({*GRID, *fitted.settings.chosen_quantiles})
    estimators = (clone(model).set_params(**dict.fromkeys(quantile_options(model), quantile)) for quantile in grid)
    tables = [with_errors(training, fitted, linear[0], estimator, tables=len(grid)).table for estimator in estimators]
    panels = []
    dummies_last = sorted(enumerate(tables[0]["term"]), key=lambda pair: " = " in pair[1])
    for j, term in dummies_last[:MOST_TERMS]:
        estimates, lower, upper = ([table[column][j] for table in tables] for column in ("estimate", "lower", "upper"))
        layers = [Layer("band", grid, lower, top=upper), Layer("line", grid, estimates)]
        title = f"{term} (not identified)" if np.isnan(estimates).all() else term
        panels.append(PlotPanel(title=title, xlabel="τ", layers=[Layer("levels", y=[0]), *layers] if j else layers))
    return panels


def _fitted_panel(fitted: FittedMethods) -> PlotPanel:
    sample = fitted.sample
    name, estimators = next(iter(fitted.methods.items()), ("", None))
    values = estimators.predict(sample.X) if estimators else sample.y[None]
    order, x = values.mean(axis=0).argsort(kind="stable"), np.arange(len(sample.y))
    quantiles = estimators.quantiles if estimators else ()
    lines = [Layer("line", x, row[order], f"τ = {number(q)}") for q, row in zip(quantiles, values, strict=False)]
    layers = [Layer("points", x, sample.y[order], "Actual"), *lines]
    return PlotPanel(title=f"{name} on its training rows", xlabel="Rows, by fitted value", layers=layers)
