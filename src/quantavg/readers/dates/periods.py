"""The periods of a table's rows: closed days, gaps and duplicates, and the option that settles each."""

from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Ints, Mask
from quantavg.errors import InputError, typed
from quantavg.readers.dates.calendars import LONGEST_CLOSURE, Calendar, by_moments, frequency_name
from quantavg.readers.dates.clocks import DAY, HOUR, Moments, with_clock_changes
from quantavg.readers.dates.parts import names_hours, partner
from quantavg.readers.dates.reading import read_calendar
from quantavg.readers.layout.cell_kinds import label
from quantavg.readers.options import DateForm
from quantavg.readers.table import Table


def _joining_advice(table: Table, column: str) -> str:
    other = partner(table, column)
    return f"The date goes on in {other!r}: add {typed('time', other)}" if other else ""


def _in_local_time(calendar: Calendar, groups: Ints, like: DateForm) -> Calendar:
    """The calendar with its clock changes, if its times are plain local ones that have some."""
    moments, step = calendar.moments, calendar.form.seconds
    if moments is None or moments.has_offsets or not 0 < step <= HOUR:
        return calendar
    if (placed := with_clock_changes(moments, groups, step, like.zone)) is None:
        return calendar
    note = " and ".join(filter(None, [calendar.note, f"in local time, with the clock changes of {placed.zone}"]))
    return _of_moments(placed, calendar, like).read(note, zone=str(placed.zone))


def _of_moments(moments: Moments, source: Calendar, like: DateForm) -> Calendar:
    """Number these moments afresh, which are some or all of those of `source`. Each distinct one counts once."""
    _, first, back = np.unique(moments.instants, return_index=True, return_inverse=True)
    calendar, form = by_moments(moments.take(first), like).take(back), source.form
    return calendar.read(source.note, order=form.order, reading=form.reading, zone=form.zone)


def column_calendar(table: Table, column: str, groups: Ints | None = None) -> Calendar:
    """Read a column of dates. In a panel with these `groups`, each distinct date is parsed once."""
    cells = table.columns[column]
    if None in cells:
        advice = _joining_advice(table, column) or "Fill it in or delete the row."
        raise table.error(column, cells.index(None), f"the date is missing. {advice}")
    back = first = np.arange(len(cells))
    if groups is not None:
        back = pd.factorize(pd.Series(cells, dtype=object))[0]
        first = np.unique(back, return_index=True)[1]

    def complain(at: int, why: str) -> InputError:
        advice = _joining_advice(table, column)
        return table.error(
            column, first[at], f"{cells[first[at]]!r} is only part of a date. {advice}" if advice else why
        )

    calendar = read_calendar(cells if groups is None else [cells[at] for at in first], table.date_form, complain)
    calendar = calendar if groups is None else calendar.take(back)
    calendar = _in_local_time(calendar, np.zeros(len(cells), np.int64) if groups is None else groups, table.date_form)
    if calendar.note:
        table.notes.append(
            f"The dates, such as {label(cells[-1])!r} for {calendar.labels[-1]}, were read {calendar.note}."
        )
    return calendar


def _mixed_frequencies(table: Table, dates: str, calendar: Calendar) -> str:
    """A message, if the columns have values at different frequencies."""
    if calendar.moments is None:
        return ""
    examples: dict[str, str] = {}
    for column, cells in table.columns.items():
        days = calendar.moments.local[[not table.is_missing(cell) for cell in cells]] // DAY
        if column != dates and len(days) > 2:
            examples.setdefault(frequency_name(days), column)
    if len(examples) < 2:
        return ""
    kinds = " and ".join(f"{column!r} is {frequency}" for frequency, column in examples.items())
    return f"the file mixes frequencies: {kinds}. Keep the columns and rows of one frequency."


def parting_advice(table: Table, keys: list[list[Any]], row: int, *, panel: bool) -> str:
    """Offer the options that part a `row` from another with the same `keys`, if there are any."""
    keys, parting = list(keys), []
    few = [column for column, cells in table.columns.items() if len(set(cells)) <= len(cells) / 2]
    for column in sorted(few, key=lambda column: table.kind(column) == "number"):
        cells = table.columns[column]
        before = len(set(zip(*keys, strict=True)))
        if None not in cells and (after := len(set(zip(*keys, cells, strict=True)))) > before:
            keys.append(cells)
            parting.append(column)
            if after == len(cells):
                break
    else:
        return "Keep one of them."
    if len(set(zip(*keys[: -len(parting)], strict=True))) > 0.9 * len(table.rows):
        return "Keep one of them."  # a stray duplicate, which any column may happen to part
    where = " ".join(typed("where", f"{column}={label(table.columns[column][row])}") for column in parting)
    if len(parting) == 1 and not panel:
        return f"For a panel, add {typed('group', parting[0])} or, for one series, {where}"
    return f"For one series of them, add {where}"


