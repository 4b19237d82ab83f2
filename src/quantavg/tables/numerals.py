"""Numbers as people write them: grouped digits, decimal commas, percent and currency signs."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

BLANK = frozenset({"", "na", "n/a", "nan", "null", "#n/a", "<na>", "nat", "."})
MISSING = BLANK | {"none", "-", "--", "–", "—", "..", "...", "?", "n.a.", "missing", "#div/0!", "#value!", "#num!"}

PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]+)?")  # most cells, which need none of the steps below
_CURRENCY = re.compile(r"^([+-]?)\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)\s*|\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PATTERNS = {
    point: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:\{group}\d\d)*|(?:\{group}\d{{3}})*)\{group}\d{{3}})(?:\{point}\d*)?"
        rf"|\{point}\d+)(?:[eE][+-]?\d+)?"
    )
    for point, group in (".,", ",.")
}


def is_missing(cell: Any, words: frozenset[str] = MISSING) -> bool:
    return cell is None or (cell.casefold() in words if isinstance(cell, str) else cell != cell)


def _bare(text: str) -> tuple[str, bool]:
    """The text without currency, spaces between digits and percent sign, and whether it had the last."""
    if text.isascii() and text[-1:].isdigit() and text[0] in "-0123456789" and not {" ", "'", "$"} & set(text):
        return text, False
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-").lstrip("'")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    return _SPACED.sub("", _CURRENCY.sub(r"\1", text.removesuffix("%").strip())), text.endswith("%")


def decimal_marks(cell: Any) -> str:
    """The decimal marks with which the cell is a number: ".", ",", both or neither."""
    if not isinstance(cell, str):
        return ".," if isinstance(cell, Real | Decimal) else ""
    text = _bare(cell)[0]
    return "".join(point for point, pattern in _PATTERNS.items() if pattern.fullmatch(text))


def evident_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that most of the unambiguous cells use."""
    marks = [decimal_marks(cell) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
    points, commas = marks.count("."), marks.count(",")
    return None if not points + commas else "." if points >= commas else ","


def to_number(cell: Any, mark: str, percent: int = -2) -> float:
    """The value of a cell that is a number with this decimal mark. A percent sign means 10^`percent`."""
    if not isinstance(cell, str):
        return float(cell)
    text, is_percent = _bare(cell)
    text = text.replace("," if mark == "." else ".", "").replace(",", ".")
    return float(Decimal(text).scaleb(percent)) if is_percent else float(text)
