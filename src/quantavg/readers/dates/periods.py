"""The periods of a table's rows: closed days, gaps and duplicates, and the option that settles each."""

from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Ints, Mask
from quantavg.errors import InputError, typed
from quantavg.readers.dates.calendars import DAY, Calendar, by_seconds, frequency_name, read_calendar
from quantavg.readers.dates.parts import partner
from quantavg.readers.layout.cell_kinds import label
from quantavg.readers.table import Table


def _joining_advice(table: Table, column: str) -> str:
    other = partner(table, column)
    return f"The date goes on in {other!r}: add {typed('time', other)}" if other else ""


def column_calendar(table: Table, column: str, *, repeated: bool = False) -> Calendar:
    """Read a column of dates. Where they are `repeated`, as in a panel, each is parsed once."""
    cells = table.columns[column]
    if None in cells:
        advice = _joining_advice(table, column) or "Fill it in or delete the row."
        raise table.error(column, cells.index(None), f"the date is missing. {advice}")
    back = first = np.arange(len(cells))
    if repeated:
        back = pd.factorize(pd.Series(cells, dtype=object))[0]
        first = np.unique(back, return_index=True)[1]

    def complain(at: int, why: str) -> InputError:
        advice = _joining_advice(table, column)
        return table.error(
            column, first[at], f"{cells[first[at]]!r} is only part of a date. {advice}" if advice else why
        )

    calendar = read_calendar([cells[at] for at in first] if repeated else cells, table.dialect.date_order, complain)
    calendar = calendar.take(back) if repeated else calendar
    if calendar.note:
        table.notes.append(
            f"The dates, such as {label(cells[-1])!r} for {calendar.labels[-1]}, were read {calendar.note}."
        )
    return calendar


def _mixed_frequencies(table: Table, dates: str, calendar: Calendar) -> str:
    """A message, if the columns have values at different frequencies."""
    if calendar.seconds is None:
        return ""
    examples: dict[str, str] = {}
    for column, cells in table.columns.items():
        days = calendar.seconds[[not table.is_missing(cell) for cell in cells]] // DAY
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
        within = "" if groups is None else " in its group"
        raise table.error(
            column, later, f"{calendar.labels[later]} is a duplicate of row {table.rows[earlier]}{within}. {advice}"
        )
    if not allow_gaps and (steps > 1).any():
        earlier, later = order[np.argmax(steps > 1) :][:2]
        gap = f"there is a gap between {calendar.labels[earlier]} and {calendar.labels[later]}."
        mixed = _mixed_frequencies(table, column, calendar) if groups is None else ""
        raise table.error(column, later, mixed or f"{gap} Add the missing rows, which may be empty, or --allow-gaps")


def unbroken_calendar(table: Table, name: str) -> Calendar:
    """Read a column of dates in any order, in which no period may be skipped or repeated."""
    column = table.find(name)
    calendar = column_calendar(table, column)
    check_periods(table, column, calendar)
    return calendar


def _open_rows(seconds: Ints, reported: Mask, announced: Mask) -> Ints:
    """The rows that have a value, and later ones, on the usual weekdays, that have what is known in advance."""
    weekdays = seconds // DAY % 7
    coming = announced & (seconds > seconds[reported].max()) & np.isin(weekdays, weekdays[reported])
    return np.flatnonzero(reported | coming)


def open_periods(
    table: Table, column: str, *, reported: Mask, announced: Mask, allow_gaps: bool, groups: Ints | None
) -> tuple[Ints, Calendar]:
    """The rows that are periods of the series whose values are `reported`, and their calendar.

    In daily data, a day without a value is a closed one, as a day without a row is. So is a date that belongs to a
    column of another frequency. An empty month stays, as a hole.
    """
    calendar = column_calendar(table, column, repeated=groups is not None)
    rows = np.arange(len(table.rows))
    if calendar.seconds is None or not reported.any() or reported.all():
        check_periods(table, column, calendar, allow_gaps=allow_gaps, groups=groups)
        return rows, calendar
    kept = _open_rows(calendar.seconds, reported, announced)
    distinct, back = np.unique(calendar.seconds[kept], return_inverse=True)
    opened = by_seconds(distinct).take(back)
    if not calendar.closes and opened.faults < calendar.faults:
        kept_groups = None if groups is None else groups[kept]
        check_periods(table.take(kept), column, opened, allow_gaps=allow_gaps, groups=kept_groups)
        return kept, opened
    check_periods(table, column, calendar, allow_gaps=allow_gaps, groups=groups)
    return (kept, opened) if calendar.closes else (rows, calendar)
