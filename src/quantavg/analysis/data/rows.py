"""From the user's file or data frame to a table with one row for each observation, in order."""

from collections import Counter, defaultdict
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from quantavg.analysis.data.observations import Observations
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Ints, Mask
from quantavg.errors import InputError, plural, typed
from quantavg.readers.dates.calendars import Calendar
from quantavg.readers.dates.closures import OwnCalendar, as_one_series, own_calendar
from quantavg.readers.dates.parts import join_dates, named_part, partner
from quantavg.readers.dates.periods import open_periods
from quantavg.readers.layout import reshaping
from quantavg.readers.options import DateForm, NumberForm, some
from quantavg.readers.table import Table

TableSource: TypeAlias = pd.DataFrame | str | PathLike[str]


class Arranged(NamedTuple):
    """The ordered table with its key columns. `time` and `group` are empty where the settings name none."""

    table: Table
    target: str
    time: str
    group: str
    groups: Ints  # −1 for a row that has none
    group_names: tuple[str, ...]
    calendar: Calendar | None
    own: OwnCalendar | None = None  # of a panel whose groups' calendars differ


def read_table(source: TableSource, settings: AnalysisSettings, wanted: list[str], target: str = "") -> Table:
    """A data frame or a file of the user's, with the reading options of `settings`."""
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        return Table(source, "The data frame", settings.dialect)
    if not isinstance(source, str | PathLike):
        raise InputError(f"The data must be a pandas data frame or a file's path; got {type(source).__name__}.")
    return Table.read(Path(source).expanduser(), settings.dialect, wanted, target)


def _groups(table: Table, column: str, time: str, known: tuple[str, ...] | None) -> tuple[Ints, tuple[str, ...]]:
    """Number the groups. Names that differ only in case are one group, unless they share a date.

    A name that a fitted model has `known` is spelled as the model does.
    """
    if not column:
        return np.zeros(len(table.rows), np.int64), ()
    labels = table.labels(column, known)
    if known:
        spelled, exact = {name.casefold(): name for name in known}, {*known, None}
        labels = [label if label in exact else spelled.get(str(label).casefold(), label) for label in labels]
    spellings = defaultdict(list)
    for label, _ in Counter(filter(None, labels)).most_common():
        spellings[label.casefold()].append(label)
    renamed: dict[str, str] = {}
    for usual, *others in (names for names in spellings.values() if len(names) > 1):
        dates = [
            date for date, label in zip(table.columns.get(time, ()), labels, strict=False) if label in (usual, *others)
        ]
        if len(set(dates)) == len(dates):
            renamed |= dict.fromkeys(others, usual)
    if renamed:
        pairs = some([f"{other!r} as {usual!r}" for other, usual in renamed.items()])
        table.notes.append(f"Groups that differ only in spelling were joined: {pairs}.")
    codes, names = pd.factorize(pd.Series([renamed.get(label or "", label) for label in labels], dtype=object))
    return codes, tuple(names)


def _weighted_rows(table: Table, column: str, reported: Mask, taken: tuple[str, str]) -> Table:
    """The table without the rows that have a target and no sampling weight."""
    if column in taken:
        raise InputError(f"{column!r} is the target or the group, so it cannot hold the weights.")
    table.learnt = {column: NumberForm()}  # a weight of 999 is a weight
    weights = table.numbers(column)
    if (negative := reported & (weights < 0)).any():
        at = int(negative.argmax())
        fix = f"Correct it, or add {typed('missing', f'{weights[at]:.12g}')} if it means missing."
        raise table.error(column, at, f"a weight cannot be negative. {fix}")
    if not (weights[reported] > 0).any():
        raise InputError(f"{table.name}: no row with the target has a weight in {column!r}. Name another column.")
    table.notes.append(f"Rows are weighted by {column!r}.")
    if len(dropped := np.flatnonzero(reported & ~(weights > 0))):
        rows = some([table.rows[at] for at in dropped])
        table.notes.append(f"{plural(len(dropped), 'row')} with a weight of zero or none skipped: row {rows}.")
    return table.take(np.flatnonzero(~reported | (weights > 0)))


