"""What a cell or a row looks like, for finding the table in a file."""

import unicodedata
from typing import Any

from quantavg.errors import InputError, suggest
from quantavg.readers.dates.forms import date_text, looks_like_date, looks_like_period
from quantavg.readers.options import NumberedRows
from quantavg.readers.values import numerals

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))


def clean(rows: NumberedRows) -> NumberedRows:
    """Rows that hold something, with plain spaces, and None for an empty cell."""

    def one(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        if not cell.isascii():
            cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
        return " ".join(cell.split()) or None

    return [(number, cells) for number, row in rows if filled(cells := [one(cell) for cell in row])]


def label(cell: Any) -> str:
    """A cell as a name."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def filled(row: list[Any]) -> int:
    """The number of cells in a row that are not empty."""
    return len(row) - row.count(None)


def is_value(cell: Any) -> bool:
    """Whether a cell is a number or a date."""
    if cell is None or (isinstance(cell, str) and numerals.PLAIN.fullmatch(cell)):
        return cell is not None
    return bool(numerals.decimal_marks(numerals.undecorated(cell)[0])) or looks_like_date(cell)


def is_word(cell: Any) -> bool:
    """Whether a cell is text that is neither a value nor a sign for missing."""
    return isinstance(cell, str) and not numerals.is_missing(cell) and not is_value(cell)


def is_remark(row: list[Any]) -> bool:
    starts = isinstance(row[0], str) and (row[0] == "#" or row[0].startswith("# "))
    return starts and not any(map(numerals.decimal_marks, row[1:]))


def cell_at(row: list[Any], j: int) -> Any:
    return row[j] if j < len(row) else None


def has_periods_across(row: list[Any]) -> bool:
    """Whether a row is a header of dates, as in a table with a column for each period."""
    periods = [date_text(cell) for cell in row if cell is not None and looks_like_period(cell)]
    return len(set(periods)) == len(periods) >= max(8, 0.6 * filled(row))


def starts_block(rows: NumberedRows, at: int) -> bool:
    """Whether an empty line or a title stands above the row."""
    (before, cells), (number, _) = rows[at - 1], rows[at]
    return number - before > 1 or (filled(cells) == 1 and any(map(is_word, cells)))


def _comparable(cell: Any) -> str | float:
    """A cell in a form that is equal for a label in any case, and for a number however it is written."""
    text = "" if cell is None else label(cell).strip().removesuffix(" 00:00:00")
    return float(text) if len(text) < 15 and numerals.PLAIN.fullmatch(text) else text.casefold()


def matching_rows(cells: list[Any], column: str, values: list[str], name: str) -> list[int]:
    """The positions of the cells that have one of the values, each of which must occur."""
    keys = {cell: _comparable(cell) for cell in cells}
    for value in values:
        if _comparable(value) not in keys.values():
            hint = suggest(value, (label(cell) for cell in keys if cell is not None))
            raise InputError(f"{name} has no row left in which {column!r} is {value!r}. {hint}")
    wanted = set(map(_comparable, values))
    return [at for at, cell in enumerate(cells) if keys[cell] in wanted]
