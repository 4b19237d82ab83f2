"""Dates that are spread over columns: a year, a month, quarter or week, and perhaps a day and an hour."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from quantavg.errors import InputError
from quantavg.readers.dates.clocks import DAY, HOUR, from_midnight
from quantavg.readers.dates.forms import MONTH_NUMBERS, QUARTER_NUMBERS, YEAR, date_text, full_years, looks_like_date
from quantavg.readers.dates.reading import read_calendar
from quantavg.readers.options import fold
from quantavg.readers.table import Table

PARTS = {"m": 12, "q": 4, "h": 2, "w": 53}  # of a year
_NAMES = {
    "m": r"m|mm|mo|mon|mth|months?|monat|mois|mes|mese|maand|月份?",
    "q": r"q|qtr|quarters?|quartal|trimestre|季度",
    "h": r"half|halfyear|semester",
    "w": r"wk|(iso)?weeks?|woche|kw",
    "d": r"d|dd|days?|tag|jour|dia|日",
    "": r"per|period|periode",
}
_LETTERS = {
    "m": "m",
    "月": "m",
    "q": "q",
    "qtr": "q",
    "quarter": "q",
    "t": "q",
    "s": "h",
    "h": "h",
    "w": "w",
    "week": "w",
}
_PART = re.compile(r"([a-z]*)[ .]*0*(\d\d?)(?:st|nd|rd|th)? ?([a-z月]*)")
_WHOLE_YEAR = re.compile(r"a0?1?|annual.*|year.*|total|average|avg|mean")


def part_of_year(cell: Any) -> tuple[str, int] | None:
    """Read a cell as a key of `PARTS` and a number. The key is "y" for the whole year, and empty for a bare number."""
    text = date_text(cell).removesuffix(".")
    if text in MONTH_NUMBERS:
        return "m", MONTH_NUMBERS[text]
    if _WHOLE_YEAR.fullmatch(text):
        return "y", 1
    if text in QUARTER_NUMBERS and not text.isdigit():
        return "q", QUARTER_NUMBERS[text]
    if not (match := _PART.fullmatch(text)):
        return None
    letters = match[1] or match[3]
    return (_LETTERS.get(letters, ""), int(match[2])) if letters in ("", "p", *_LETTERS) else None


def named_part(column: str) -> str | None:
    """The part of a date that a column's name stands for."""
    return next((part for part, names in _NAMES.items() if re.fullmatch(names, fold(column))), None)


def names_hours(column: str) -> bool:
    """Whether a column's name says that it holds the hour or another part of the day."""
    return bool(re.fullmatch(r"hr|he|hours?(ending|beginning|ofday)?|stunde|heure|hora|settlementperiod", fold(column)))


def holds_years(table: Table, column: str) -> bool:
    """Whether a column holds years. Two digits count only under the name of a year."""
    texts = {date_text(cell) for cell in set(table.columns[column]) - {None}}
    form = r"\d\d?|\d{4}" if fold(column) in ("year", "yr", "yy") else YEAR
    return bool(texts) and all(re.fullmatch(form, text) for text in texts)


def _holds_parts(table: Table, column: str) -> bool:
    parts = [part_of_year(cell) for cell in set(table.columns[column])]
    if len(parts) < 2 or None in parts:
        return False
    return named_part(column) in (*PARTS, "") or all(part and part[0] for part in parts)


def partner(table: Table, column: str) -> str | None:
    """The column that completes this one's dates: the months or quarters of its years, or the other way round."""
    for holds, other in ((holds_years, _holds_parts), (_holds_parts, holds_years)):
        if holds(table, column):
            return next((name for name in table.columns if name != column and other(table, name)), None)
    return None


def _years(table: Table, column: str) -> list[int]:
    """Each row's year. One that is written only in its first row holds for the rows below."""
    years: list[int] = []
    for at, cell in enumerate(table.columns[column]):
        if cell is None and not years:
            raise table.error(column, at, "the year is missing. Fill it in or delete the row.")
        years.append(years[-1] if cell is None else int(date_text(cell)))
    short = {year for year in years if year < 100}
    full = full_years(short) if short else {}
    return [full.get(year, year) for year in years]


def _endings(table: Table, column: str) -> dict[Any, str]:
    """For each distinct cell, what follows the year in a date: "-01", "Q1", or nothing for the whole year."""
    cells = table.columns[column]
    parts = {}
    for cell in dict.fromkeys(cells):
        if (part := part_of_year(cell)) is None:
            raise table.error(column, cells.index(cell), f"{cell or ''!r} is no month, quarter or week. Correct it.")
        parts[cell] = part
    largest = max((number for unit, number in parts.values() if not unit), default=1)
    bare = named_part(column) or next((unit for unit in "hqm" if largest <= PARTS[unit]), "w" if largest >= 52 else "")
    endings = {}
    for cell, (unit, number) in parts.items():
        unit = unit or bare
        if unit == "y" or (unit in ("m", "q", "h") and number == PARTS[unit] + 1):  # as M13 is the yearly mean
            endings[cell] = ""
        elif 1 <= number <= PARTS.get(unit, 0):
            endings[cell] = f"-{number:02}" if unit == "m" else f"{unit.upper()}{number}"
        else:
            fix = "Write months as M01 to M12, quarters as Q1 to Q4, or weeks as W01 to W53."
            raise table.error(column, cells.index(cell), f"which part of a year {cell!r} is cannot be told. {fix}")
    return endings