def _one_row_a_period(table: Table, settings: AnalysisSettings) -> tuple[Table, str]:
    """Reshape any layout of series to one row a period. Returns the table and its column of dates."""
    table = reshaping.keep_rows(reshaping.target_block(table, settings.target, settings.time[0]))
    table, times = reshaping.from_grid(table, settings.target, settings.time)
    table, time = join_dates(table, times)
    keys = [time, table.find(settings.group)] if settings.group else [time]
    if named_part(time) in ("m", "q") and partner(table, time) == keys[-1]:
        raise InputError(
            f"{table.name}: {keys[-1]!r} and {time!r} are the two parts of a date, not groups and their periods. "
            f"Leave out --group, and add {typed('time', keys[-1])}"
        )
    named = [*settings.named_predictors, *(name for name, _ in settings.given_forecasts)]
    table = reshaping.from_long(table, settings.target, keys, named)
    time = time if time in table.columns else next(iter(table.columns))
    table = reshaping.dated_rows(table, time, table.find(settings.target))
    return reshaping.finest_frequency(table, time, table.find(settings.target)), time


def arrange(source: TableSource, settings: AnalysisSettings, like: Observations | None = None) -> Arranged:
    """Read the table and put its rows in order: a series by period and then group, without its closed days.

    Numbers and dates are read as those of `like` were.
    """
    wanted = [settings.target, *settings.time, *settings.values("group"), *settings.values("weights")]
    wanted += [*settings.predictors, *(name for name, _ in settings.given_forecasts)]
    table = read_table(source, settings, [*wanted, *settings.dialect.filters], settings.target)
    if like:
        unrecorded = replace(table.date_form, closes=like.daily)  # for a pickled model that has no date form
        table.learnt = like.number_forms
        table.date_form = like.date_form if like.date_form != DateForm() else unrecorded
    table, time = _one_row_a_period(table, settings) if settings.time else (reshaping.keep_rows(table), "")
    target = table.find(settings.target)
    group = table.find(settings.group) if settings.group else ""
    if target in (time, group) or (time and time == group):
        raise InputError("The target, time and group must be different columns.")
    reported = ~np.isnan(table.numbers(target))  # so that a fault in it is reported first
    if not reported.any():
        raise InputError(f"{table.name}: the target {target!r} has no value. Fill it in, or name another column.")
    if settings.weights:
        table = _weighted_rows(table, table.find(settings.weights), reported, taken=(target, group))
        reported = ~np.isnan(table.numbers(target))
    groups, names = _groups(table, group, time, like.group_names if like else None)
    if not time:
        table.training = reported
        return Arranged(table, target, time, group, groups, names, None)
    if groups.min() < 0:
        raise table.error(group, int(groups.argmin()), "the group is missing. Fill it in or delete the row.")
    announced = np.full(len(table.rows), any(table.find(name) == target for name in settings.delays))
    for name in (*settings.known, *(name for name, _ in settings.given_forecasts)):
        announced |= [not table.is_missing(cell) for cell in table.columns[table.find(name)]]
    rows, calendar = open_periods(
        table,
        time,
        reported=reported,
        announced=announced,
        allow_gaps=settings.allow_gaps,
        groups=groups if group else None,
    )
    order = np.lexsort((groups[rows], calendar.periods))
    rows, calendar, own = rows[order], calendar.take(order), None
    codes, present = pd.factorize(groups[rows], sort=True)
    names = tuple(names[at] for at in present) if group else ()
    if calendar.form.runs_on or (calendar.form.closes and group and not calendar.form.uneven):
        closed = np.isin(names or [""], like.closing_groups if like else ())
        own = own_calendar(calendar, codes, reported=reported[rows], announced=announced[rows], closed=closed)
        rows, codes = rows[own.rows], codes[own.rows]
        calendar, own = (calendar.take(own.rows), own) if group else (as_one_series(calendar, own), None)
    if skipped := len(table.rows) - len(rows):
        why = "as no periods of the series" if calendar.form.runs_on else "as closed days"
        table.notes.append(f"{plural(skipped, 'row')} of dates without {target!r} skipped, {why}.")
    form = replace(calendar.form, part_seconds=table.date_form.part_seconds, first_part=table.date_form.first_part)
    return Arranged(table.take(rows), target, time, group, codes, names, calendar._replace(form=form), own)
