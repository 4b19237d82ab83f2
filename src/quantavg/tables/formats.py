"""Turn the bytes of a CSV, TSV, Excel, Stata or Parquet file into numbered rows of cells."""

import codecs
import csv
import io
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from typing import Any

import pandas as pd

from quantavg.errors import InputError, suggest

NumberedRows = list[tuple[int, list[Any]]]  # each with its number in the file
DELIMITERS = "\t;|,"  # in a tie the comma loses, since it may be a decimal mark
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "mac_roman", "cp850")


def decode(content: bytes, name: str, encoding: str | None, wanted: Sequence[str], notes: list[str]) -> str:
    """Text by the named encoding, the byte-order mark, UTF-8, or the code page that spells `wanted`."""
    encoding = encoding or next((e for mark, e in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if not encoding and content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Examples: utf-8, cp1252, gb18030.") from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name} is not valid {encoding}. Name its encoding, or save it as UTF-8.") from None
    mostly = content.decode("utf-8", "replace")
    if sum(character > "\x7f" for character in mostly) > 5 * (strays := mostly.count("\ufffd")):
        notes.append(f"{name} was read as UTF-8, apart from {strays} damaged character(s).")
        return mostly
    texts = {page: content.decode(page, "replace") for page in CODE_PAGES}

    def merit(page: str) -> tuple[int, bool]:
        start = texts[page][:100_000].casefold()
        return sum(word.casefold() in start for word in wanted), "\ufffd" not in texts[page]

    page = max(CODE_PAGES, key=merit)
    notes.append(f"{name} is not UTF-8 and was read as {page}. If names look wrong, set the encoding.")
    return texts[page]


def _agreement(lines: list[str], delimiter: str) -> int:
    """How many lines have the commonest number of fields, if that is more than one."""
    try:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0
    return max((count for width, count in widths.items() if width > 1), default=0)


def text_rows(text: str, name: str) -> NumberedRows:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if text.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml", "{", "[")) or "\0" in text:
        raise InputError(f"{name} is not a table of text. Use CSV, TSV, xlsx, Stata or Parquet.")
    lines = [line for line in islice(io.StringIO(text, newline=None), 200) if line.strip()]
    delimiter = max(DELIMITERS, key=lambda mark: _agreement(lines, mark))
    if _agreement(lines, delimiter) < len(lines) / 2 < _agreement([line.strip() for line in lines], " "):
        delimiter, text = " ", "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows: NumberedRows = []
    start = 1
    try:
        for row in reader:
            if reader.line_num - start > 20:
                raise csv.Error("a quotation mark is not closed")
            rows.append((start, list(row)))
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, row {start}: {error}. Correct the row.") from None
    return rows


def _sheet_rows(content: bytes, name: str, sheet: str | None, wanted: Sequence[str], notes: list[str]) -> NumberedRows:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {page.title: page for page in book.worksheets}
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{name} has no sheet {sheet!r}. {suggest(sheet, sheets)}")

    def merit(title: str) -> tuple[int, bool, bool]:
        sheets[title].reset_dimensions()
        top = [str(c).strip().casefold() for row in sheets[title].iter_rows(max_row=30, values_only=True) for c in row]
        return (sum(word.casefold() in top for word in wanted), sheets[title].sheet_state == "visible", len(top) > 3)

    title = max([sheet] if sheet else sheets, key=merit)
    if sheet is None and len(sheets) > 1:
        notes.append(f"{name} has {len(sheets)} sheets; {title!r} was read.")
    return [(number, list(row)) for number, row in enumerate(sheets[title].iter_rows(values_only=True), 1)]


def _frame_rows(frame: pd.DataFrame) -> NumberedRows:
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return list(enumerate([list(map(str, frame.columns)), *cells]))


def read_rows(
    content: bytes, name: str, encoding: str | None, sheet: str | None, wanted: Sequence[str], notes: list[str]
) -> NumberedRows:
    """The format is told by the contents. `wanted` columns help to choose a sheet or a code page."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel workbook. Save it as xlsx or CSV.")
    kind = "text"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if content.startswith(b"PK\x03\x04"):
                kind = "xlsx"
                return _sheet_rows(content, name, sheet, wanted, notes)
            if content.startswith(b"PAR1"):
                kind = "Parquet"
                return _frame_rows(pd.read_parquet(io.BytesIO(content)))
            if content.startswith(b"<stata_dta>") or content[1:4] in (b"\x01\x01\x00", b"\x02\x01\x00"):
                kind = "Stata"
                return _frame_rows(pd.read_stata(io.BytesIO(content)))
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to report a damaged file
        raise InputError(f"{name} cannot be read as {kind} ({error}). Save it again, or as CSV.") from None
    return text_rows(decode(content, name, encoding, wanted, notes), name)