def _with_hours(table: Table, days: list[Any], day_column: str, column: str) -> list[str]:
    """Join dates with a time of day, or with the number of an hour, half-hour, quarter-hour or five minutes."""
    cells = table.columns[column]
    texts = {cell: date_text(cell) for cell in set(cells)}
    if all(map(str.isdecimal, texts.values())) and (latest := max(map(int, texts.values()))) > 300:  # HHMMSS or HHMM
        clocks = {
            cell: ":".join(re.findall("..", text.zfill(6 if latest > 2400 else 4))) for cell, text in texts.items()
        }
        cells = [clocks[cell] for cell in cells]
    if re.fullmatch(r"\d\d?:\d\d.*", str(cells[0])):
        return [f"{str(day).removesuffix(' 00:00:00')} {clock}" for day, clock in zip(days, cells, strict=True)]
    found = {cell: re.fullmatch(r"(?:he|h|hour)? ?(\d{1,3})(?: ?- ?\d\d?|\D*)", date_text(cell)) for cell in set(cells)}
    parsed = {cell: int(match[1]) for cell, match in found.items() if match and int(match[1]) <= 300}
    if (at := next((at for at, cell in enumerate(cells) if cell not in parsed), None)) is not None:
        raise table.error(column, at, f"{cells[at] or ''!r} is no hour. Write hours as 0 to 23, 1 to 24 or 13:00.")
    numbers = np.array([parsed[cell] for cell in cells])
    step, first = table.date_form.part_seconds, table.date_form.first_part
    if not step:
        step = next(HOUR // parts for parts in (1, 2, 4, 12) if numbers.max() <= 25 * parts)
        first = int(numbers.min() > 0 and numbers.max() * step >= DAY)
    if step == HOUR:  # some operators call the hour that comes twice the 25th
        twice = np.flatnonzero((numbers[1:] == 25) & (numbers[:-1] > 1) & (numbers[:-1] < 5))
        numbers[twice + 1] = numbers[twice]
    places = {day: at for at, day in enumerate(dict.fromkeys(days))}

    def complain(at: int, why: str) -> InputError:
        return table.error(day_column, days.index(list(places)[at]), why)

    calendar = read_calendar(list(places), table.date_form, complain)
    if calendar.moments is None:
        raise complain(0, f"{days[0]!r} is no day, so {column!r} cannot hold its hours. Name one time column.")
    table.date_form = replace(table.date_form, order=calendar.form.order, part_seconds=step, first_part=first)
    midnights = calendar.moments.local[[places[day] for day in days]] // DAY * DAY
    local = from_midnight(midnights, (numbers - first) * step, step)
    return np.datetime_as_string(local.astype("datetime64[s]")).tolist()


def _joined(table: Table, columns: list[str]) -> list[str]:
    days = [name for name in columns if looks_like_date(table.columns[name][0]) and not holds_years(table, name)]
    if len(days) == 2:  # a time such as 100000 looks like a month
        days = [max(days, key=lambda name: len(date_text(table.columns[name][0])))]
    if not days and any(map(names_hours, columns)):  # a spreadsheet's day numbers, perhaps
        days = [name for name in columns if not names_hours(name)]
    if len(columns) == 2 and len(days) == 1:
        return _with_hours(table, table.columns[days[0]], days[0], columns[columns[0] == days[0]])
    if len(columns) == 4 and (hours := next(filter(names_hours, columns), None)):
        others = [name for name in columns if name != hours]
        return _with_hours(table, _joined(table, others), others[0], hours)
    years = [column for column in columns if holds_years(table, column)]
    if len(years) != 1 or len(columns) > 3:
        raise InputError(
            f"{table.name}: of the time columns {', '.join(map(repr, columns))}, one must hold years, and another "
            "their months, quarters or weeks. A third may hold days. Or one holds days, and the other their hours."
        )
    part, *days = sorted((column for column in columns if column != years[0]), key=lambda name: named_part(name) == "d")
    numbers = [int(text) if text.isdecimal() else 0 for text in map(date_text, table.columns[part])]
    if not days and (53 < max(numbers) <= 366 or re.fullmatch("doy|dayofyear|yday|jday|julianday", fold(part))):
        starts = np.array(list(map(str, _years(table, years[0]))), "datetime64[Y]")
        named = starts.astype("datetime64[D]") + numbers - 1
        for at in np.flatnonzero(named.astype(starts.dtype) != starts):
            raise table.error(
                part, int(at), f"{table.columns[part][at] or ''!r} is no day of {starts[at]}. Correct it."
            )
        return named.astype(str).tolist()
    endings = _endings(table, part)
    dates = [f"{year}{endings[cell]}" for year, cell in zip(_years(table, years[0]), table.columns[part], strict=True)]
    for column in days:
        dates = [f"{month}-{date_text(day)}" for month, day in zip(dates, table.columns[column], strict=True)]
    return dates


def join_dates(table: Table, names: tuple[str, ...]) -> tuple[Table, str]:
    """The table with one column of dates in place of those named, and that column's name."""
    if len(names) == 1:
        return table, table.find_dates(names[0])
    columns = list(dict.fromkeys(map(table.find, names)))
    if len(columns) == 1:
        return table, columns[0]
    dates = _joined(table, columns)
    rest = table.only([name for name in table.columns if name not in columns]).layout
    place = table.places[columns[0]]
    layout = replace(rest, titles=[[" ".join(columns)], *rest.titles], columns=[dates, *rest.columns])
    table = table.reshaped(replace(layout, places=[place, *rest.places]))
    return table, next(iter(table.columns))
