"""Read the user's table into `Observations`."""

from dataclasses import replace

import numpy as np

from quantavg.analysis.data.lags import PanelIndex, series_advice
from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.data.predictors import category_positions, choose_variables
from quantavg.analysis.data.rows import TableSource, arrange
from quantavg.analysis.settings import BENCHMARK, COMBINED, AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError, typed
from quantavg.extremes import extreme_problem, extremes, is_moderate
from quantavg.readers.dates.calendars import Calendar
from quantavg.readers.table import Table


def _raw(table: Table, variable: Variable) -> Floats:
    return category_positions(table, variable) if variable.categories else table.numbers(variable.column)


def transformed(table: Table, variable: Variable, index: PanelIndex) -> Floats:
    """The variable's values in any table that has its column."""
    values = raw = _raw(table, variable)
    column = table.find(variable.column)
    for kind in variable.transforms:
        if kind != "diff" and (values <= 0).any():
            at = int(np.argmax(values <= 0))
            raise table.error(
                column, at, f"{kind} needs values above zero, and this is {values[at]:g}. Use diff, or no transform."
            )
        values = np.log(values) if kind == "log" else index.change(values, kind)
    if not is_moderate(values[~np.isnan(values)]) and (far := extremes(values)).any():
        at = int(far.argmax())
        raise table.error(column, at, extreme_problem(values[at], f"add {typed('missing', f'{raw[at]:.12g}')}"))
    return values


def given_forecasts(table: Table, settings: AnalysisSettings) -> Floats:
    """The user's own forecasts, untransformed, with a column for each."""
    columns = [table.numbers(table.find(name)) for name, _ in settings.given_forecasts]
    return np.reshape(columns, (len(columns), len(table.rows))).T


def _forecast_names(table: Table, settings: AnalysisSettings, keys: set[str]) -> tuple[str, ...]:
    """The names under which the user's forecasts are scored, marked where a method has the same."""
    taken = {BENCHMARK, COMBINED, *(method.name for method in settings.chosen_methods)}
    names = []
    for column in (table.find(name) for name, _ in settings.given_forecasts):
        if column in keys:
            raise InputError(f"{column!r} is the target, time or group, so it cannot be a forecast.")
        if np.isnan(table.numbers(column)).all():
            raise InputError(f"{table.name}: the forecast {column!r} has no value. Fill it in, or leave it out.")
        names.append(f"{column} (column)" if column in taken else column)
    if len(set(names)) < len(names):
        raise InputError(
            "A column is given twice as a forecast. Name it once, without =Q, to use it at every quantile."
        )
    return tuple(names)


def _labels(calendar: Calendar, horizon: int) -> tuple[tuple[int, str], ...]:
    """The label of each period in the table, and of each coming one that may be forecast."""
    labels = dict(zip(calendar.periods.tolist(), calendar.labels, strict=True))
    last = int(calendar.periods[-1])
    labels |= {last + ahead: calendar.after(ahead) for ahead in range(1, min(horizon, len(labels)) + 1)}
    return tuple(labels.items())


def read_observations(
    source: TableSource, settings: AnalysisSettings, like: Observations | None = None
) -> Observations:
    """The target, the predictors, the groups and the periods that the settings name, or the variables of `like`."""
    table, column, time, group, groups, group_names, calendar = arrange(source, settings)
    variables = [like.target, *like.predictors] if like else choose_variables(table, settings, column, {time, group})
    if len(variables) == 1 and not time:
        raise InputError(f"{table.name} has no column to predict {column!r} from. {' '.join(table.notes)}")
    periods = calendar.periods if calendar else np.arange(len(table.rows))
    y, *columns = (transformed(table, variable, PanelIndex(periods, groups)) for variable in variables)
    holes = [np.flatnonzero(np.isnan(_raw(table, variable))).tolist() for variable in variables]
    target, *predictors = (replace(v, holes=tuple(rows)) for v, rows in zip(variables, holes, strict=True))
    nameless = time and (not table.titles[time] or not table.matches(settings.time[0])) and len(settings.time) == 1
    return Observations(
        file=table.name,
        target=target,
        predictors=tuple(predictors),
        y=y,
        levels=_raw(table, target),
        values=np.reshape(columns, (-1, len(y))).T,
        forecasts=given_forecasts(table, settings),
        forecast_names=_forecast_names(table, settings, {column, time, group}),
        rows=np.array(table.rows),
        periods=periods,
        groups=groups,
        group_names=group_names,
        labels=_labels(calendar, settings.chosen_horizons[-1]) if calendar else (),
        time_heading=settings.time[0] if nameless else time,
        group_heading=group,
        daily=bool(calendar and calendar.closes),
        notes=(*table.notes, *(series_advice(y, target, settings) if time else ())),
        warnings=tuple(table.removed.get(column, ())),
    )
