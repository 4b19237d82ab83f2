"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from quantavg.errors import InputError, plural
from quantavg.readers.options import MOST_ROWS, FileContext, NumberedRows

MOST_LINES = 1_100_000  # empty ones too: a spreadsheet may save all that a sheet can hold
DELIMITERS = "\t;|,"  # in a tie the comma loses, since it may be a decimal mark


BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "mac_roman", "cp850", "cp1253")
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{4}|[A-Za-z][³¹¿Ÿ‡ˆ‰Š\ufffd][a-z]")  # as cp1252 shows another page's words


def _likeliest_page(content: bytes, western: str) -> str:
    """Guess the code page from the words in the cells. A few accents are too little, and are taken as Western."""
    cells = list(dict.fromkeys(re.findall(rb"[^\n\r,;\t\"]*[\x80-\xff][^\n\r,;\t\"]*", content[:1_000_000])))[:300]
    odd = sum(bool(_NOT_WESTERN.search(cell.decode(western, "replace"))) for cell in cells)
    if odd < len(cells) / 3:
        return western
    from charset_normalizer import from_bytes

    match = from_bytes(b" ".join(cells), cp_isolation=list(CODE_PAGES), preemptive_behaviour=False).best()
    return match.encoding if match else western


def decode(content: bytes, file: FileContext) -> str:
    """Text by the named encoding, the byte-order mark, UTF-8, or the code page that best spells the names and words."""
    name, encoding, wanted, notes = file.name, file.dialect.encoding, file.wanted, file.notes
    encoding = encoding or next((e for mark, e in BYTE_ORDER_MARKS.items() if content.startswith(mark)), None)
    if not encoding and content[:400].count(0) > len(content[:400]) / 4:
        encoding = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding {encoding!r}. Examples: utf-8, cp1252, gb18030.") from None
    except UnicodeError:
        if encoding:
            raise InputError(
                f"{name} is not valid {encoding}. Name its encoding with --encoding, or save it as UTF-8."
            ) from None
    mostly = content.decode("utf-8", "replace")
    if sum(character > "\x7f" for character in mostly) > 5 * (strays := mostly.count("\ufffd")):
        notes.append(f"{name} was read as UTF-8, apart from {plural(strays, 'damaged character')}.")
        return mostly
    texts = {page: content.decode(page, "replace") for page in CODE_PAGES}

    likeliest = _likeliest_page(content, CODE_PAGES[0])

    def merit(page: str) -> tuple[int, bool, bool]:
        start = texts[page][:100_000].casefold()
        return sum(word.casefold() in start for word in wanted), "\ufffd" not in texts[page], page == likeliest

    page = max(CODE_PAGES, key=merit)
    example = next(iter(re.findall(r"\w*[^\x00-\x7f]\w*", texts[page][:100_000])), "")
    notes.append(
        f"{name} is not UTF-8 and was read as {page}. If {example!r} looks wrong, name another with --encoding."
    )
    return texts[page]


def _agreement(lines: list[str], delimiter: str) -> tuple[int, int]:
    """How many lines have the commonest number of fields, if that is more than one; and that number."""
    try:
        widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return 0, 0
    return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))


def _delimiter(lines: list[str]) -> str:
    """The separator on which most lines agree, unless commas only part a label and another is in every line."""
    scores = {mark: _agreement(lines, mark) for mark in DELIMITERS}
    best = max(DELIMITERS, key=lambda mark: scores[mark][0])
    if best == ",":
        for mark, (count, width) in scores.items():
            if width > scores[best][1] and 2 * count >= scores[best][0] and all(mark in line for line in lines):
                return mark
    return best


def _is_binary(text: str) -> bool:
    """Whether it has NULs, and its start is strewn with control characters too."""
    start = text[:4000]
    return "\0" in text and sum(character < "\t" for character in start) > max(1, len(start) / 100)


def text_rows(text: str, name: str) -> NumberedRows:
    """Split text into rows of cells, at the separator on which most lines agree."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if text.lstrip()[:15].lower().startswith(("<!doctype", "<html", "<?xml", "{", "[")) or _is_binary(text):
        raise InputError(f"{name} is not a table of text. Save it as CSV, a workbook, Stata or Parquet.")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, row {line}: a NUL character, a sign of damage. Remove it, or get the file again.")
    lines = [line for line in islice(io.StringIO(text, newline=None), 200) if line.strip()]
    delimiter = _delimiter(lines)
    if _agreement(lines, delimiter)[0] < len(lines) / 2 < _agreement([line.strip() for line in lines], " ")[0]:
        delimiter = " "
        text = "\n".join(line.strip() for line in text.splitlines())
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows: NumberedRows = []
    start = 1
    try:
        for row in reader:
            if reader.line_num - start > 20:
                raise csv.Error("a quotation mark is not closed")
            rows.append((start, row))
            start = reader.line_num + 1
            if len(rows) > MOST_LINES:
                raise InputError(f"{name} is over the limit of {MOST_ROWS:,} rows. Keep a sample of them.")
    except csv.Error as error:
        raise InputError(f"{name}, row {start}: {error}. Correct the row.") from None
    return rows
