"""From the user's file or data frame to `Observations`, saying what was left out."""

from collections import Counter
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from quantavg.analysis.observations import Observations, Variable
from quantavg.analysis.predictors import category_positions, choose_predictors
from quantavg.analysis.series import Timeline, series_advice
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError
from quantavg.extremes import extreme_problem, extremes, is_moderate
from quantavg.tables.calendars import Calendar
from quantavg.tables.options import some
from quantavg.tables.table import Table

TableSource: TypeAlias = pd.DataFrame | str | PathLike[str]


def read_own_table(source: TableSource, settings: AnalysisSettings, wanted: list[str]) -> Table:
    """A data frame or a file of the user's, with the reading options of `settings`."""
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        return Table(source, "The data frame", settings.dialect)
    if not isinstance(source, str | PathLike):
        raise InputError(f"The data must be a pandas data frame or a file's path; got {type(source).__name__}.")
    return Table.read(Path(source).expanduser(), settings.dialect, wanted)


def _with_transforms(variables: list[Variable], table: Table, settings: AnalysisSettings) -> list[Variable]:
    kinds: dict[str, tuple[str, ...]] = {variable.column: () for variable in variables if not variable.categories}
    for name, kind in settings.transforms:
        if (column := table.find(name)) not in kinds:
            raise InputError(
                f"{column!r} is not the target or a numeric predictor in use, so it cannot take a transform."
            )
        kinds[column] += (kind,)
    return [replace(variable, transforms=kinds.get(variable.column, ())) for variable in variables]


def _groups(table: Table, column: str) -> tuple[Ints, tuple[str, ...]]:
    """Each row's group, or −1 where it has none; and the groups' names."""
    if not column:
        return np.zeros(len(table.rows), np.int64), ()
    codes, names = pd.factorize(pd.Series(table.labels(column), dtype=object))
    return codes, tuple(names)


def _time_order(table: Table, column: str, calendar: Calendar, groups: Ints, names: tuple[str, ...]) -> Ints:
    """The rows by period and then group."""
    order = np.lexsort((groups, calendar.periods))
    twice = np.flatnonzero((np.diff(calendar.periods[order]) == 0) & (np.diff(groups[order]) == 0))
    if len(twice):
        earlier, later = order[twice[0] : twice[0] + 2]
        pair = f"{calendar.labels[later]} for {names[groups[later]]!r}"
        raise table.error(column, later, f"{pair} is a duplicate of row {table.rows[earlier]}. Keep one of them.")
    return order


def _raw(table: Table, variable: Variable) -> Floats:
    return category_positions(table, variable) if variable.categories else table.numbers(variable.column)


def variable_values(table: Table, variable: Variable, order: Ints, timeline: Timeline) -> Floats:
    """For the table's rows in that order, transformed."""
    values = _raw(table, variable)[order]
    for kind in variable.transforms:
        if kind != "diff" and (values <= 0).any():
            at = int(np.argmax(values <= 0))
            problem = f"{kind} needs values above zero, and this is {values[at]:g}. Use diff, or no transform."
            raise table.error(table.find(variable.column), order[at], problem)
        values = np.log(values) if kind == "log" else timeline.change(values, kind)
    if not is_moderate(values[~np.isnan(values)]) and (far := extremes(values)).any():
        at = int(far.argmax())
        raise table.error(table.find(variable.column), order[at], f"{extreme_problem(values[at])}.")
    return values


def _holes(table: Table, holes: dict[str, np.ndarray]) -> list[str]:
    """A note on the cells that are missing, from a mask for each column in use."""
    rows = np.array(table.rows)[np.any(list(holes.values()), axis=0)].tolist()
    counts = Counter({name: int(missing.sum()) for name, missing in holes.items()})
    where = ", ".join(f"{name!r} ({count})" for name, count in counts.most_common(5) if count)
    return [f"{len(rows)} row(s) dropped for missing values in {where}: row {some(rows)}."] if rows else []


def read_observations(source: TableSource, settings: AnalysisSettings) -> Observations:
    """The target, the predictors, the groups and the periods that the settings name."""
    roles = list(filter(None, (settings.target, settings.time, settings.group)))
    table = read_own_table(source, settings, [*roles, *settings.predictors])
    target = Variable(table.find(settings.target))
    time = table.find_dates(settings.time) if settings.time else ""
    group = table.find(settings.group) if settings.group else ""
    taken = {target.column, time, group} - {""}
    if len(taken) < len(roles):
        raise InputError("The target, time and group must be different columns.")
    table.numbers(target.column)  # so that a fault in it is reported first
    *predictors, target = _with_transforms([*choose_predictors(table, settings, taken), target], table, settings)
    groups, group_names = _groups(table, group)
    order = periods = np.arange(len(table.rows))
    labels = {}
    if time:
        calendar = table.calendar(time, allow_gaps=settings.allow_gaps, repeated=bool(group))
        if groups.min() < 0:
            raise table.error(group, int(groups.argmin()), "the group is missing. Fill it in or delete the row.")
        order = _time_order(table, time, calendar, groups, group_names)
        periods = calendar.periods[order]
        labels = dict(zip(calendar.periods.tolist(), calendar.labels, strict=True))
        coming = range(1, min(settings.chosen_horizons[-1], len(labels)) + 1)
        labels |= {int(periods[-1]) + ahead: calendar.after(ahead) for ahead in coming}
    elif not predictors:
        raise InputError(f"{table.name} has no column to predict {target.column!r} from. {' '.join(table.notes)}")
    timeline = Timeline(periods, groups[order])
    y, *columns = (variable_values(table, variable, order, timeline) for variable in (target, *predictors))
    holes = {variable.column: np.isnan(_raw(table, variable)) for variable in (*predictors, target)}
    notes = table.notes + _holes(table, holes | {group: groups < 0})
    return Observations(
        file=table.name,
        target=target,
        predictors=tuple(predictors),
        y=y,
        values=np.reshape(columns, (-1, len(y))).T,
        rows=np.array(table.rows)[order],
        periods=periods,
        groups=groups[order],
        group_names=group_names,
        labels=tuple(labels.items()),
        time_heading=str(settings.time) if time.startswith("(column") else time,
        group_heading=group,
        notes=(*notes, *(series_advice(y, target.column, settings) if time else ())),
    )
