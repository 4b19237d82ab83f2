"""The calendar that a column of dates follows. Of several possible readings, the one with regular periods is taken."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quantavg.arrays import Ints, distinct
from quantavg.errors import InputError
from quantavg.readers.dates.forms import (
    MONTH_NUMBERS,
    QUARTER_NUMBERS,
    SHORT_YEARS,
    DateFields,
    date_fields,
    date_text,
    frequency_of,
    full_years,
    month_label,
)

Complain = Callable[[int, str], Exception]  # the error for the cell at a position
SPREADSHEET_EPOCH = date(1899, 12, 30)
DAY = 86_400
LONGEST_CLOSURE = 7  # days without a row that a daily series may have: weekends and holidays
CLEARLY = 5  # of two irregular readings, one is taken if it has this many times fewer faults
_YEAR_AND_PART = re.compile(r"([12]\d{3})([-/.,: ]?)(\d{0,15})", re.ASCII)


class Calendar(NamedTuple):
    """The period and label of each cell of a column of dates, in the order given."""

    periods: Ints  # neighbouring periods differ by one
    labels: list[str]
    after: Callable[[int], str]  # the label of the period so many after the last
    faults: int  # periods that are skipped or repeated
    seconds: Ints | None = None  # since 1970, where the cells are dates
    closes: bool = False  # daily or finer, so that a moment without a row is no period
    note: str = ""  # what was assumed

    def take(self, positions: Ints) -> "Calendar":
        """The calendar of the cells at these positions."""
        labels = [self.labels[at] for at in positions.tolist()]
        seconds = None if self.seconds is None else self.seconds[positions]
        return self._replace(periods=self.periods[positions], labels=labels, seconds=seconds)


def _usual_step(values: Ints) -> int:
    steps = np.diff(distinct(values))
    return int(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else 1


def frequency_name(days: Ints) -> str:
    """The frequency of a series with values on these days, such as "monthly"."""
    names = {1: "daily", 7: "weekly", 30: "monthly", 91: "quarterly", 182: "half-yearly", 365: "yearly"}
    return names[min(names, key=lambda step: abs(np.log(step / _usual_step(days))))]


def _faults(periods: Ints) -> int:
    return int(np.abs(np.diff(np.sort(periods)) - 1).sum())


def _counted(periods: Ints, label: Callable[[int], str]) -> Calendar:
    labels = [label(period) for period in periods.tolist()]
    return Calendar(periods, labels, lambda ahead: label(int(periods.max()) + ahead), _faults(periods))


def _by_months(months: Ints) -> Calendar:
    step = _usual_step(months)
    if step == 12:
        return _counted(months // 12, str)
    if step == 6:
        return _counted(months // 6, lambda period: f"{period // 2}H{period % 2 + 1}")
    if step == 3:
        return _counted(months // 3, lambda period: f"{period // 4}Q{period % 4 + 1}")
    return _counted(months, month_label)


def _by_stamps(stamps: list[datetime]) -> Calendar:
    return by_seconds(np.array(stamps, "datetime64[s]").astype(np.int64))


def by_seconds(seconds: Ints) -> Calendar:
    """The calendar of moments that are counted in seconds from 1970."""
    stamps = seconds.astype("datetime64[s]")
    step = _usual_step(seconds)
    if step >= 27 * DAY:
        return _by_months(stamps.astype("datetime64[M]").astype(np.int64) + 12 * 1970)._replace(seconds=seconds)
    texts = np.datetime_as_string(stamps, "s" if step < 0.9 * DAY else "D").tolist()
    labels = [text.replace("T", " ") for text in texts]
    if step >= 6 * DAY:
        anchor = np.sort(seconds)[np.argmax(np.diff(np.sort(seconds)) == step)]  # a date on the regular grid
        periods = np.round((seconds - anchor) / step).astype(np.int64)
        periods -= periods.min()
        faults = _faults(periods)
    else:
        # Markets close, so only a longer silence counts as a gap.
        moments, back = np.unique(seconds, return_inverse=True)
        gaps = np.diff(moments) > LONGEST_CLOSURE * DAY
        periods = np.append(0, np.cumsum(1 + gaps))[back]
        faults = int(np.diff(moments)[gaps].sum() // DAY) + len(seconds) - len(moments)
    return Calendar(periods, labels, lambda ahead: f"{max(labels)} +{ahead}", faults, seconds, closes=step < 6 * DAY)


def _year_and_part_readings(texts: list[str]) -> Iterator[Calendar]:
    """Read cells like 20011, 2001:01, 2001.1 or 2001.25 as months, as quarters, and as fractions of a year."""
    matches = [match for text in texts if (match := _YEAR_AND_PART.fullmatch(text))]
    if len(matches) < len(texts) or not any(match[3] for match in matches):
        return
    years = np.array([int(match[1]) for match in matches])
    parts = [match[3] for match in matches]
    marks = {match[2] for match in matches if match[3]}
    several_years = years.min() < years.max()
    if all(0 < len(part) < 3 for part in parts):
        numbers = np.array(list(map(int, parts)))
        if several_years and set(numbers.tolist()) == {1, 2, 3, 4}:
            yield _by_months(12 * years + 3 * numbers - 1)._replace(note="as quarters")
        # Five digits alone, with no tenth month among them, are a spreadsheet's day numbers.
        if 1 <= numbers.min() <= numbers.max() <= 12 and (marks != {""} or max(map(len, parts)) == 2):
            yield _by_months(12 * years + numbers - 1)
    if marks <= {".", ","}:
        fractions = np.array([float(f"0.{part}0") for part in parts])
        hundredths = np.round(100 * fractions).astype(np.int64)
        if max(map(len, parts)) < 3 and 1 <= hundredths.min() <= hundredths.max() <= 12:
            yield _by_months(12 * years + hundredths - 1)._replace(note="as year.month, with .1 for October")
        months = np.floor(12 * fractions + 0.1).astype(np.int64)
        if np.ptp(12 * fractions - months) < 0.15:  # each lies at the same place in its month
            yield _by_months(12 * years + months)._replace(note="as fractions of a year")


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


@lru_cache(maxsize=4096)
def _clock(text: str) -> time:
    """The time of day as the clock shows it, whatever the time zone."""
    return pd.Timestamp(f"2000-01-01 {text.upper()}").time()


def _stamp(fields: DateFields, day_first: bool) -> datetime:
    year = int(fields.y)
    day, month = (fields.a, fields.b) if day_first else (fields.b, fields.a)
    if fields.week:
        return datetime.fromisocalendar(year, int(fields.week), 1)
    if fields.q:
        return datetime(year, 3 * QUARTER_NUMBERS[fields.q], 1)
    if fields.half:
        return datetime(year, 6 * int(fields.half), 1)
    stamp = datetime(year, int(fields.m or month or MONTH_NUMBERS[fields.name or ""]), int(fields.d or day or 1))
    return datetime.combine(stamp, _clock(fields.clock)) if fields.clock else stamp


def _written_dates(cells: Sequence[Any], texts: list[str], order: str | None, complain: Complain) -> Calendar:
    fields = _all_fields(cells, texts, complain)

    def reading(day_first: bool) -> Calendar:
        stamps = []
        for at, parts in enumerate(fields):
            try:
                stamps.append(_stamp(parts, day_first))
            except (ValueError, OverflowError):
                raise complain(at, f"{cells[at]!r} is not a date on the calendar. Correct it.") from None
        return _by_stamps(stamps)

    open_cases = [(at, int(f.a), int(f.b)) for at, f in enumerate(fields) if f.a and f.b and int(f.a) != int(f.b)]
    if order or not open_cases:
        return reading(order == "day-first")
    if any(second > 12 for _, _, second in open_cases):
        return reading(False)
    if any(first > 12 for _, first, _ in open_cases):
        return reading(True)
    day_first = reading(True)._replace(note="with the day first (--date-order changes that)")
    month_first = reading(False)._replace(note="with the month first (--date-order changes that)")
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


def _numbered(texts: list[str]) -> Calendar | None:
    """Read whole numbers as a spreadsheet's day numbers, or as years or other counts."""
    if not all(re.fullmatch(r"-?[0-9]{1,5}", text) for text in texts):
        return None
    numbers = np.array(list(map(int, texts)))
    if 10_000 <= numbers.min() <= numbers.max() < 80_000:
        days = [datetime.combine(SPREADSHEET_EPOCH + timedelta(n), datetime.min.time()) for n in numbers.tolist()]
        return _by_stamps(days)._replace(note="as a spreadsheet's day numbers")
    step = _usual_step(numbers)
    step = 1 if (numbers % step != numbers[0] % step).any() else step
    return _counted(numbers // step, lambda period: str(period * step + numbers[0] % step))


def _with_century(cells: Sequence[Any], texts: list[str], order: str | None, complain: Complain) -> Calendar:
    """Read dates of which some have a two-digit year."""
    readings, errors = [], []
    for form in SHORT_YEARS:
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
            readings.append(_written_dates(cells, full, order, complain))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    best = min(readings, key=lambda calendar: calendar.faults)
    if errors and best.faults > len(texts):  # the other order is the likelier, and has something to settle
        raise errors[0]
    century = f"with the century assumed, from {min(best.labels)[:4]} on"
    return best._replace(note=" and ".join(filter(None, (best.note, century))))


def read_calendar(cells: Sequence[Any], order: str | None, complain: Complain) -> Calendar:
    """Read a column of years, halves, quarters, months, weeks, days, times of day, or plain period numbers."""
    texts = list(map(date_text, cells))
    if _YEAR_AND_PART.fullmatch(texts[0]) and (readings := list(_year_and_part_readings(texts))):
        best = min(readings, key=lambda calendar: calendar.faults)
        if best.faults < len(texts) or not _numbered(texts):
            return best
    if any(form.fullmatch(text) for form in SHORT_YEARS for text in texts[:: 1 + len(texts) // 50] + texts[-1:]):
        return _with_century(cells, texts, order, complain)
    return _numbered(texts) or _written_dates(cells, texts, order, complain)
