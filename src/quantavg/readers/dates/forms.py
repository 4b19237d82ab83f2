"""One date as people write it. `reading` decides what a whole column of them means."""

import re
import unicodedata
from datetime import date
from typing import Any, NamedTuple

_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
QUARTER_NUMBERS = {
    word: n for words in ("1 2 3 4", "i ii iii iv", "一 二 三 四") for n, word in enumerate(words.split(), 1)
}
_YEAR, _TIME = r"(?P<y>[12]\d{3})", r"(?:[ t,]+(?P<clock>\d{1,2}:\d\d.*|(?<=t)\d\d.*|\d\d? ?[ap]\.?m.*|\d\d))?"
_QUARTER = r"(?:q|qtr|quarter|t|k)"
_DAY = r"(?:(?:[-/.]|[月월]份?)\s*(?:(?P<d>\d{1,2})[日일]?)?)?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        _YEAR + r"(?P<m>\d\d)(?:(?P<d>\d\d)" + _TIME + ")?",
        _YEAR + r"\s*(?:[-/.:m年년]|[-_]m)\s*(?P<m>\d{1,2})" + _DAY + _TIME,
        r"(?P<m>\d{1,2})[-/.]" + _YEAR,
        _YEAR + r"[-/.:_ ]*" + _QUARTER + r" ?0?(?P<q>[1-4])",
        _QUARTER + r" ?(?P<q>[1-4])[-/., ]*" + _YEAR,
        r"(?P<q>[1-4])(?:st|nd|rd|th)? ?" + _QUARTER + r"[-/., ]*" + _YEAR,
        _YEAR + r"[-/.: ]+(?P<q>[1-4]|i{1,3}|iv)(?:(?:st|nd|rd|th)? ?" + _QUARTER + r"|(?<=[iv]))",
        _YEAR + r"[年년]\s*第?(?P<q>[1-4一二三四])(?:季度?|분기|四半期)",
        _YEAR + r"[-/ ]*[hs](?P<half>[12])",
        _YEAR + r"[-/ ]*w(?P<week>\d\d?)",
        r"(?:(?P<d>\d{1,2})\.?[-/ ]*)?(?P<name>[a-z]{3,9})[-/., ]*" + _YEAR + _TIME,
        r"(?P<name>[a-z]{3,9})\.? (?P<d>\d{1,2})(?:st|nd|rd|th)?,? " + _YEAR + _TIME,
        _YEAR + r"[-/ ]*(?P<name>[a-z]{3,9})(?:[-/ ](?P<d>\d{1,2}))?",
        r"(?P<a>\d{1,2})(?P<mark>[-/.])(?P<b>\d{1,2})(?P=mark)" + _YEAR + _TIME,
    )
]
_NAME = "(?:" + "|".join(MONTH_NUMBERS) + ")"
# Dates with a two-digit year, which comes last unless only the other order gives regular periods.
SHORT_YEARS = (
    re.compile(
        rf"(?:\d\d?[-/.]\d\d?[-/.]|(?:\d\d?\.?[-/ ]?)?{_NAME}[-/. ]*|{_NAME}\.? \d\d?,? |q[1-4][-/ ]+|[1-4]q[-/ ]?)"
        r"(?P<mark>['’]?(?P<y>\d\d))(?: \d\d?:\d\d.*)?"
    ),
    re.compile(rf"(?P<mark>(?P<y>\d\d))(?:[-/.]\d\d?[-/.]\d\d?|[-/ ]?{_NAME}(?:[-/ ]\d\d?)?|[-/: ]?q[1-4]|m\d\d?)"),
)
FREQUENCIES = ("a day", "a week", "a month", "a quarter", "a half-year", "a year")
YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d", re.ASCII)
# The World Bank's "1971 [YR1971]", "YR1971", "1971年", and marks of provisional periods.
_TAGS = re.compile(r"(?<=\w) ?(?:\[[^\]]*\]|\([a-z]\)|\*+)$|^(?:yr|fy|cy) ?(?=\d{4}$)|(?<=^\d{4})(?:年度?|년)$")


class DateFields(NamedTuple):
    """The parts of a written date, as text, and None for those that it lacks."""

    y: str
    m: str | None = None
    name: str | None = None  # of the month
    d: str | None = None
    a: str | None = None  # `a` and `b` are a day and a month in either order, with `mark` between them
    b: str | None = None
    mark: str | None = None
    q: str | None = None
    half: str | None = None
    week: str | None = None
    clock: str | None = None


def date_text(cell: Any) -> str:
    """A cell as normalised text, as the date patterns expect it."""
    whole = isinstance(cell, float) and cell.is_integer()
    text = unicodedata.normalize("NFKC", str(int(cell) if whole else cell)).casefold().lstrip("'")
    if not (text[:1].isdigit() and text[-1:].isdigit()):
        text = _TAGS.sub("", text)
    return text.removesuffix(".0")


def date_fields(text: str) -> DateFields | None:
    """Split a date within a year into its parts, or return None if the text is no such date."""
    for form in _FORMS:
        if match := form.fullmatch(text):
            fields = DateFields(**match.groupdict())
            if fields.name is None or fields.name in MONTH_NUMBERS:
                return fields
    return None


def looks_like_date(cell: Any) -> bool:
    """Whether it is a date, or a year that is tagged as one."""
    if isinstance(cell, date):
        return True
    text = date_text(cell)
    tagged = YEAR.fullmatch(text) and isinstance(cell, str) and not cell.replace(".", "").isdigit()
    return bool(tagged or date_fields(text) or any(form.fullmatch(text) for form in SHORT_YEARS))


def looks_like_period(cell: Any) -> bool:
    """Whether a cell is a date, or a number that begins with a year: 2001, 20011, 2001.25."""
    return looks_like_date(cell) or bool(re.fullmatch(YEAR.pattern + r"(?:\d|[.,]\d+)?", date_text(cell)))


def full_years(years: set[int]) -> dict[int, int]:
    """Give two-digit years the centuries that make one unbroken run, ending at most ten years from now."""
    ordered = sorted(years)
    gaps = {year: (later - year - 1) % 100 for year, later in zip(ordered, [*ordered[1:], ordered[0]], strict=True)}
    latest = date.today().year + 10
    last = latest - (latest - max(gaps, key=gaps.__getitem__)) % 100
    return {year: last - (last - year) % 100 for year in years}


def frequency_of(text: str, fields: DateFields | None) -> str:
    """The frequency of a date, from its text and its `date_fields`: one of `FREQUENCIES`, or nothing for no date."""
    if fields is None:
        return "a year" if YEAR.fullmatch(text) else ""
    if fields.d or fields.a:
        return "a day"
    return "a week" if fields.week else "a quarter" if fields.q else "a half-year" if fields.half else "a month"


def month_label(month: int) -> str:
    """A month, counted from January of the year 0, as a label such as 1950-01."""
    return f"{month // 12}-{month % 12 + 1:02}"


def month_number(label: str) -> int:
    """The reverse of `month_label`."""
    return 12 * int(label[:4]) + int(label[5:7]) - 1
