"""One date as people write it. `calendars` decides what a whole column of them means."""

import re
import unicodedata
from datetime import date
from typing import Any

_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {name[:size]: n for n, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)}
QUARTER_NUMBERS = {
    word: n for words in ("1 2 3 4", "i ii iii iv", "一 二 三 四") for n, word in enumerate(words.split(), 1)
}
_YEAR, _TIME = r"(?P<y>[12]\d{3})", r"(?:[ t]+(?P<clock>\d{1,2}:\d\d.*))?"
_QUARTER = r"(?:q|qtr|quarter|t|k)"
_DAY = r"(?:(?:[-/.]|[月월]份?)\s*(?:(?P<d>\d{1,2})[日일]?)?)?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        _YEAR + r"(?P<m>\d\d)(?P<d>\d\d)?",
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
SHORT_YEAR = re.compile(r"(?:\d{1,2}[-/.]\d{1,2}|(?:\d{1,2}[- ])?[a-z]{3})[-/. ]\d\d")
YEAR = re.compile(r"(?:1[5-9]|2[01])\d\d", re.ASCII)
# The World Bank's "1971 [YR1971]", "YR1971", "1971年", and marks of provisional periods.
_TAGS = re.compile(r"(?<=\w) ?(?:\[[^\]]*\]|\([a-z]\)|\*+)$|^(?:yr|fy|cy) ?(?=\d{4}$)|(?<=^\d{4})(?:年度?|년)$")


def date_text(cell: Any) -> str:
    """The cell as the patterns expect it."""
    whole = isinstance(cell, float) and cell.is_integer()
    text = unicodedata.normalize("NFKC", str(int(cell) if whole else cell)).casefold().lstrip("'")
    if not (text[:1].isdigit() and text[-1:].isdigit()):
        text = _TAGS.sub("", text)
    return text.removesuffix(".0")


def date_fields(text: str) -> dict[str, Any] | None:
    """The parts of a date within a year. `a` and `b` are a day and a month in either order."""
    for form in _FORMS:
        if match := form.fullmatch(text):
            fields = match.groupdict()
            if fields.get("name", "may") in MONTH_NUMBERS:
                return fields
    return None


def looks_like_date(cell: Any) -> bool:
    """Whether it is a date, or a year that is tagged as one."""
    if isinstance(cell, date):
        return True
    text = date_text(cell)
    tagged = YEAR.fullmatch(text) and isinstance(cell, str) and not cell.replace(".", "").isdigit()
    return bool(tagged or date_fields(text) or SHORT_YEAR.fullmatch(text))


def looks_like_period(cell: Any) -> bool:
    """Likewise, or a number that begins with a year: 2001, 20011, 2001.25."""
    return looks_like_date(cell) or bool(re.fullmatch(YEAR.pattern + r"(?:\d|[.,]\d+)?", date_text(cell)))


def month_label(month: int) -> str:
    """Months count from January of the year 0."""
    return f"{month // 12}-{month % 12 + 1:02}"


def month_number(label: str) -> int:
    return 12 * int(label[:4]) + int(label[5:7]) - 1
