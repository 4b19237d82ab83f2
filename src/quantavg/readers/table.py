"""The one reader of tables, for users' files and for the data sources alike."""

import gc
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import chain, permutations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import InputError, suggest, typed
from quantavg.readers.dates.forms import YEAR, looks_like_date, looks_like_period
from quantavg.readers.formats.detection import frame_rows, read_rows
from quantavg.readers.layout.cell_kinds import clean, label
from quantavg.readers.layout.headers import Layout, find_table, plain_layout, unique_names
from quantavg.readers.options import LARGEST_FILE, MOST_ROWS, DateForm, Dialect, FileContext, NumberForm, fold, some
from quantavg.readers.values import numerals
from quantavg.readers.values.missing_codes import find_codes

_PLACE = re.compile(r"\(?(?:column|#)?([0-9]{1,5})\)?")


def _layout(content: bytes | pd.DataFrame, file: FileContext) -> Layout:
    collecting = gc.isenabled()
    gc.disable()  # it would search a list for every row again and again, in vain
    try:
        if isinstance(content, bytes):
            rows, from_text = read_rows(content, file)
            return find_table(clean(rows), file, from_text=from_text)
        return plain_layout(clean(frame_rows(content, file)) or [(0, [])], file)
    finally:
        if collecting:
            gc.enable()


