"""A fitted model's quantiles for new rows or the coming periods."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from quantavg.analysis.data.column_selection import ColumnChoice, DesignMatrix
from quantavg.analysis.data.features import Features, unchecked_features, with_dummies
from quantavg.analysis.data.lags import PanelIndex
from quantavg.analysis.data.loading import given_forecasts, read_observations, transformed
from quantavg.analysis.data.observations import Observations
from quantavg.analysis.data.rows import TableSource, read_table
from quantavg.analysis.model.fitted import NewRows
from quantavg.analysis.model.training import Training
from quantavg.analysis.notes import late_columns, training_notes
from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import InputError, typed
from quantavg.readers.layout.cell_kinds import matching_rows
from quantavg.readers.options import some


@dataclass
class _Log:
    """The notes of a prediction, and the columns that each of its fits left out."""

    notes: list[str] = field(default_factory=list)
    left_out: list[frozenset[str]] = field(default_factory=list)  # for each fit


def _passes(
    matrix: DesignMatrix, X_new: Floats, choose: Callable[[Collection[str]], ColumnChoice]
) -> Iterator[tuple[ColumnChoice, Mask]]:
    """The fits that the rows need: one with every column that is affordable, and one for the rows that lack some."""
    named = [term.variable.named for term in matrix.terms]
    waiting = ~np.isnan(X_new[:, named].sum(axis=1))
    choice = choose(())
    served = waiting & ~np.isnan(X_new[:, choice.columns].sum(axis=1))
    if served.any():
        yield choice, served
    if (waiting := waiting & ~served).any() and len((choice := choose(matrix.lacking(X_new[waiting]))).columns):
        yield choice, waiting


def _no_forecast(features: Features, horizon: int, origin: int, X_new: Floats) -> InputError:
    """Why none of the origin's rows has all that was asked for."""
    observations, matrix = features.observations, features.horizons[horizon]
    labels, target = dict(observations.labels), observations.target
    lacking = matrix.lacking(X_new)
    start = f"Nothing can be predicted from {labels[origin]}, the latest period that has {target.column!r}"
    named = [variable for variable in observations.predictors if variable.named and variable.column in lacking]
    if target.column in lacking:
        fixes = ["Fill that in"] + ["lower --lags"] * ((features.settings.lags or 1) > 1)
        fixes += ["leave out --volatility"] * features.settings.volatility
        return InputError(f"{start}: a value just before it is needed too, and is missing. {', or '.join(fixes)}.")
    ignore = typed("ignore", *(variable.column for variable in named))
    if known := [repr(variable.column) for variable in named if variable.known]:
        need = f"{some(known)} is known in advance, and needs a value up to {labels[origin + horizon]}"
        return InputError(f"{start}: {need}. Add that in a row without a target, or add {ignore}")
    problem = f"a value of {some([repr(variable.column) for variable in named])} is missing"
    return InputError("\n".join([f"{start}: {problem}. To do without, add {ignore}", *late_columns(features)]))


def _check_given(features: Features, given: Floats, where: str) -> None:
    """Refuse to combine unless the user's own forecasts are given for the rows to predict."""
    names = [
        name for name, values in zip(features.observations.forecast_names, given, strict=True) if np.isnan(values).all()
    ]
    if features.settings.combined and names:
        raise InputError(f"COMBINED needs the forecast {some(list(map(repr, names)))} in {where}. Fill it in.")


def _history(fitted_on: Features, new: TableSource) -> Features:
    """Another table of the same series."""
    observations = read_observations(new, fitted_on.settings, like=fitted_on.observations)
    dates = [dict(table.labels)[table.origin] for table in (observations, fitted_on.observations)]
    if len({re.sub(r"\d+", "0", date) for date in dates}) > 1:
        raise InputError(f"This history has periods such as {dates[0]}, and the model {dates[1]}. Give the same kind.")
    return unchecked_features(observations, fitted_on.settings)


def _since_the_fit(training: Training, history: Observations) -> Floats:
    """A single series' values after the fit's origin or, if the history lacks that period, all of them."""
    fitted_at = dict(training.features.observations.labels)[training.origin]
    start = {label: period for period, label in history.labels}.get(fitted_at, history.origin + 1)
    wanted = (history.periods > start) | (start > history.origin)
    return history.y[wanted & (history.periods <= history.origin)]


