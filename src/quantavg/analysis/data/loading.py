"""Read the user's table into `Observations`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quantavg.analysis.data.categories import category_positions
from quantavg.analysis.data.lags import PanelIndex, series_advice
from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.data.predictors import choose_variables
from quantavg.analysis.data.rows import TableSource, arrange
from quantavg.analysis.settings import COMBINED, AnalysisSettings
from quantavg.arrays import Floats, distinct
from quantavg.errors import WARNING, InputError, plural, typed
from quantavg.extremes import extreme_problem, extremes, is_moderate, stray_values
from quantavg.readers.dates.calendars import Calendar
from quantavg.readers.options import some
from quantavg.readers.table import Table
from quantavg.results.cells import BENCHMARK


def _raw(table: Table, variable: Variable) -> Floats:
    return category_positions(table, variable) if variable.categories else table.numbers(variable.column)


def transformed(table: Table, variable: Variable, index: PanelIndex) -> Floats:
    """The variable's values in any table that has its column."""
    values = _raw(table, variable)
    column = table.find(variable.column)
    for kind in variable.transforms:
        if kind != "diff" and (values <= 0).any():
            at = int(np.argmax(values <= 0))
            raise table.error(
                column,
                at,
                f"{kind} needs values above zero, and this is {values[at]:g}. Empty such cells, or use diff or no "
                "transform.",
            )
        values = np.log(values) if kind == "log" else index.change(values, kind)
    return values


def _refuse_extremes(table: Table, variable: Variable, values: Floats) -> None:
    if not is_moderate(values[~np.isnan(values)]) and (far := extremes(values)).any():
        at = int(far.argmax())
        fix = f"add {typed('missing', f'{_raw(table, variable)[at]:.12g}')}"
        raise table.error(variable.column, at, extreme_problem(values[at], fix))


def _note_strays(table: Table, variable: Variable, values: Floats) -> None:
    """Warn of values apart from all the rest, unless the reader has."""
    for value in stray_values(values)[:3] if not variable.categories else ():
        rows = np.flatnonzero(values == value)
        raw = f"{_raw(table, variable)[rows[0]]:.12g}"
        fix = f"If it means missing, add {typed('missing', raw)}"
        if set(variable.transforms) - {"log"}:
            fix = "If the series changes its units there, rescale the earlier values; if it is an error, empty it."
        if not any(f"{WARNING}{raw} lies far" in note and repr(variable.column) in note for note in table.notes):
            where = f"{variable.name!r} (row {some([table.rows[at] for at in rows])})"
            table.notes.append(f"{WARNING}{value:.6g} lies far from the other values of {where}, and was kept. {fix}")


def given_forecasts(table: Table, settings: AnalysisSettings) -> Floats:
    """The user's own forecasts, untransformed, with a column for each."""
    columns = [table.numbers(table.find(name)) for name, _ in settings.given_forecasts]
    return np.reshape(columns, (len(columns), len(table.rows))).T


def _weights(table: Table, settings: AnalysisSettings, y: Floats) -> Floats | None:
    if not settings.weights:
        return None
    weights = table.numbers(settings.weights)
    weights = np.ldexp(weights, -np.frexp(np.nanmax(weights))[1])  # exactly, so that their sum cannot overflow
    return weights / weights[~np.isnan(y)].mean()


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


def _labels(calendar: Calendar, origin: int, horizons: tuple[int, ...], *, panel: bool) -> tuple[tuple[int, str], ...]:
    """The label of each period in the table, and of each that may be forecast, in a `panel` from any group's row."""
    labels = dict(zip(calendar.periods.tolist(), calendar.labels, strict=True))
    last = int(calendar.periods[-1])
    coming = (period for period in range(origin, origin + horizons[-1] + 1) if period not in labels)
    holes = {p + ahead: f"{label} +{ahead}" for ahead in horizons[::-1] for p, label in labels.items()} if panel else {}
    labels |= {period: calendar.after(period - last) for period in coming}
    return tuple((labels | {period: label for period, label in holes.items() if period not in labels}).items())


def _calendar_notes(observations: Observations) -> Iterator[str]:
    """Say what a lag means, where the periods of a series of days or hours do not all have a value."""
    periods, form = distinct(observations.periods[observations.reported]), observations.date_form
    if form.runs_on and (closing := observations.closing_groups):
        yield f"Each group keeps its own calendar. These close on some days or hours: {some(closing)}."
    if form.runs_on and (holes := int(np.ptp(periods)) + 1 - len(periods)):
        yield (
            f"The series runs on without closing, and has {plural(holes, 'period')} without a value. Such a period is "
            "a hole: lags, windows and horizons keep their length in time."
        )
    if form.uneven:
        yield f"{WARNING}the times are not evenly spaced, so lags, windows and horizons count rows."


def read_observations(
    source: TableSource, settings: AnalysisSettings, like: Observations | None = None
) -> Observations:
    """The target, the predictors, the groups and the periods that the settings name.

    With `like`, which a model was fitted on, its variables are read as they were then, and nothing is learnt afresh.
    """
    table, column, time, group, groups, group_names, calendar, own = arrange(source, settings, like)
    variables = [like.target, *like.predictors] if like else choose_variables(table, settings, column, time, group)
    if len(variables) == 1 and not time:
        raise InputError(f"{table.name} has no column to predict {column!r} from. {' '.join(table.notes)}")
    periods = calendar.periods if calendar else np.arange(len(table.rows))
    steps = own.steps if own and (own.steps != periods).any() else None
    index = PanelIndex(periods if steps is None else steps, groups)
    y, *columns = (transformed(table, variable, index) for variable in variables)
    for at, (variable, values) in enumerate(zip(variables, [y, *columns], strict=True)):
        if not like:
            _refuse_extremes(table, variable, values)
        _note_strays(table, variable, values)
        holes = tuple(np.flatnonzero(np.isnan(_raw(table, variable))).tolist())
        variables[at] = replace(variable, holes=holes, form=table.number_forms.get(variable.column))
    nameless = time and (not table.titles[time] or not table.matches(settings.time[0])) and len(settings.time) == 1
    observations = Observations(
        file=table.name,
        target=variables[0],
        predictors=tuple(variables[1:]),
        y=y,
        levels=_raw(table, variables[0]),
        values=np.reshape(columns, (-1, len(y))).T,
        forecasts=given_forecasts(table, settings),
        forecast_names=_forecast_names(table, settings, {column, time, group}),
        weights=_weights(table, settings, y),
        rows=np.array(table.rows),
        periods=periods,
        steps=steps,
        closed_until=own.closed_until if own else (),
        groups=groups,
        group_names=group_names,
        time_heading=settings.time[0] if nameless else time,
        group_heading=group,
        notes=tuple(table.notes),
    )
    if not calendar:
        return observations
    horizon = settings.chosen_horizons[-1]
    if not like and horizon >= np.ptp(periods):
        raise InputError(f"{table.name} is too short for a horizon of {horizon}. Lower --horizon.")
    observations = replace(
        observations,
        labels=_labels(calendar, observations.origin, settings.chosen_horizons, panel=steps is not None),
        daily=calendar.form.closes or calendar.form.runs_on,
        date_form=calendar.form,
    )
    advice = () if like else series_advice(y, observations.target, settings)
    return replace(observations, notes=(*observations.notes, *_calendar_notes(observations), *advice))
