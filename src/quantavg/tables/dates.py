"""Dates as people write them, and the calendar that a column of them follows."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from quantavg.arrays import Ints

Complain = Callable[[int, str], Exception]  # the error for the cell at a position

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
_YEAR, _TIME = r"(?P<y>[12]\d{3})", r"(?:[ t]+(?P<clock>\d{1,2}:\d\d.*))?"
_FORMS = [
    re.compile(form)
    for form in (
        _YEAR + r"(?P<m>\d\d)(?P<d>\d\d)?",
        _YEAR + r"\s*[-/.:m年]\s*(?P<m>\d{1,2})(?:[-/.月](?:(?P<d>\d{1,2})日?)?)?" + _TIME,
        r"(?P<m>\d{1,2})[-/.]" + _YEAR,
        _YEAR + r"[-/.: ]*q(?P<q>[1-4])",
        r"q(?P<q>[1-4])[-/. ]*" + _YEAR,
        r"(?:(?P<d>\d{1,2})\.?[-/ ]*)?(?P<name>[a-z]{3,9})[-/., ]*" + _YEAR + _TIME,
        r"(?P<name>[a-z]{3,9})\.? (?P<d>\d{1,2})(?:st|nd|rd|th)?,? " + _YEAR + _TIME,
        _YEAR + r"[-/ ]*(?P<name>[a-z]{3,9})(?:[-/ ](?P<d>\d{1,2}))?",
        r"(?P<a>\d{1,2})(?P<mark>[-/.])(?P<b>\d{1,2})(?P=mark)" + _YEAR + _TIME,
    )
]
_SHORT_YEAR = re.compile(r"(?:\d{1,2}[-/.]\d{1,2}|(?:\d{1,2}[- ])?[a-z]{3})[-/. ]\d\d")
SPREADSHEET_EPOCH = date(1899, 12, 30)
LONGEST_CLOSURE = 7  # days without a row that a daily series may have: weekends and holidays


class Calendar(NamedTuple):
    """For each cell, in the order given."""

    periods: Ints  # neighbouring periods differ by one
    labels: list[str]
    after: Callable[[int], str]  # the label of the period so many after the last


def _text(cell: Any) -> str:
    whole = isinstance(cell, float) and cell.is_integer()
    text = unicodedata.normalize("NFKC", str(int(cell) if whole else cell)).casefold().lstrip("'")
    return text.removesuffix(".0")


def _fields(cell: Any) -> dict[str, Any] | None:
    text = _text(cell)
    for form in _FORMS:
        if match := form.fullmatch(text):
            fields = match.groupdict()
            return fields if fields.get("name", "may") in _MONTH_NUMBERS else None
    return None


def looks_like_date(cell: Any) -> bool:
    return isinstance(cell, date) or _fields(cell) is not None or bool(_SHORT_YEAR.fullmatch(_text(cell)))


def _day_first(cells: Sequence[Any], fields: list[dict[str, Any]], order: str | None, complain: Complain) -> bool:
    open_cases = [(i, f) for i, f in enumerate(fields) if "a" in f and int(f["a"]) != int(f["b"])]
    if order or not open_cases:
        return order == "day-first"
    if any(int(f["b"]) > 12 for _, f in open_cases):
        return False
    if any(int(f["a"]) > 12 or f["mark"] == "." for _, f in open_cases):
        return True
    at = open_cases[0][0]
    raise complain(
        at,
        f"{cells[at]!r} may have the day or the month first. Set the date order (day-first or month-first), "
        "or write dates as 2024-01-31.",
    )


def _timestamps(cells: Sequence[Any], order: str | None, complain: Complain) -> list[datetime]:
    fields = []
    for at, cell in enumerate(cells):
        if (found := _fields(cell)) is None:
            short = _SHORT_YEAR.fullmatch(_text(cell))
            cause = "has a two-digit year" if short else "is not a date"
            raise complain(at, f"{cell!r} {cause}. Write dates as 2024-01-31, 2024-01, 2024Q1 or 2024.")
        fields.append(found)
    day, month = "ab" if _day_first(cells, fields, order, complain) else "ba"
    stamps = []
    for at, f in enumerate(fields):
        number = f.get("m") or f.get(month) or (_MONTH_NUMBERS[f["name"]] if "name" in f else 3 * int(f["q"]))
        try:
            stamp = datetime(int(f["y"]), int(number), int(f.get("d") or f.get(day) or 1))
            if f.get("clock"):
                stamp = pd.Timestamp(f"{stamp.date()} {f['clock'].upper()}").tz_localize(None).to_pydatetime()
        except ValueError:
            raise complain(at, f"{cells[at]!r} is not a date on the calendar. Correct it.") from None
        stamps.append(stamp)
    return stamps


def month_label(month: int) -> str:
    """Months count from January of the year 0."""
    return f"{month // 12}-{month % 12 + 1:02}"


def month_number(label: str) -> int:
    return 12 * int(label[:4]) + int(label[5:7]) - 1


def _usual_step(values: Ints) -> int:
    steps = np.diff(np.unique(values))
    return int(np.sort(steps)[(len(steps) - 1) // 2]) if len(steps) else 1


def _counted(periods: Ints, label: Callable[[int], str]) -> Calendar:
    return Calendar(periods, [label(p) for p in periods.tolist()], lambda h: label(int(periods.max()) + h))


def read_calendar(cells: Sequence[Any], order: str | None, complain: Complain) -> Calendar:
    """Years, quarters, months, weeks, days, times of day, or plain period numbers."""
    if all(re.fullmatch(r"[1-7]\d{4}", _text(cell)) for cell in cells):  # a spreadsheet's day numbers
        cells = [SPREADSHEET_EPOCH + timedelta(int(_text(cell))) for cell in cells]
    elif all(re.fullmatch(r"-?\d{1,5}", _text(cell)) for cell in cells):
        numbers = np.array([int(_text(cell)) for cell in cells])
        step = _usual_step(numbers)
        step = 1 if (numbers % step != numbers[0] % step).any() else step
        return _counted(numbers // step, lambda p: str(p * step + numbers[0] % step))
    stamps = _timestamps(cells, order, complain)
    seconds = np.array(stamps, "datetime64[s]").astype(np.int64)
    step, day = _usual_step(seconds), 86_400
    if step >= 27 * day:
        months = np.array([12 * stamp.year + stamp.month - 1 for stamp in stamps])
        if _usual_step(months) == 12:
            return _counted(months // 12, str)
        if _usual_step(months) == 3:
            return _counted(months // 3, lambda p: f"{p // 4}Q{p % 4 + 1}")
        return _counted(months, month_label)
    labels = [str(stamp) if step < 0.9 * day else str(stamp.date()) for stamp in stamps]
    if step >= 6 * day:
        periods = np.round((seconds - seconds.min()) / step).astype(np.int64)
    else:
        # Markets close, so only a longer silence counts as a gap.
        distinct, back = np.unique(seconds, return_inverse=True)
        periods = np.append(0, np.cumsum(1 + (np.diff(distinct) > LONGEST_CLOSURE * day)))[back]
    return Calendar(periods, labels, lambda h: f"{max(labels)} +{h}")