class Table:
    """Cells by column, with each row's number in the file. `notes` says what was skipped or assumed."""

    def __init__(
        self,
        content: bytes | pd.DataFrame,
        name: str,
        dialect: Dialect | None = None,
        wanted: Sequence[str] = (),
        target: str = "",
    ) -> None:
        self.name = name
        self.dialect = dialect or Dialect()
        file = FileContext(name=name, dialect=self.dialect, wanted=tuple(wanted), target=target)
        self.notes, self.hints = file.notes, file.hints
        layout = _layout(content, file)
        if len(layout.rows) > MOST_ROWS:
            raise InputError(f"{name} is over the limit of {MOST_ROWS:,} rows. Keep a sample of them.")
        self._codes = {code.casefold() for code in self.dialect.missing}
        self._remarks: dict[str, list[str]] = {}  # for each note on numbers, the columns that it is about
        self._types, self._index = file.types, file.index
        self.learnt: Mapping[str, NumberForm] = {}  # by a fitted model, for each of its columns
        self.date_form = DateForm(order=self.dialect.date_order or "")  # or that of a fitted model
        self.training: Mask | slice = slice(None)  # the rows in which codes for missing are sought
        self._lay_out(layout, unique_names(layout))

    def _lay_out(self, layout: Layout, names: list[str]) -> None:
        self.layout = layout
        self.rows = layout.rows
        self.columns = dict(zip(names, layout.columns, strict=True))
        self.titles = dict(zip(names, layout.titles, strict=True))
        self.places = dict(zip(names, layout.places, strict=True))
        self._numbers: dict[tuple[str, int], Floats] = {}
        self.number_forms: dict[str, NumberForm] = {}  # of the columns that have been read as numbers

    @classmethod
    def read(cls, path: Path, dialect: Dialect | None = None, wanted: Sequence[str] = (), target: str = "") -> "Table":
        """Read a file. `wanted` and `target` are column names, which help to find the table in it."""
        return cls(read_bytes(path), path.name, dialect, wanted, target)

    def reshaped(self, layout: Layout) -> "Table":
        """Another arrangement of this file's cells. It shares the notes."""
        table = copy(self)
        table._lay_out(layout, unique_names(layout))
        return table

    def take(self, positions: Sequence[int] | Ints) -> "Table":
        """A table of those rows, which keeps the numbers already parsed."""
        if np.array_equal(positions, np.arange(len(self.rows))):
            return self
        chosen = np.asarray(positions, np.int64).tolist()
        rows, *columns = ([cells[at] for at in chosen] for cells in (self.rows, *self.layout.columns))
        source_rows = {place: [numbers[at] for at in chosen] for place, numbers in self.layout.source_rows.items()}
        table = self.reshaped(replace(self.layout, rows=rows, columns=columns, source_rows=source_rows))
        table._numbers = {key: values[chosen] for key, values in self._numbers.items()}
        table.number_forms = dict(self.number_forms)
        return table

    def only(self, names: Sequence[str]) -> "Table":
        """A table of those columns."""
        titles = [self.titles[name] for name in names]
        columns = [self.columns[name] for name in names]
        places = [self.places[name] for name in names]
        return self.reshaped(replace(self.layout, titles=titles, columns=columns, places=places))

    def matches(self, name: str) -> list[str]:
        """The columns that a name may mean: by name, by a further header row, or by their number."""
        if name in self.columns:
            return [name]
        key = fold(name)
        by_name = [column for column in self.columns if fold(column) == key]
        by_header = [column for column, names in self.titles.items() if key in map(fold, names[:1])]
        by_any_row = [column for column, names in self.titles.items() if key in map(fold, names)]
        place = None if self.layout.across or YEAR.fullmatch(key) else _PLACE.fullmatch(key)
        by_number = [column for column in self.columns if place and self.places[column] == int(place[1])]
        return by_name or by_header or by_any_row or by_number or self._spelled_out(key)

    def _spelled_out(self, key: str) -> list[str]:
        """The columns that two of their header rows name in either order, or one of them with the column's place."""
        found = []
        for column, titles in self.titles.items():
            places = f"(column {self.places[column]})", f"(row {self.places[column]})"
            if any(key == fold(first + second) for first, second in permutations([*titles, *places], 2)):
                found.append(column)
        return found

    def declared(self, column: str) -> str:
        """The type that a data frame gives the column, if it is "category" or "text"."""
        return self._types.get(self.places[column], "")

    def is_index(self, column: str) -> bool:
        """Whether the column is a data frame's index."""
        return self.places[column] in self._index

    def find(self, *names: str) -> str:
        """The column that the first of `names` means."""
        for name in names:
            matches = self.matches(name)
            if len(matches) > 1:
                choices = some(list(map(repr, matches)))
                raise InputError(f"In {self.name}, {name!r} may mean any of {choices}. Give one of these names.")
            if matches:
                return matches[0]
        problem = f"{self.name} has no column {names[0]!r}. {suggest(names[0], self.columns)}"
        raise InputError(" ".join([problem, *self.hints]))

    def find_dates(self, name: str) -> str:
        """Find the column of dates. One that has no name, or stands under a stack of labels, answers to any name."""
        dates = [column for column, cells in self.columns.items() if looks_like_period(cells[0])]
        unnamed = [column for column in dates if not self.titles[column]]
        unnamed = unnamed or [column for column in dates[:1] if len(self.titles[column]) > 1]
        if len(unnamed) != 1 or self.matches(name):
            return self.find(name)
        note = f"The dates of {self.name} have no column name, and were taken as {name!r}."
        if note not in self.notes:
            self.notes.append(note)
        return unnamed[0]

    def error(self, column: str, position: int, problem: str) -> InputError:
        """An error about one cell, which names the file, the column and the row."""
        row, other = ("column", "row") if self.layout.across else ("row", "column")
        number = self.layout.source_rows.get(self.places[column], self.rows)[position]
        return InputError(f"{self.name}, {other} {column!r}, {row} {number}: {problem}")

    def is_missing(self, cell: Any, words: frozenset[str] = numerals.MISSING) -> bool:
        """Whether the cell is empty, a word for that, or one of the user's codes."""
        named = bool(self._codes) and label(cell).casefold() in self._codes - {"none"}
        return named or numerals.is_missing(cell, words)

    def kind(self, column: str) -> str:
        """The type of most of a column's cells: "number", "date" or "text"; or "empty"."""
        cells = self.columns[column]
        sample = [cell for cell in cells[:: 1 + len(cells) // 1000] if not self.is_missing(cell)]
        if len(sample) < 100:
            sample = [cell for cell in cells if not self.is_missing(cell)][:1000]
        if not sample:
            return "empty"
        if sum(bool(numerals.decimal_marks(cell)) for cell in sample) > len(sample) / 2:
            return "number"
        if sum(map(looks_like_date, sample)) > len(sample) / 2:
            return "date"
        # A few labels such as 3M and 6M are categories. Many, or some with decimals, are amounts.
        amounts = [cell for cell in sample if numerals.decimal_marks(numerals.undecorated(cell)[0])]
        flagged = {bare for bare, flag, power in map(numerals.undecorated, amounts) if flag and not power}
        varied = (
            len(set(amounts)) > 12 or len(flagged) > 3 or any(re.search(r"\d[.,]\d", str(cell)) for cell in amounts)
        )
        return "number" if len(amounts) > len(sample) / 2 and varied else "text"

    @cached_property
    def _file_mark(self) -> str | None:
        """The decimal mark that the file's amounts show.

        Periods such as 1962.583 count only if nothing else shows one.
        """
        samples = [cells[:1000] for cells in self.columns.values()]
        amounts = [cells for cells in samples if not all(map(looks_like_period, cells))]
        return numerals.evident_mark(chain(*amounts)) or numerals.evident_mark(chain(*samples))

    def numbers(self, *names: str, percent: int = -2) -> Floats:
        """A column's values, NaN where missing."""
        column = self.find(*names)
        if (column, percent) not in self._numbers:
            by_other_name = (form for name, form in self.learnt.items() if self.matches(name) == [column])
            learnt = self.learnt.get(column) or next(by_other_name, None)
            mark = self._decimal_mark(column, learnt)
            values = self._parse_numbers(column, mark, percent)
            self._drop_named_codes(values)
            codes = learnt.codes if learnt else self._find_codes(column, values)
            for code in filter(values.__contains__, codes):
                values[values == code] = np.nan
                fix = "--missing none keeps it as a number."
                self._remark(f"Warning: {code:.12g} was read as a code for missing in {{}}. {fix}", column)
            self.number_forms[column] = NumberForm(decimal=mark, codes=codes)
            self._numbers[column, percent] = values
        return self._numbers[column, percent].copy()

    def _decimal_mark(self, column: str, learnt: NumberForm | None) -> str | None:
        """A model's mark gives way to the column's own only where no cell could be read both ways."""
        cells = self.columns[column]
        shown = self.dialect.decimal or numerals.evident_mark(cells[:5000])
        if learnt and learnt.decimal and (not shown or any(map(numerals.is_ambiguous, cells))):
            return learnt.decimal
        return shown or self._file_mark

    def _parse_numbers(self, column: str, mark: str | None, percent: int) -> Floats:
        cells = self.columns[column]
        values = np.full(len(cells), np.nan)
        signs = set()
        for at, cell in enumerate(cells):
            if mark != "," and isinstance(cell, str) and numerals.PLAIN.fullmatch(cell):
                values[at] = float(cell)
                continue
            if self.is_missing(cell):
                continue
            cell = numerals.TRUTHS.get(str(cell).casefold(), cell) if self.learnt.get(column) else cell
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
                fix = f"Correct or empty it, or add {typed('missing', label(cell))} if it means missing."
                raise self.error(column, at, f"{str(cell)[:80]!r} is not a finite number{detail}. {fix}")
        if any(power for _, power in signs):
            self._remark("Signs such as K and M after a number were read as thousands and millions in {}.", column)
        if any(sign and not power for sign, power in signs):
            self._remark("Flags after numbers were ignored in {}.", column)
        return values

    def _drop_named_codes(self, values: Floats) -> None:
        for text in self._codes:
            with suppress(ValueError):  # a message gives a code to twelve digits
                number = float(text.replace("−", "-").replace(",", "."))
                values[np.isclose(values, number, rtol=1e-11, atol=0)] = np.nan

    def _find_codes(self, column: str, values: Floats) -> tuple[float, ...]:
        if "none" in self._codes:
            return ()
        found = find_codes(values[self.training])
        for code in found.doubtful:
            fix = f"If it means missing, add {typed('missing', f'{code:.12g}')}"
            where = f"{{}} (row {some([self.rows[at] for at in np.flatnonzero(values == code)])})"
            self._remark(f"Warning: {code:.12g} lies far from the other values of {where}, and was kept. {fix}", column)
        return tuple(found.codes)

    def _remark(self, template: str, column: str) -> None:
        """Add a note on a column. One note serves all the columns that it is true of."""
        columns = self._remarks.setdefault(template, [])
        if columns:
            self.notes.remove(template.format(some(columns)))
        if repr(column) not in columns:
            columns.append(repr(column))
        self.notes.append(template.format(some(columns)))

    def labels(self, name: str, known: Collection[str] | None = None) -> list[str | None]:
        """A column as text, None where missing.

        A word such as NA is missing, unless it is among the labels `known` to a fitted model or, for a table that no
        model reads, a data frame has it as text.
        """
        column = self.find(name)
        words = numerals.BLANK - {text.casefold() for text in known or ()}
        words = frozenset() if known is None and self.declared(column) else words
        return [None if self.is_missing(cell, words) else label(cell) for cell in self.columns[column]]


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
