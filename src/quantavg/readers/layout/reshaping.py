"""From the ways in which series are laid out to one row a period, with a column for each series."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from quantavg.errors import InputError, plural
from quantavg.readers.dates.forms import (
    FREQUENCIES,
    date_fields,
    date_text,
    frequency_of,
    looks_like_date,
    looks_like_period,
)
from quantavg.readers.dates.parts import PARTS, holds_years, part_of_year
from quantavg.readers.dates.periods import parting_advice
from quantavg.readers.layout.cell_kinds import label, matching_rows
from quantavg.readers.layout.headers import Layout
from quantavg.readers.options import fold, some
from quantavg.readers.table import Table

VALUE_NAMES = ("value", "obsvalue", "val", "wert", "valeur", "valor", "datavalue", "amount")
FEWEST_PERIODS = 12  # fewer rows of a finer frequency are more likely mistakes


def keep_rows(table: Table) -> Table:
    """Keep the rows that the option `where` asks for."""
    if table.layout.across:  # its series were chosen before they became columns
        return table
    for name, values in table.dialect.filters.items():
        table = table.take(matching_rows(table.columns[table.find(name)], name, values, table.name))
    return table


def _holds_dates(cells: list[Any], test: Callable[[Any], bool]) -> bool:
    top = [cell for cell in cells[:20] if cell is not None]
    return bool(top) and all(map(test, top))


def _may_be_a_date(cell: Any) -> bool:
    """Whether a cell may be a date, counting a spreadsheet's day numbers."""
    return looks_like_period(cell) or bool(re.fullmatch(r"[1-5]\d{4}", date_text(cell)))


def _blocks(table: Table) -> list[list[str]]:
    """The columns of each table. A further one begins with dates, after an empty column or of another length."""
    first, *others = table.columns
    blocks = [[first]]
    for before, column in pairwise(table.columns):
        cells, dates = table.columns[column], table.columns[blocks[-1][0]]
        apart = table.places[column] > table.places[before] + 1 and _holds_dates(cells, _may_be_a_date)
        same_name = table.titles[column][:1] == table.titles[blocks[-1][0]][:1]
        unlike = _holds_dates(cells, looks_like_date) and (same_name or (cells[-1] is None) != (dates[-1] is None))
        if len(blocks[-1]) > 1 and column != others[-1] and _holds_dates(dates, _may_be_a_date) and (apart or unlike):
            blocks.append([])
        blocks[-1].append(column)
    return blocks


def target_block(table: Table, target: str, time: str) -> Table:
    """Among tables that stand side by side, each with its own dates, keep the one that has the target."""
    blocks = [] if table.layout.across else _blocks(table)
    matches = table.matches(target)
    if len(dated := [block for block in blocks if set(table.matches(time)) & set(block)]) == 1:
        matches = [column for column in matches if column in dated[0]] or matches
    wanted_block = next((block for block in blocks if len(matches) == 1 and matches[0] in block[1:]), None)
    if (
        wanted_block is None
        or len(blocks) == 1
        or (table.matches(time) and not set(table.matches(time)) & set(wanted_block))
    ):
        return table
    aligned = [block for block in blocks if table.columns[block[0]] == table.columns[wanted_block[0]]]
    kept = [wanted_block[0], *(column for block in aligned for column in block[1:])]
    return _without_others(table, kept, [column for block in blocks if block not in aligned for column in block[1:]])


def _without_others(table: Table, kept: list[str], others: list[str]) -> Table:
    if others:
        hint = (
            f"Columns of a table beside the target's, with other dates, were not read: {some(list(map(repr, others)))}."
        )
        table.notes.append(hint)
        table.hints.append(hint)
    return table.only(kept)


def from_grid(table: Table, target: str, times: tuple[str, ...]) -> tuple[Table, tuple[str, ...]]:
    """Reshape a row a year and a column a month or quarter to one series. Returns the table and its time columns."""
    parts = {column: part for column in table.columns if (part := part_of_year(column))}
    units = [unit for unit in ("m", "q", "") if {(unit, n + 1) for n in range(PARTS[unit or "m"])} <= {*parts.values()}]
    if not units or any(column in parts and not target.isdigit() for column in table.matches(target)):
        return table, times
    months = [column for column, (unit, number) in parts.items() if unit == units[0] and number <= PARTS[unit or "m"]]
    stubs = list(table.columns)[: list(table.columns).index(months[0])]
    year = next((column for column in stubs if holds_years(table, column)), None)
    if year is None or set(table.matches(target)) - set(months):
        return table, times
    size = len(months)
    stubs = [column for column in stubs if column == year or table.kind(column) == "text"]
    values = [cell for cells in zip(*(table.columns[month] for month in months), strict=True) for cell in cells]
    labelled = any(fold(target) in {fold(label(cell)) for cell in table.columns[column]} for column in stubs)
    place = table.places[months[0]]
    layout = Layout(
        rows=[row for row in table.rows for _ in months],
        titles=[*(table.titles[column] or ["year"] for column in stubs), ["period"], ["value" if labelled else target]],
        columns=[
            *([cell for cell in table.columns[column] for _ in months] for column in stubs),
            months * len(table.rows),
            values,
        ],
        places=[*(table.places[column] for column in stubs), place, place + 1],
        across=table.layout.across,
    )
    kind = "quarter" if size == 4 else "month"
    table.notes.append(f"{table.name} is a grid of years and {kind}s, which was read as the series {target!r}.")
    table = table.reshaped(layout)
    names = list(table.columns)
    return table, (names[stubs.index(year)], names[-2])


