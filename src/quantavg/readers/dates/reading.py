"""Read a column of dates. Of several possible readings, the one with regular periods is taken."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError
from quantavg.readers.dates.calendars import Calendar, by_moments, by_months, by_numbers, counted
from quantavg.readers.dates.clocks import DAY, Moments, read_clock
from quantavg.readers.dates.forms import (
    MONTH_NUMBERS,
    QUARTER_NUMBERS,
    SHORT_YEARS,
    DateFields,
    date_fields,
    date_text,
    frequency_of,
    full_years,
)
from quantavg.readers.options import DateForm

Complain = Callable[[int, str], Exception]  # the error for the cell at a position
EPOCH, SPREADSHEET_EPOCH = date(1970, 1, 1).toordinal(), date(1899, 12, 30).toordinal()
CLEARLY = 5  # of two irregular readings, one is taken if it has this many times fewer faults
MOST_OFFSETS = 4  # with more, 00:00-01:00 is an interval and no offset from UTC
QUARTERS, CDC_WEEKS = "as quarters", "as CDC's weeks, which end on Saturday"
_YEAR_AND_PART = re.compile(r"([12]\d{3})([-/.,: ]?)(\d{0,15})", re.ASCII)
_COMPACT = {10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


def _plain(seconds: Ints, like: DateForm) -> Calendar:
    return by_moments(Moments(seconds, seconds), like)


def _best(readings: Iterable[Calendar], like: DateForm) -> Calendar:
    """The reading that the model learnt, or else the first with the fewest faults."""
    return min(readings, key=lambda calendar: (calendar.form.reading != like.reading != "", calendar.faults))


def _even_fractions(years: Floats) -> Iterator[Calendar]:
    """Weeks or days as fractions of a year."""
    steps = np.diff(np.unique(years))
    if len(steps) > 1:
        step = np.ptp(years) / np.round(steps / np.median(steps)).sum()
        periods = np.round((years - years.min()) / step).astype(np.int64)
        if np.abs(years - years.min() - periods * step).max() < step / 3:
            yield counted(periods, lambda period: f"{years.min() + period * step:.3f}", DateForm())


def _year_and_part_readings(texts: list[str], like: DateForm) -> Iterator[tuple[str, Calendar]]:
    """Read cells like 20011, 2001:01, 2001.1 or 2001.25 as quarters, as months, and as fractions of a year."""
    matches = [match for text in texts if (match := _YEAR_AND_PART.fullmatch(text))]
    if len(matches) < len(texts) or not (any(match[3] for match in matches) or 0 < like.months < 12):
        return
    years = np.array([int(match[1]) for match in matches])
    parts = [match[3] for match in matches]
    marks = {match[2] for match in matches if match[3]}
    if all(0 < len(part) < 3 for part in parts):
        numbers = np.array(list(map(int, parts)))
        quarters, present = {1, 2, 3, 4}, set(numbers.tolist())
        if present <= quarters and (like.reading == QUARTERS or (np.ptp(years) and present == quarters)):
            yield QUARTERS, by_months(12 * years + 3 * numbers - 1, like)
        # Five digits alone, with no tenth month among them, are a spreadsheet's day numbers.
        if 1 <= numbers.min() <= numbers.max() <= 12 and (marks != {""} or max(map(len, parts)) == 2):
            yield "", by_months(12 * years + numbers - 1, like)
    if marks <= {".", ","} and (marks or "fraction" in like.reading):
        fractions = np.array([float(f"0.{part}0") for part in parts])
        hundredths = np.round(100 * fractions).astype(np.int64)
        if max(map(len, parts)) < 3 and 1 <= hundredths.min() <= hundredths.max() <= 12:
            yield "as year.month, with .1 for October", by_months(12 * years + hundredths - 1, like)
        months = np.floor(12 * fractions + 0.1).astype(np.int64)
        if np.ptp(12 * fractions - months) < 0.15:  # each lies at the same place in its month
            yield "as fractions of a year", by_months(12 * years + months, like)
        else:
            yield from (("as fractions of a year", even) for even in _even_fractions(years + fractions))


def _all_fields(cells: Sequence[Any], texts: list[str], complain: Complain) -> list[DateFields]:
    found = []
    first = frequency_of(texts[0], date_fields(texts[0]))
    for at, text in enumerate(texts):
        fields = date_fields(text)
        if not (unit := frequency_of(text, fields)):
            raise complain(at, f"{cells[at]!r} is not a date. Write dates as 2024-01-31, 2024-01, 2024Q1 or 2024.")
        if unit != first and {unit, first} != {"a day", "a month"}:
            problem = f"the column mixes frequencies: {cells[at]!r} is {unit}, but {cells[0]!r} is {first}."
            raise complain(at, f"{problem} Keep the rows of one frequency.")
        found.append(fields or DateFields(y=text, m="1"))
    return found


def _cdc_week(year: int, week: int) -> int:
    """The week's last day. Week 1 is the first, from Sunday to Saturday, that has four days of the year."""
    first, following = ((day := date(y, 1, 4).toordinal()) - day % 7 + 6 for y in (year, year + 1))
    if not first <= first + 7 * (week - 1) < following:
        raise ValueError(week)
    return first + 7 * (week - 1)


