"""A fitted model's quantiles for the rows of a cross-section."""

from dataclasses import replace

import numpy as np
import pandas as pd

from quantavg.analysis.data.features import Features, with_dummies
from quantavg.analysis.data.lags import PanelIndex
from quantavg.analysis.data.loading import given_forecasts, transformed
from quantavg.analysis.data.rows import TableSource, read_table
from quantavg.analysis.model.fitted import NewRows
from quantavg.analysis.model.levels import in_levels
from quantavg.analysis.model.serving import Log, check_given, serve
from quantavg.analysis.model.training import Training
from quantavg.arrays import Floats, Ints
from quantavg.errors import WARNING, InputError, typed
from quantavg.readers.layout.cell_kinds import matching_rows
from quantavg.readers.options import some


def _read_new(features: Features, new: TableSource, log: Log) -> tuple[Ints, Floats, Floats]:
    """The rows' numbers, every candidate column, and the user's forecasts. Unused columns need not be there."""
    settings, matrix = features.settings, features.nearest
    used = matrix.variables(matrix.overall().columns)
    table = read_table(new, replace(settings, where=()), sorted(used))
    table.learnt = features.observations.number_forms
    if isinstance(new, pd.DataFrame) and (empty := sorted({*range(1, len(new) + 1)} - {*table.rows})):
        log.add(f"{WARNING}no prediction where every value is missing: row {some(empty)}.")
    for name, values in settings.dialect.filters.items():
        if table.matches(name):
            table = table.take(matching_rows(table.columns[table.find(name)], name, values, table.name))
    order = np.arange(len(table.rows))
    columns = []
    for variable in features.observations.predictors:
        cells = np.full(len(order), np.nan)
        if variable.column in used:
            if not table.matches(variable.column):
                table.hints.append(f"To fit without it, add {typed('ignore', variable.column)}")
            cells = transformed(table, variable, PanelIndex(order, order))
        columns += [column for _, column in with_dummies(cells, variable)]
    given = np.full((len(order), len(settings.given_forecasts)), np.nan)
    if settings.combined:
        given = given_forecasts(table, settings)
    log.add(*table.notes)
    return np.array(table.rows), np.column_stack(columns), given.T


def _no_prediction(features: Features, rows: Ints, X_new: Floats) -> InputError:
    predictors = features.observations.predictors
    lacking = features.nearest.lacking(X_new)
    named = [variable.column for variable in predictors if variable.named and variable.column in lacking]
    fix = f"Fill it in, or add {typed('ignore', *named)}" if 0 < len(named) < len(predictors) else "Fill it in."
    names = some(list(map(repr, named or lacking)))
    return InputError(f"Nothing can be predicted, since {names} is missing or new: row {some(rows.tolist())}. {fix}")


def new_rows(training: Training, new: TableSource | None, log: Log) -> pd.DataFrame:
    """Predict the rows of `new` or, without it, the training table's rows that have no target."""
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
    check_given(features, given, "the rows to predict")
    served = serve(training, 1, X_new, [f"row {row}" for row in rows.tolist()], log)
    if not served:
        raise _no_prediction(features, rows, X_new)
    parts = [part.fitted.predict(NewRows(part.X, given[:, part.rows])).set_axis(part.rows) for part in served]
    values = pd.concat(parts).reindex(range(len(rows)))
    if features.settings.levels:
        values[:] = in_levels(features, values.to_numpy())
    if blank := [f"row {row}" for row in rows[values.iloc[:, 0].isna()]]:
        log.add(f"{WARNING}no prediction where a predictor is missing: {some(blank)}.")
    return pd.concat([pd.DataFrame({"row": rows}), values], axis=1)