def _series_column(table: Table, target: str) -> str | None:
    """The first column in which the target's name is a label."""
    for column, cells in table.columns.items():
        if any(isinstance(cell, str) and fold(cell) == fold(target) for cell in set(cells)):
            return column
    return None


def _value_column(table: Table, taken: list[str]) -> str:
    numbers = [column for column in table.columns if column not in taken and table.kind(column) == "number"]
    named = [column for column in numbers if fold(column) in VALUE_NAMES]
    varied = named[:1] or [column for column in numbers if len(set(table.columns[column])) > FEWEST_PERIODS]
    if len(varied) != 1:
        options = ", ".join(map(repr, varied or numbers)) or "none"
        raise InputError(
            f"{table.name} has a row for each series and date, but its column of values is not clear ({options}). "
            "Name that column with --target, and choose the series with --where."
        )
    return varied[0]


def from_long(table: Table, target: str, keys: list[str], wanted: list[str]) -> Table:
    """Pivot a row for each series and date to a column for each series.

    `keys` are the date's and any group's column.
    """
    if table.matches(target) or (series := _series_column(table, target)) is None:
        return table
    values = table.columns[_value_column(table, [series, *keys])]
    moments = list(zip(*(table.columns[key] for key in keys), strict=True))
    names = {fold(label(cell)): label(cell) for cell in dict.fromkeys(table.columns[series]) if cell is not None}
    found: dict[str, dict[tuple[Any, ...], int]] = {name: {} for name in names}
    repeated: dict[str, int] = {}
    for at, (cell, moment) in enumerate(zip(table.columns[series], moments, strict=True)):
        if cell is not None and found[name := fold(label(cell))].setdefault(moment, at) != at:
            repeated.setdefault(name, at)
    for name in repeated.keys() & map(fold, [target, *wanted]):
        twice = table.take([at for at, cell in enumerate(table.columns[series]) if fold(label(cell)) == name])
        advice = parting_advice(twice, [twice.columns[key] for key in keys], 0, panel=len(keys) > 1)
        raise table.error(keys[0], repeated[name], f"{names[name]!r} has this date twice. {advice}")
    rows = dict(found[fold(target)])
    for name in map(fold, wanted):  # a predictor may begin earlier, or be known further ahead
        rows = found.get(name, {}) | rows
    kept = [name for name in names if name not in repeated]
    places = range(max(table.places.values()) + 1, max(table.places.values()) + 1 + len(kept))
    positions = [[found[name].get(moment) for moment in rows] for name in kept]
    keyed = table.only(keys).take(list(rows.values())).layout
    table.notes.append(f"{table.name} has a row for each series and date. The series are named in {series!r}.")
    layout = replace(
        keyed,
        titles=[*keyed.titles, *([names[name]] for name in kept)],
        columns=[*keyed.columns, *([None if at is None else values[at] for at in picked] for picked in positions)],
        places=[*keyed.places, *places],
        source_rows={
            place: [table.rows[at or 0] for at in picked] for place, picked in zip(places, positions, strict=True)
        },
    )
    return table.reshaped(layout)


def dated_rows(table: Table, time: str, target: str) -> Table:
    """Drop the rows that have neither a date nor the target, and the columns that run on through those."""
    pairs = list(zip(table.columns[time], table.columns[target], strict=True)) if None in table.columns[time] else []
    undated = {at for at, (date, value) in enumerate(pairs) if date is None and table.is_missing(value)}
    if not undated:
        return table
    others = [
        name for name, cells in table.columns.items() if sum(not table.is_missing(cells[at]) for at in undated) > 2
    ]
    table = _without_others(table, [name for name in table.columns if name not in others], others)
    return table.take([at for at in range(len(pairs)) if at not in undated])


def finest_frequency(table: Table, time: str, target: str) -> Table:
    """Where frequencies are stacked, keep the rows of the finest that has the target."""
    dates, values = table.columns[time], table.columns[target]
    if len({_frequency(cell) for cell in dates[:200] + dates[:: 1 + len(dates) // 200] + dates[-200:]} - {""}) < 2:
        return table
    if any(re.fullmatch(r"\d{4}[.,][5-9]\d*", date_text(cell)) for cell in set(dates)):
        return table  # fractions of a year, whose first period looks like the year itself
    frequencies = {cell: _frequency(cell) for cell in set(dates)}
    counts = Counter(
        frequencies[date] for date, value in zip(dates, values, strict=True) if not table.is_missing(value)
    )
    finest = next((name for name in FREQUENCIES if counts[name]), "")
    if counts[finest] < FEWEST_PERIODS or (finest == "a day" and counts["a month"] and _one_a_month(frequencies)):
        return table
    kept = [at for at, date in enumerate(dates) if frequencies[date] in (finest, "")]
    skipped = plural(len(dates) - len(kept), "row")
    table.notes.append(f"{table.name} has several frequencies. Skipped: {skipped} whose period is not {finest}.")
    return table.take(kept)


def _frequency(cell: Any) -> str:
    text = date_text(cell)
    return frequency_of(text, date_fields(text))


def _one_a_month(frequencies: dict[Any, str]) -> bool:
    """Whether the dates that have a day are months too, written in another way."""
    dates = (date_fields(date_text(cell)) for cell, name in frequencies.items() if name == "a day")
    days = list(filter(None, dates))
    return len({(day.y, day.m, day.name) for day in days}) == len(days) or any(day.a for day in days)