def _day(fields: DateFields, *, day_first: bool, cdc: bool) -> int:
    year = int(fields.y)
    day, month = (fields.a, fields.b) if day_first else (fields.b, fields.a)
    if fields.week:
        week = int(fields.week)
        return _cdc_week(year, week) if cdc else date.fromisocalendar(year, week, 1).toordinal()
    if fields.q or fields.half:
        return date(year, 3 * QUARTER_NUMBERS[fields.q] if fields.q else 6 * int(fields.half or 0), 1).toordinal()
    return date(year, int(fields.m or month or MONTH_NUMBERS[fields.name or ""]), int(fields.d or day or 1)).toordinal()


def _moments(
    cells: Sequence[Any], fields: list[DateFields], complain: Complain, *, day_first: bool = False, cdc: bool = False
) -> Moments:
    seconds, offsets = [], []
    for at, parts in enumerate(fields):
        try:
            clock, offset = read_clock(parts.clock) if parts.clock else (0, None)
            seconds.append((_day(parts, day_first=day_first, cdc=cdc) - EPOCH) * DAY + clock)
        except (ValueError, OverflowError):
            raise complain(at, f"{cells[at]!r} is not a date on the calendar. Correct it.") from None
        offsets.append(offset)
    local, given = np.array(seconds), set(offsets)
    if None in given or len(given) > MOST_OFFSETS:
        return Moments(local, local)
    zone = cells[-1].tzinfo if isinstance(cells[-1], datetime) else None
    return Moments(local, local - np.array(offsets), zone, has_offsets=True)


def _weeks(cells: Sequence[Any], fields: list[DateFields], like: DateForm, complain: Complain) -> Calendar:
    """ISO weeks or CDC's, which differ in the years that have a 53rd."""
    readings, errors = [], []
    for note in ("", CDC_WEEKS):
        try:
            moments = _moments(cells, fields, complain, cdc=bool(note))
            readings.append(by_moments(moments, like).read(note, reading=note))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return _best(readings, like)


def _written_dates(cells: Sequence[Any], texts: list[str], like: DateForm, complain: Complain) -> Calendar:
    fields = _all_fields(cells, texts, complain)
    if fields[0].week:
        return _weeks(cells, fields, like, complain)

    def reading(order: str, note: str = "") -> Calendar:
        moments = _moments(cells, fields, complain, day_first=order == "day-first")
        return by_moments(moments, like).read(note, order=order)

    open_cases = [(at, int(f.a), int(f.b)) for at, f in enumerate(fields) if f.a and f.b and int(f.a) != int(f.b)]
    if like.order or not open_cases:
        return reading(like.order)
    if any(second > 12 for _, _, second in open_cases):
        return reading("month-first")
    if any(first > 12 for _, first, _ in open_cases):
        return reading("day-first")
    day_first = reading("day-first", "with the day first (--date-order changes that)")
    month_first = reading("month-first", "with the month first (--date-order changes that)")
    better, worse = sorted((day_first, month_first), key=lambda calendar: calendar.faults)
    if better.labels == worse.labels or CLEARLY * better.faults < worse.faults:
        return better
    if any(fields[at].mark == "." for at, _, _ in open_cases):
        return day_first
    at = open_cases[0][0]
    raise complain(
        at,
        f"{cells[at]!r} may have the day or the month first. Add --date-order day-first or --date-order month-first, "
        "or write dates as 2024-01-31.",
    )