def _coming_periods(training: Training, features: Features, log: _Log) -> Iterator[pd.DataFrame]:
    """Forecast from the origin of `features`. Later rows may hold what is known in advance."""
    observations, settings, origin = features.observations, features.settings, features.observations.origin
    labels, names = dict(observations.labels), np.array(observations.group_names, object)
    rows = np.flatnonzero(observations.periods == origin)
    if settings.group and (absent := np.delete(names, observations.groups[rows]).tolist()):
        log.notes.append(f"No prediction for the groups without a row in {labels[origin]}: {some(absent)}.")
    for horizon, matrix in features.horizons.items():
        given = features.given(horizon)
        _check_given(features, given[:, rows], f"the row of {labels[origin + horizon]}, with an empty target")
        parts = []
        for choice, served in _passes(matrix, matrix.X[rows], partial(training.choice, horizon)):
            fitted, predicted = training.fitted(horizon, choice), rows[served]
            new = NewRows(matrix.X[np.ix_(predicted, choice.columns)], given[:, predicted])
            if settings.group:  # a group that the fit has not seen gets the average effect
                effects = pd.Series(fitted.sample.effects, training.features.observations.group_names)
                new = new._replace(
                    effects=effects.reindex(names[observations.groups[predicted]], fill_value=0.0).to_numpy()
                )
            else:
                new = new._replace(later=_since_the_fit(training, observations))
            parts.append(fitted.predict(new).set_axis(predicted))
            log.left_out.append(choice.left_out)
            log.notes += [note for note in fitted.notes if note not in log.notes]
        if not parts:
            raise _no_forecast(features, horizon, origin, matrix.X[rows])
        keys = pd.DataFrame({observations.time_heading: labels[origin + horizon]}, rows)
        if settings.group:
            keys[observations.group_heading] = names[observations.groups[rows]].tolist()
        if len(settings.chosen_horizons) > 1:
            keys["horizon"] = horizon
        yield _joined(keys, parts, observations.rows[rows], log)


def _joined(keys: pd.DataFrame, parts: list[pd.DataFrame], rows: Ints, log: _Log) -> pd.DataFrame:
    """Put the predictions beside their keys, and note the rows without one. `rows` are their numbers in the file."""
    values = pd.concat(parts).reindex(keys.index)
    if blank := [f"row {row}" for row in rows[values.iloc[:, 0].isna()]]:
        log.notes.append(f"No prediction where a predictor is missing: {some(blank)}.")
    return pd.concat([keys, values], axis=1)


def _read_new(features: Features, new: TableSource, log: _Log) -> tuple[Ints, Floats, Floats]:
    """The rows' numbers, every candidate column, and the user's forecasts. Unused columns need not be there."""
    settings, matrix = features.settings, features.nearest
    used = {matrix.terms[j].variable.column for j in matrix.overall().columns}
    table = read_table(new, replace(settings, where=()), sorted(used))
    for name, values in settings.dialect.filters.items():
        if table.matches(name):
            table = table.take(matching_rows(table.columns[table.find(name)], name, values, table.name))
    order = np.arange(len(table.rows))
    columns = []
    for variable in features.observations.predictors:
        cells = np.full(len(order), np.nan)
        if variable.column in used:
            if not table.matches(variable.column):
                table.hints.append(f"To do without it, add {typed('ignore', variable.column)}")
            cells = transformed(table, variable, PanelIndex(order, order))
        columns += [column for _, column in with_dummies(cells, variable)]
    log.notes += table.notes
    given = np.full((len(order), len(settings.given_forecasts)), np.nan)
    if settings.combined:
        given = given_forecasts(table, settings)
    return np.array(table.rows), np.column_stack(columns), given.T


def _no_prediction(features: Features, rows: Ints, X_new: Floats) -> InputError:
    predictors = features.observations.predictors
    lacking = features.nearest.lacking(X_new)
    named = [variable.column for variable in predictors if variable.named and variable.column in lacking]
    fix = f"Fill it in, or add {typed('ignore', *named)}" if 0 < len(named) < len(predictors) else "Fill it in."
    names = some(list(map(repr, named or lacking)))
    return InputError(f"Nothing can be predicted, since {names} is missing or new: row {some(rows.tolist())}. {fix}")


def _new_rows(training: Training, new: TableSource | None, log: _Log) -> pd.DataFrame:
    features = training.features
    observations, matrix = features.observations, features.nearest
    empty = np.isnan(observations.y)
    rows, X_new, given = observations.rows[empty], matrix.X[empty], features.given(1)[:, empty]
    if new is not None:
        rows, X_new, given = _read_new(features, new, log)
    if not len(rows):
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {observations.target.column!r} empty in the rows to "
            "predict, or name a --time column to forecast the next period."
        )
    _check_given(features, given, "the rows to predict")
    X_new = matrix.without_unseen(X_new)
    parts: list[pd.DataFrame] = []
    for choice, served in _passes(matrix, X_new, partial(training.choice, 1)):
        fitted = training.fitted(1, choice)
        values = fitted.predict(NewRows(X_new[np.ix_(served, choice.columns)], given[:, served]))
        without = f"Predicted without {some(sorted(map(repr, choice.left_out)))}: row {some(rows[served].tolist())}."
        log.notes += [without] if parts else fitted.notes
        log.left_out.append(choice.left_out)
        parts.append(values.set_axis(np.flatnonzero(served)))
    if not parts:
        raise _no_prediction(features, rows, X_new)
    return _joined(pd.DataFrame({"row": rows}), parts, rows, log)


def run_prediction(training: Training, new: TableSource | None) -> tuple[pd.DataFrame, list[str]]:
    """One row for each new row, or for each horizon and group, with a column for each quantile; and all the notes.

    For a series, `new` is another history to forecast from.
    """
    features, log = training.features, _Log()
    if features.settings.time:
        history = features
        if new is not None:
            history = _history(features, new)
            log.notes += history.observations.warnings
        frame = pd.concat(list(_coming_periods(training, history, log)), ignore_index=True)
    else:
        frame = _new_rows(training, new, log)
    return frame, [*training_notes(features, log.left_out), *log.notes]
