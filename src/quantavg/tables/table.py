"""The one reader of tables, for users' files and for the data sources alike."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.tables import numerals
from quantavg.tables.dates import Calendar, looks_like_date, read_calendar
from quantavg.tables.formats import NumberedRows, read_rows

LARGEST_FILE, MOST_ROWS = 50 * 2**20, 200_000
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|average|mean):?", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What a file cannot always tell about itself."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None


def fold(name: Any) -> str:
    """The form in which names are compared: case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[\s_-]+", "", unicodedata.normalize("NFKC", str(name))).casefold()


def _clean(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split()) or None


def _filled(row: list[Any]) -> int:
    return len(row) - row.count(None)


def _is_word(cell: Any) -> bool:
    return isinstance(cell, str) and not numerals.decimal_marks(cell) and not looks_like_date(cell)


def _is_remark(row: list[Any]) -> bool:
    return (
        isinstance(row[0], str)
        and (row[0] == "#" or row[0].startswith("# "))
        and not any(map(numerals.decimal_marks, row[1:]))
    )


def some(numbers: Sequence[Any]) -> str:
    """The first few of a list, for a message."""
    return ", ".join(map(str, numbers[:8])) + (", ..." if len(numbers) > 8 else "")


class Table:
    """Cells by column, with each row's number in the file. `notes` says what was skipped or assumed."""

    def __init__(self, content: bytes, name: str, dialect: Dialect | None = None, wanted: Sequence[str] = ()) -> None:
        self.name, self.dialect = name, dialect or Dialect()
        self.notes: list[str] = []
        self._numbers: dict[tuple[str, int], Floats] = {}
        raw = read_rows(content, name, self.dialect.encoding, self.dialect.sheet, wanted, self.notes)
        if sum(any(row) for _, row in raw) > MOST_ROWS + 1:
            raise InputError(f"{name} is over the limit of {MOST_ROWS:,} rows. Keep a sample of them.")
        rows = [(number, cells) for number, row in raw if _filled(cells := [_clean(cell) for cell in row])]
        at = self._find_header(rows, wanted)
        header, body = rows[at][1], self._data_rows(rows[at][1], rows[at + 1 :])
        self.rows = [number for number, _ in body]
        self.columns: dict[str, list[Any]] = {}
        for j, title in enumerate(header):
            cells = [row[j] if j < len(row) else None for _, row in body]
            if title is None and not _filled(cells):
                continue
            title = f"(column {j + 1})" if title is None else str(title)
            if title in self.columns:
                raise InputError(f"{name}, row {rows[at][0]}: two columns are named {title!r}. Rename one.")
            self.columns[title] = cells

    @classmethod
    def read(cls, path: Path, dialect: Dialect | None = None, wanted: Sequence[str] = ()) -> "Table":
        return cls(read_bytes(path), path.name, dialect, wanted)

    def _find_header(self, rows: NumberedRows, wanted: Sequence[str]) -> int:
        if len(rows) < 2:
            raise InputError(f"{self.name} has no data. It needs a row of column names and rows below it.")
        top = [row for _, row in rows[:50]]
        width = sorted(map(_filled, top))[len(top) // 2]
        wide = [at for at, row in enumerate(top) if _filled(row) >= max(width - 1, min(width, 2))]
        for at in wide:
            if wanted and {fold(name) for name in wanted} <= {fold(cell) for cell in top[at]}:
                return at
        for at in wide:
            if any(map(_is_word, top[at])) and not _is_remark(top[at]):
                return at
        raise InputError(f"{self.name} has no row of column names. Add one above row {rows[0][0]}.")

    def _data_rows(self, header: list[Any], rows: NumberedRows) -> NumberedRows:
        """Without repeated headers, remarks, and the notes or totals below the table."""
        kept = [(number, row) for number, row in rows if row != header and not _is_remark(row)]
        while kept and _filled(header) > 1:
            cells = [cell for cell in kept[-1][1] if cell is not None]
            if not (_is_word(cells[0]) and (len(cells) == 1 or _TOTAL.fullmatch(cells[0]))):
                break
            kept.pop()
        if skipped := sorted({number for number, _ in rows} - {number for number, _ in kept}):
            self.notes.append(f"Rows of {self.name} skipped as notes, totals or headers: {some(skipped)}.")
        if not kept:
            raise InputError(f"{self.name} has column names but no data rows.")
        for number, row in kept:
            if _filled(row[len(header) :]):
                raise InputError(
                    f"{self.name}, row {number}: {len(row)} cells for {len(header)} columns. "
                    "Put quotation marks around a value that holds the separator."
                )
        return kept

    def find(self, *names: str) -> str:
        """The file's own spelling of the first of `names` that it has."""
        for name in names:
            matches = [name] if name in self.columns else [c for c in self.columns if fold(c) == fold(name)]
            if len(matches) > 1:
                raise InputError(f"In {self.name}, {name!r} may mean any of {some(matches)}. Spell it exactly.")
            if matches:
                return matches[0]
        raise InputError(f"{self.name} has no column {names[0]!r}. {suggest(names[0], self.columns)}")

    def error(self, column: str, position: int, problem: str) -> InputError:
        return InputError(f"{self.name}, column {column!r}, row {self.rows[position]}: {problem}")

    def kind(self, column: str) -> str:
        """What most of its cells are: "number", "date" or "text"; or "empty"."""
        cells = [cell for cell in self.columns[column] if not numerals.is_missing(cell)]
        cells = cells[:: 1 + len(cells) // 1000]
        if not cells:
            return "empty"
        if sum(bool(numerals.decimal_marks(cell)) for cell in cells) > len(cells) / 2:
            return "number"
        return "date" if sum(map(looks_like_date, cells)) > len(cells) / 2 else "text"

    @cached_property
    def _file_mark(self) -> str | None:
        return numerals.evident_mark(cell for cells in self.columns.values() for cell in cells[:1000])

    def numbers(self, *names: str, percent: int = -2) -> Floats:
        """A column's values, NaN where missing."""
        key = self.find(*names), percent
        if key not in self._numbers:
            self._numbers[key] = self._parse_numbers(*key)
        return self._numbers[key].copy()

    def _parse_numbers(self, column: str, percent: int) -> Floats:
        cells = self.columns[column]
        mark = self.dialect.decimal or numerals.evident_mark(cells[:5000]) or self._file_mark
        values = np.full(len(cells), np.nan)
        for at, cell in enumerate(cells):
            if mark != "," and isinstance(cell, str) and numerals.PLAIN.fullmatch(cell):
                values[at] = float(cell)
                continue
            if numerals.is_missing(cell):
                continue
            if mark is None and isinstance(cell, str) and "," in cell and numerals.decimal_marks(cell):
                problem = f"the comma in {cell!r} may mark decimals or thousands. Set the decimal mark."
                raise self.error(column, at, problem)
            if (mark or ".") in numerals.decimal_marks(cell):
                values[at] = numerals.to_number(cell, mark or ".", percent)
            if not np.isfinite(values[at]):
                detail = f" with {mark!r} as decimal mark" if numerals.decimal_marks(cell) in (".", ",") else ""
                raise self.error(column, at, f"{cell!r} is not a finite number{detail}. Correct it or empty it.")
        return values

    def labels(self, name: str) -> list[str | None]:
        """A column as text, None where missing."""
        return [
            None
            if numerals.is_missing(cell, numerals.BLANK)
            else str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
            for cell in self.columns[self.find(name)]
        ]

    def calendar(self, name: str, allow_gaps: bool = False) -> Calendar:
        """A column of dates in any order, with no period twice and, unless allowed, none skipped."""
        column = self.find(name)
        cells = self.columns[column]
        if None in cells:
            raise self.error(column, cells.index(None), "the date is missing. Fill it in or delete the row.")
        calendar = read_calendar(cells, self.dialect.date_order, lambda at, why: self.error(column, at, why))
        order = np.argsort(calendar.periods, kind="stable")
        for at in np.flatnonzero(np.diff(calendar.periods[order]) != 1):
            earlier, later = order[at], order[at + 1]
            if calendar.periods[earlier] == calendar.periods[later]:
                problem = f"{calendar.labels[later]} is a duplicate of row {self.rows[earlier]}. Keep one of them."
                raise self.error(column, later, problem)
            if not allow_gaps:
                gap = f"there is a gap between {calendar.labels[earlier]} and {calendar.labels[later]}."
                raise self.error(column, later, f"{gap} Add rows for the missing periods; they may be empty.")
        return calendar


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} is over the limit of {LARGEST_FILE >> 20} MB. Keep fewer rows or columns.")
    return content
