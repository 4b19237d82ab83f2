"""Numbers as people write them: grouped digits, decimal commas, percent and currency signs."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

BLANK = frozenset({"", "na", "n/a", "nan", "null", "#n/a", "<na>", "nat", "."})
MISSING = BLANK | {"none", "-", "--", "–", "—", "..", "...", "?", "n.a.", "missing", "#div/0!", "#value!", "#num!"}
MISSING |= {":", "....", "…", "n.a", "n.d.", "nd", "(na)", "(d)", "#n/a n/a", "#ref!", "#null!", "nan%"}
MISSING |= {"no data", "nodata", "no value", "not available", "unavailable", "not applicable", "n/d", "n.d", "n. a."}
MULTIPLES = {"k": 3, "K": 3, "M": 6, "mn": 6, "Mn": 6, "B": 9, "bn": 9, "Bn": 9, "T": 12, "tn": 12, "万": 4, "亿": 8}

TRUTHS = {"true": 1, "false": 0}  # a data frame has these as numbers, and its CSV file as words
PLAIN = re.compile(r"-?[0-9]{1,99}(?:\.[0-9]+)?")  # most cells, which need none of the steps below
_CURRENCY = re.compile(r"^([+-]?)\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)\s*|\s*(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
# Eurostat's letters after a space, any letter in brackets, and footnote signs.
_FLAG = re.compile(r"(?<=[\d%:])(?: [bcdefinprsuz]{1,3}| ?\([A-Za-z]{1,2}\)| ?\[[A-Za-z\d]{1,2}\]| ?[*†]{1,3})$")
_MULTIPLE = re.compile(rf"(?<=\d) ?({'|'.join(MULTIPLES)})(?=\)?$)")
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_PATTERNS = {
    point: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:\{group}\d\d)*|(?:\{group}\d{{3}})*)\{group}\d{{3}})(?:\{point}\d*)?"
        rf"|\{point}\d+)(?:[eE][+-]?\d{{1,4}})?"
    )
    for point, group in (".,", ",.")
}


def is_missing(cell: Any, words: frozenset[str] = MISSING) -> bool:
    """Whether the cell is empty, or a word or sign for that."""
    if not isinstance(cell, str):
        return cell is None or cell != cell
    return cell.casefold() in words or (cell[:1] == ":" and _FLAG.sub("", cell) in words)


def undecorated(cell: Any) -> tuple[Any, str, int]:
    """A cell without a flag or a sign such as K after its number; what was taken off; and that sign's power of ten."""
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return cell, "", 0
    flag = _FLAG.search(cell)
    text = cell[: flag.start()] if flag else cell
    if multiple := _MULTIPLE.search(text):
        return _MULTIPLE.sub("", text), multiple[1], MULTIPLES[multiple[1]]
    return text, flag[0].strip() if flag else "", 0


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


def is_ambiguous(cell: Any) -> bool:
    """Whether the cell is one number under a decimal point and another under a decimal comma, as 2.500 is."""
    return isinstance(cell, str) and ("," in cell or "." in cell) and decimal_marks(undecorated(cell)[0]) == ".,"


def evident_mark(cells: Iterable[Any]) -> str | None:
    """The decimal mark that most of the unambiguous cells use."""
    marks = [
        decimal_marks(undecorated(cell)[0]) for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)
    ]
    points, commas = marks.count("."), marks.count(",")
    return None if not points + commas else "." if points >= commas else ","


def to_number(cell: Any, mark: str, percent: int = -2, power: int = 0) -> float:
    """The value of a cell that is a number with this decimal mark, times 10^`power`. % means 10^`percent`."""
    if not isinstance(cell, str):
        return float(cell)
    text, is_percent = _bare(cell)
    text = text.replace("," if mark == "." else ".", "").replace(",", ".")
    digits, _, exponent = text.lower().partition("e")
    return float(f"{digits}e{int(exponent or 0) + power + (percent if is_percent else 0)}")
