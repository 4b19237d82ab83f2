"""What the reader is told about a file, and the limits on its size."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

LARGEST_FILE, MOST_ROWS = 50 * 2**20, 200_000  # the first is in bytes, after unpacking
NumberedRows = list[tuple[int, list[Any]]]  # each row with its number in the file


@dataclass(frozen=True, kw_only=True)
class Dialect:
    """The reading options that the user gives, for what a file cannot tell about itself."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None  # of a workbook, or the file in an archive
    missing: tuple[str, ...] = ()  # codes; "none" turns off the search for others
    where: tuple[str, ...] = ()  # COLUMN=VALUE

    @property
    def filters(self) -> dict[str, list[str]]:
        """For each column in `where`, the values to keep."""
        filters: dict[str, list[str]] = {}
        for column, _, value in (text.partition("=") for text in self.where):
            filters.setdefault(column.strip(), []).append(" ".join(value.split()))
        return filters


@dataclass(frozen=True, kw_only=True)
class NumberForm:
    """What reading a column of numbers showed. A fitted model reads new rows by it."""

    decimal: str | None = None  # None if no cell showed one
    codes: tuple[float, ...] = ()  # that were taken as missing


@dataclass(frozen=True, kw_only=True)
class DateForm:
    """What reading a column of dates showed. A fitted model reads another history by it."""

    order: str = ""  # day-first or month-first, where the cells have both
    reading: str = ""  # the one taken, where several were possible
    # The length of a period, in one of these units.
    count: int = 0
    months: int = 0
    seconds: int = 0
    # Of periods that begin on the same days of each month ("M") or year ("Y"), such as half-months.
    cycle: str = ""
    days: tuple[int, ...] = ()  # from 0 up
    # Of a column that numbers the hours or other parts of a day.
    part_seconds: int = 0
    first_part: int = 0
    # Of a series of days or hours.
    runs_on: bool = False  # an absent period is a hole
    closes: bool = False  # an absent period is none, so that lags count rows
    uneven: bool = False  # that is because its times are not evenly spaced
    zone: str = ""  # whose clock changes plain local times follow


@dataclass(frozen=True, kw_only=True)
class FileContext:
    """One file as it is being read. `notes` collects what was skipped or assumed."""

    name: str
    dialect: Dialect = Dialect()
    wanted: tuple[str, ...] = ()  # column names, which help to choose a sheet, a code page and a header
    target: str = ""  # the wanted column that must have data
    notes: list[str] = field(default_factory=list)
    hints: list[str] = field(default_factory=list)  # where else a column that is not found may be
    types: dict[int, str] = field(default_factory=dict)  # by place, a data frame's "category" and "text" columns
    index: set[int] = field(default_factory=set)  # the places of a data frame's index


def fold(name: Any) -> str:
    """The form in which names are compared: case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", str(name))).casefold()


def some(numbers: Sequence[Any]) -> str:
    """The first few of a list, for a message."""
    return ", ".join(map(str, numbers[:8])) + (", ..." if len(numbers) > 8 else "")
