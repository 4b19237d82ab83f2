"""The one reader of tables, for users' files and for the data sources alike."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.tables import numerals
from quantavg.tables.calendars import Calendar, frequency_name, read_calendar
from quantavg.tables.cell_kinds import clean, label
from quantavg.tables.codes import find_codes
from quantavg.tables.dates import YEAR, looks_like_date, looks_like_period
from quantavg.tables.formats import frame_rows, read_rows
from quantavg.tables.layout import find_table, plain_layout, unique_names
from quantavg.tables.options import LARGEST_FILE, MOST_ROWS, Dialect, FileContext, fold, some

_PLACE = re.compile(r"\(?(?:column|#)?([0-9]{1,5})\)?")


class Table:
    """Cells by column, with each row's number in the file. `notes` says what was skipped or assumed."""

    def __init__(
        self, content: bytes | pd.DataFrame, name: str, dialect: Dialect | None = None, wanted: Sequence[str] = ()
    ) -> None:
        self.name, self.dialect = name, dialect or Dialect()
        file = FileContext(name=name, dialect=self.dialect, wanted=tuple(wanted))
        self.notes = file.notes
        if isinstance(content, bytes):
            rows, from_text = read_rows(content, file)
            layout = find_table(clean(rows), file, from_text=from_text)
        else:
            layout = plain_layout(clean(frame_rows(content)) or [(0, [])], file)
        if len(layout.rows) > MOST_ROWS:
            raise InputError(f"{name} is over the limit of {MOST_ROWS:,} rows. Keep a sample of them.")
        self.rows, self._across = layout.rows, layout.across
        names = unique_names(layout)
        self.columns = dict(zip(names, layout.columns, strict=True))
        self._titles = dict(zip(names, layout.titles, strict=True))
        self._places = {} if layout.across else dict(zip(layout.places, names, strict=True))
        self._numbers: dict[tuple[str, int], Floats] = {}
        self._codes = {code.casefold() for code in self.dialect.missing}
        self._found: dict[str, list[str]] = {}  # for each note on numbers, the columns that it is about

    @classmethod
    def read(cls, path: Path, dialect: Dialect | None = None, wanted: Sequence[str] = ()) -> "Table":
        return cls(read_bytes(path), path.name, dialect, wanted)

    def _matches(self, name: str) -> list[str]:
        if name in self.columns:
            return [name]
        key = fold(name)
        place = _PLACE.fullmatch(key)
        by_name = [column for column in self.columns if fold(column) == key]
        by_header = [column for column, names in self._titles.items() if key in map(fold, names[:1])]
        by_any_row = [column for column, names in self._titles.items() if key in map(fold, names)]
        numbered = self._places.get(int(place[1])) if place and not YEAR.fullmatch(key) else None
        return by_name or by_header or by_any_row or ([numbered] if numbered else [])

    def find(self, *names: str) -> str:
        """The column that the first of `names` means: by name, by a further header row, or by its number."""
        for name in names:
            matches = self._matches(name)
            if len(matches) > 1:
                choices = some(list(map(repr, matches)))
                raise InputError(f"In {self.name}, {name!r} may mean any of {choices}. Give one of these names.")
            if matches:
                return matches[0]
        raise InputError(f"{self.name} has no column {names[0]!r}. {suggest(names[0], self.columns)}")

    def find_dates(self, name: str) -> str:
        """Likewise, but a column of dates that has no name answers to any."""
        unnamed = [c for c, cells in self.columns.items() if not self._titles[c] and looks_like_period(cells[0])]
        if len(unnamed) != 1 or self._matches(name):
            return self.find(name)
        self._titles[unnamed[0]] = [name]
        self.notes.append(f"The dates of {self.name} have no column name, and were taken as {name!r}.")
        return unnamed[0]

    def error(self, column: str, position: int, problem: str) -> InputError:
        row, other = ("column", "row") if self._across else ("row", "column")
        return InputError(f"{self.name}, {other} {column!r}, {row} {self.rows[position]}: {problem}")

    def _is_missing(self, cell: Any, words: frozenset[str] = numerals.MISSING) -> bool:
        named = bool(self._codes) and label(cell).casefold() in self._codes - {"none"}
        return named or numerals.is_missing(cell, words)

    def kind(self, column: str) -> str:
        """What most of its cells are: "number", "date" or "text"; or "empty"."""
        cells = self.columns[column]
        sample = [cell for cell in cells[:: 1 + len(cells) // 1000] if not self._is_missing(cell)]
        if len(sample) < 100:
            sample = [cell for cell in cells if not self._is_missing(cell)][:1000]
        if not sample:
            return "empty"
        if sum(bool(numerals.decimal_marks(cell)) for cell in sample) > len(sample) / 2:
            return "number"
        if sum(map(looks_like_date, sample)) > len(sample) / 2:
            return "date"
        # A few labels such as 3M and 6M are categories. Many, or some with decimals, are amounts.
        amounts = [cell for cell in sample if numerals.decimal_marks(numerals.undecorated(cell)[0])]
        varied = len(set(amounts)) > 12 or any(re.search(r"\d[.,]\d", str(cell)) for cell in amounts)
        return "number" if len(amounts) > len(sample) / 2 and varied else "text"

    @cached_property
    def _file_mark(self) -> str | None:
        """Periods such as 1962.583 say nothing of how the file writes its amounts, unless nothing else does."""
        samples = [cells[:1000] for cells in self.columns.values()]
        amounts = [cells for cells in samples if not all(map(looks_like_period, cells))]
        return numerals.evident_mark(chain(*amounts)) or numerals.evident_mark(chain(*samples))

    def numbers(self, *names: str, percent: int = -2) -> Floats:
        """A column's values, NaN where missing."""
        key = self.find(*names), percent
        if key not in self._numbers:
            self._numbers[key] = self._without_codes(key[0], self._parse_numbers(*key))
        return self._numbers[key].copy()

    def _parse_numbers(self, column: str, percent: int) -> Floats:
        cells = self.columns[column]
        mark = self.dialect.decimal or numerals.evident_mark(cells[:5000]) or self._file_mark
        values = np.full(len(cells), np.nan)
        signs = set()
        for at, cell in enumerate(cells):
            if mark != "," and isinstance(cell, str) and numerals.PLAIN.fullmatch(cell):
                values[at] = float(cell)
                continue
            if self._is_missing(cell):
                continue
            bare, sign, power = numerals.undecorated(cell)
            marks = numerals.decimal_marks(bare)
            if mark is None and isinstance(bare, str) and "," in bare and marks:
                problem = f"the comma in {cell!r} may mark decimals or thousands. Add --decimal , or --decimal ."
                raise self.error(column, at, problem)
            if (mark or ".") in marks:
                values[at] = numerals.to_number(bare, mark or ".", percent, power)
                signs.add((sign, power))
            if not np.isfinite(values[at]):
                detail = f" with {mark!r} as decimal mark" if marks in (".", ",") and (mark or ".") not in marks else ""
                fix = f"Correct or empty it, or add --missing {str(cell)[:40]!r} if it means missing."
                raise self.error(column, at, f"{str(cell)[:80]!r} is not a finite number{detail}. {fix}")
        if any(power for _, power in signs):
            self._remark("Signs such as K and M after a number were read as thousands and millions in {}.", column)
        if any(sign and not power for sign, power in signs):
            self._remark("Flags after numbers were ignored in {}.", column)
        return values

    def _without_codes(self, column: str, values: Floats) -> Floats:
        named = [code.replace("−", "-").replace(",", ".") for code in self._codes]
        values[np.isin(values, [float(code) for code in named if numerals.PLAIN.fullmatch(code)])] = np.nan
        if "none" in self._codes:
            return values
        codes, doubtful = find_codes(values)
        for code in codes:
            values[values == code] = np.nan
            self._remark(
                f"{code:.12g} was read as a code for missing in {{}}. --missing none keeps it as a number.", column
            )
        for code in doubtful:
            self._remark(
                f"{code:.12g} was kept as a number in {{}}. If it means missing, add --missing {code:.12g}.", column
            )
        return values

    def _remark(self, template: str, column: str) -> None:
        """One note serves all the columns that it is true of."""
        columns = self._found.setdefault(template, [])
        if columns:
            self.notes.remove(template.format(some(columns)))
        columns.append(repr(column))
        self.notes.append(template.format(some(columns)))

    def labels(self, name: str) -> list[str | None]:
        """A column as text, None where missing."""
        return [
            None if self._is_missing(cell, numerals.BLANK) else label(cell) for cell in self.columns[self.find(name)]
        ]

    def calendar(self, name: str, *, allow_gaps: bool = False, repeated: bool = False) -> Calendar:
        """A column of dates in any order. Unless allowed, no period is skipped or, as in a panel, `repeated`."""
        column = self.find(name)
        cells = self.columns[column]
        if None in cells:
            raise self.error(column, cells.index(None), "the date is missing. Fill it in or delete the row.")
        back, first = np.arange(len(cells)), np.arange(len(cells))
        if repeated:
            back = pd.factorize(pd.Series(cells, dtype=object))[0]
            first = np.unique(back, return_index=True)[1]
        distinct = [cells[at] for at in first] if repeated else cells
        calendar = read_calendar(distinct, self.dialect.date_order, lambda at, why: self.error(column, first[at], why))
        order = np.argsort(calendar.periods, kind="stable")
        for at in np.flatnonzero(np.diff(calendar.periods[order]) != 1):
            earlier, later = order[at], order[at + 1]
            twice = calendar.periods[earlier] == calendar.periods[later]
            if twice and not repeated:
                problem = f"{calendar.labels[later]} is a duplicate of row {self.rows[earlier]}. Keep one of them"
                mixed = cells[earlier] != cells[later] and self._mixed_frequencies(column, calendar)
                raise self.error(column, later, mixed or f"{problem} or, for a panel, add --group COLUMN.")
            if not twice and not allow_gaps:
                gap = f"there is a gap between {calendar.labels[earlier]} and {calendar.labels[later]}."
                mixed = not repeated and self._mixed_frequencies(column, calendar)
                raise self.error(
                    column, first[later], mixed or f"{gap} Add the missing rows, which may be empty, or --allow-gaps."
                )
        if calendar.note:
            self.notes.append(
                f"The dates, such as {label(cells[-1])!r} for {calendar.labels[back[-1]]}, were read {calendar.note}."
            )
        if repeated:
            return calendar._replace(periods=calendar.periods[back], labels=[calendar.labels[at] for at in back])
        return calendar

    def _mixed_frequencies(self, dates: str, calendar: Calendar) -> str:
        """A message, if the columns have values at different frequencies."""
        if calendar.days is None:
            return ""
        examples: dict[str, str] = {}
        for column, cells in self.columns.items():
            days = calendar.days[[not self._is_missing(cell) for cell in cells]]
            if column != dates and len(days) > 2:
                examples.setdefault(frequency_name(days), column)
        if len(examples) < 2:
            return ""
        kinds = " and ".join(f"{column!r} is {frequency}" for frequency, column in examples.items())
        return f"the file mixes frequencies: {kinds}. Keep the columns and rows of one frequency."


def read_bytes(path: Path) -> bytes:
    """A file's contents, up to the size limit."""
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > LARGEST_FILE:
        raise InputError(f"{path} is over the limit of {LARGEST_FILE >> 20} MB. Keep fewer rows or columns.")
    return content