def check_periods(
    table: Table, column: str, calendar: Calendar, *, allow_gaps: bool = False, groups: Ints | None = None
) -> None:
    """Refuse a period that comes twice (in a panel, for one of the `groups`) or, unless allowed, is skipped."""
    codes = np.zeros(len(table.rows), np.int64) if groups is None else groups
    order = np.lexsort((codes, calendar.periods))
    steps = np.diff(calendar.periods[order])
    cells = table.columns[column]
    if len(twice := np.flatnonzero((steps == 0) & (np.diff(codes[order]) == 0))):
        earlier, later = order[twice[0] : twice[0] + 2]
        if cells[earlier] != cells[later] and (mixed := _mixed_frequencies(table, column, calendar)):
            raise table.error(column, later, mixed)
        keys = [calendar.periods.tolist(), codes.tolist()]
        advice = _joining_advice(table, column) or parting_advice(table, keys, earlier, panel=groups is not None)
        if hours := next((name for name in table.columns if names_hours(name) and name != column), None):
            advice = f"The date goes on in {hours!r}: add {typed('time', hours)}"
        within = "" if groups is None else " in its group"
        raise table.error(
            column, later, f"{calendar.labels[later]} is a duplicate of row {table.rows[earlier]}{within}. {advice}"
        )
    gaps = steps * calendar.form.seconds > LONGEST_CLOSURE * DAY if calendar.form.runs_on else steps > 1
    if not allow_gaps and gaps.any():
        earlier, later = order[np.argmax(gaps) :][:2]
        gap = f"there is a gap between {calendar.labels[earlier]} and {calendar.labels[later]}."
        mixed = _mixed_frequencies(table, column, calendar) if groups is None else ""
        raise table.error(column, later, mixed or f"{gap} Add the missing rows, which may be empty, or --allow-gaps")


def _open_rows(seconds: Ints, reported: Mask, announced: Mask) -> Ints:
    """The rows that have a value, and later ones, on the usual weekdays, that have what is known in advance."""
    weekdays = seconds // DAY % 7
    coming = announced & (seconds > seconds[reported].max()) & np.isin(weekdays, weekdays[reported])
    return np.flatnonzero(reported | coming)


def _skipped_by_the_clock(table: Table, calendar: Calendar, reported: Mask, groups: Ints | None) -> Mask:
    """Mark the empty rows for the hour that spring skips, in plain local times."""
    moments, step = calendar.moments, calendar.form.seconds
    if moments is None or moments.has_offsets or moments.zone or not 0 < step <= HOUR:
        return np.zeros(len(reported), bool)
    codes = np.zeros(reported.sum(), np.int64) if groups is None else groups[reported]
    placed = with_clock_changes(moments.take(reported), codes, step, table.date_form.zone) or moments
    instants, first = np.unique(placed.instants, return_index=True)
    before = placed.local[first][:-1][(np.diff(instants) == step) & (np.diff(placed.local[first]) == step + HOUR)]
    since = moments.local[:, None] - before
    return ~reported & ((since > 0) & (since <= HOUR)).any(axis=1)


def open_periods(
    table: Table, column: str, *, reported: Mask, announced: Mask, allow_gaps: bool, groups: Ints | None
) -> tuple[Ints, Calendar]:
    """The rows that are periods of the series whose values are `reported`, and their calendar.

    In a series that closes, a day without a value is a closed one, as a day without a row is. So is a date that belongs
    to a column of another frequency. An empty month stays, as a hole, as does an empty day of a series that runs on.
    """
    calendar = column_calendar(table, column, groups)
    rows, moments = np.arange(len(table.rows)), calendar.moments
    if moments is None or not reported.any() or reported.all():
        check_periods(table, column, calendar, allow_gaps=allow_gaps, groups=groups)
        return rows, calendar
    if len(real := np.flatnonzero(~_skipped_by_the_clock(table, calendar, reported, groups))) < len(rows):
        among = {"reported": reported[real], "announced": announced[real]}
        groups = None if groups is None else groups[real]
        rows, calendar = open_periods(table.take(real), column, **among, allow_gaps=allow_gaps, groups=groups)
        return real[rows], calendar
    kept = _open_rows(moments.local, reported, announced)
    opened = _of_moments(moments.take(kept), calendar, table.date_form)
    if not (calendar.form.closes or calendar.form.runs_on):
        if opened.faults < calendar.faults:
            table, groups = table.take(kept), None if groups is None else groups[kept]
            rows, calendar = kept, opened
        check_periods(table, column, calendar, allow_gaps=allow_gaps, groups=groups)
        return rows, calendar
    check_periods(table, column, calendar, allow_gaps=allow_gaps, groups=groups)
    if opened.form.runs_on:
        instants = moments.instants
        within = rows[(instants >= instants[kept].min()) & (instants <= instants[kept].max())]
        if (whole := _of_moments(moments.take(within), calendar, opened.form)).form == opened.form:
            return within, whole
    return kept, opened