def _long_numbers(texts: list[str], like: DateForm) -> Calendar | None:
    """Times such as 2024013123, or else Unix time in seconds or in thousandths, millionths or billionths of one."""
    if (digits := len(texts[0])) in _COMPACT and all(text[:2] in ("19", "20") for text in texts):
        stamps = pd.to_datetime(texts, format=_COMPACT[digits], errors="coerce")
        if not stamps.hasnans:
            return _plain(stamps.as_unit("s").asi8, like)
    numbers = np.array(list(map(float, texts)))
    seconds = np.round(numbers / 1000.0 ** ((np.log10(np.maximum(numbers, 1e8)) - 7) // 3)).astype(np.int64)
    if seconds.max() >= 5e9:
        return None
    return by_moments(Moments(seconds, seconds, has_offsets=True), like).read("as Unix time, in UTC")


def _numbered(texts: list[str], like: DateForm) -> Calendar | None:
    """Read numbers as Unix time, as a spreadsheet's day numbers, or as years or other counts."""
    if all(re.fullmatch(r"[0-9]{9,19}(\.[0-9]+)?", text) for text in texts):
        return _long_numbers(texts, like)
    if not all(re.fullmatch(r"-?[0-9]{1,5}|[0-9]{5}\.[0-9]+", text) for text in texts):
        return None
    numbers = np.array(list(map(float, texts)))
    if 10_000 <= numbers.min() <= numbers.max() < 80_000:
        seconds = np.round((numbers + SPREADSHEET_EPOCH - EPOCH) * DAY).astype(np.int64)
        return _plain(seconds, like).read("as a spreadsheet's day numbers")
    return None if (numbers % 1).any() else by_numbers(numbers.astype(np.int64), like)


def _with_century(cells: Sequence[Any], texts: list[str], like: DateForm, complain: Complain) -> Calendar:
    """Read dates of which some have a two-digit year."""
    readings, errors = [], []
    for name, form in zip(("year last", "year first"), SHORT_YEARS, strict=True):
        matches = {at: match for at, text in enumerate(texts) if (match := form.fullmatch(text))}
        if not matches:
            continue
        years = full_years({int(match["y"]) for match in matches.values()})
        if len(years) == 100:
            raise complain(min(matches), "two-digit years over a century or more. Write four digits.")
        full = list(texts)
        for at, match in matches.items():
            full[at] = f"{texts[at][: match.start('mark')]}{years[int(match['y'])]}{texts[at][match.end('mark') :]}"
        try:
            calendar = _written_dates(cells, full, like, complain)
            readings.append(calendar.read(calendar.note, reading=name))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    best = _best(readings, like)
    if errors and best.faults > len(texts):  # the other order is the likelier, and has something to settle
        raise errors[0]
    century = f"with the century assumed, from {min(best.labels)[:4]} on"
    return best._replace(note=" and ".join(filter(None, (best.note, century))))


def _as_weeks(texts: list[str], like: DateForm) -> list[str]:
    """Spell 201552 as 2015w52, if the numbers after the year run as far as weeks do."""
    numbered = all(re.fullmatch(r"[12]\d{3}[-/ ]?[0-5]\d", text) for text in texts)
    if numbered and (like.seconds == 7 * DAY or max(text[-2:] for text in texts) in ("52", "53")):
        return [f"{text[:4]}w{text[-2:]}" for text in texts]
    return texts


def read_calendar(cells: Sequence[Any], like: DateForm, complain: Complain) -> Calendar:
    """Read a column of years, halves, quarters, months, weeks, days, times of day, or plain period numbers.

    `like` has the order of day and month if the user gave it, and all that a fitted model learnt of its own dates.
    """
    texts = _as_weeks(list(map(date_text, cells)), like)
    if _YEAR_AND_PART.fullmatch(texts[0]) and (readings := list(_year_and_part_readings(texts, like))):
        best = _best((calendar.read(note, reading=note) for note, calendar in readings), like)
        if best.faults < len(texts) or not _numbered(texts, like):
            return best
    if any(form.fullmatch(text) for form in SHORT_YEARS for text in texts[:: 1 + len(texts) // 50] + texts[-1:]):
        return _with_century(cells, texts, like, complain)
    return _numbered(texts, like) or _written_dates(cells, texts, like, complain)
