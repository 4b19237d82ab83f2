"""Find the table among a file's rows: below a preamble and several headers, beside notes, above further tables."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import islice, pairwise, takewhile, zip_longest
from typing import Any

from quantavg.errors import InputError, suggest
from quantavg.readers.dates.forms import looks_like_period
from quantavg.readers.layout.body import CODES, Body
from quantavg.readers.layout.cell_kinds import (
    cell_at,
    filled,
    has_periods_across,
    is_remark,
    is_value,
    is_word,
    label,
    matching_rows,
    starts_block,
)
from quantavg.readers.options import FileContext, NumberedRows, fold, some

TOP = 200  # rows among which the first header is sought
MOST_HEADERS = 8


@dataclass(frozen=True, kw_only=True)
class Layout:
    """The table's cells by column."""

    rows: list[int]  # each row's number in the file
    titles: list[list[str]]  # for each column: its name and then any further names, or nothing
    columns: list[list[Any]]
    places: list[int]  # each column's number in the file
    across: bool = False  # the file has the periods across its columns, so that rows and columns trade places
    source_rows: dict[int, list[int]] = field(default_factory=dict)  # by place, for a column gathered from other rows


def _find_header(rows: NumberedRows, file: FileContext) -> int:
    """The wide row that names most of the wanted columns, or else the top of the words above the first values."""
    top = [row for _, row in rows[:TOP]]
    wanted = set(map(fold, file.wanted))
    widths = sorted(filled(row) for row in top if any(map(is_value, row))) or sorted(map(filled, top))
    width = widths[len(widths) // 2]
    least = max(min(width - 1, (width + 1) // 2), min(width, 2))
    value_counts = sorted(filter(None, (sum(map(is_value, row)) for row in top))) or [width]
    narrow = max(value_counts[len(value_counts) // 2], 2)  # a header may leave a column of flags without a name
    wide = []
    for at, row in enumerate(top[:-1] or top):
        nameless_dates = row[0] is None and (len(row) >= width or (len(row) >= narrow and fold(row[1]) in wanted))
        if not is_remark(row) and (filled(row) >= least or nameless_dates):
            wide.append(at)
    hits = {at: len(wanted.intersection(fold(label(cell)) for cell in top[at] if cell is not None)) for at in wide}
    named = [at for at in wide if hits[at] and (hits[at] == len(wanted) or any(map(is_word, top[at])))]
    if len({tuple(top[at]) for at in named if any(map(is_value, top[at]))}) > MOST_HEADERS:
        named = [at for at in named if not any(map(is_value, top[at]))]  # the others are rows of a long file
    across = next((at for at in wide if has_periods_across(top[at])), None)
    if across is not None and not any(at <= across for at in named):
        return across
    if not named and wanted:  # a further table may have them
        named = [at for at in range(1, len(rows) - 1) if starts_block(rows, at) and filled(rows[at][1]) > 1]
        hits = {at: len(wanted.intersection(map(fold, rows[at][1]))) for at in named}
        named = [at for at in named if hits[at]]
    if named:
        return max(named, key=hits.__getitem__)
    words = [at for at in wide if any(map(is_word, top[at])) and filled(top[at]) >= width - 1]
    if not words:
        raise InputError(f"{file.name} has no row of column names. Add one above row {rows[0][0]}.")
    below = range(words[0] + 1, len(top))
    values = next((at for at in below if filled(top[at]) >= least and any(map(is_value, top[at]))), 0)
    above = [at for at in words if at < values] or words[:1]
    while len(above) > 1 and any(rows[b][0] - rows[a][0] > 1 for a, b in pairwise(above)):
        above = above[1:]
    return above[0]


def _titles(header: list[Any], above: list[list[Any]], below: list[list[Any]]) -> list[list[str]]:
    """Each column's names: that of the header first, then those of the rows around it."""
    titles = []
    spread = [list(row) for row in above]
    for row in spread:  # a merged cell has its text in its first column only
        for j in range(1, len(row)):
            row[j] = row[j - 1] if row[j] is None else row[j]
    for j, name in enumerate(header):
        others = [cell_at(row, j) for row in (*below, *(spread if name is not None else above))]
        # A last header row with one cell names the column of dates, as pandas writes it.
        dates = [row[j] for row in below[-1:] if j < len(row) and row[j] is not None and filled(row) == 1 and j == 0]
        names = [*dates, name, *(cell for cell in others if is_word(cell) and not CODES.fullmatch(cell))]
        titles.append(list(dict.fromkeys(label(cell) for cell in names if cell is not None)))
    return titles


def _filtered(stubs: list[Any], body: NumberedRows, column: str, values: list[str], file: FileContext) -> NumberedRows:
    """The series that have one of these values in a column of labels. Eurostat packs several labels into one cell."""
    places: dict[str, tuple[int, int | None]] = {fold(label(stub)): (j, None) for j, stub in enumerate(stubs)}
    for j, stub in enumerate(stubs):
        for k, name in enumerate(label(stub).partition("\\")[0].split(",")):
            places.setdefault(fold(name), (j, k))
    if fold(column) not in places:
        raise InputError(f"{file.name} has no column of labels {column!r}. {suggest(column, filter(None, stubs))}")
    place, part = places[fold(column)]
    texts = [label(cell_at(row, place)) for _, row in body]
    labels = [text if part is None else cell_at(text.split(","), part) for text in texts]
    return [body[at] for at in matching_rows(labels, column, values, file.name)]


def _transposed(header: list[Any], body: NumberedRows, file: FileContext) -> Layout:
    places = [j for j, cell in enumerate(header) if cell is not None and looks_like_period(cell)]
    body = [(number, row) for number, row in body if any(is_value(cell_at(row, j)) for j in places)]
    for column, values in file.dialect.filters.items():
        body = _filtered(header[: places[0]], body, column, values, file)
    stubs = [[label(cell_at(row, j) or "") for _, row in body] for j in range(places[0])]
    varying = [names for names in stubs if len(set(names)) > 1] or stubs
    naming = next(([names] for names in varying if len(set(names)) == len(names)), varying)
    titles = []
    for at in range(len(body)):
        parts = [part.strip() for names in varying for part in (names[at], *names[at].split(","))]
        titles.append([" ".join(names[at] for names in naming), *parts])
    file.notes.append(f"{file.name} has its periods across the columns, so each row was read as a series.")
    return Layout(
        rows=[j + 1 for j in places],
        titles=[[], *([name for name in dict.fromkeys(names) if name] for names in titles)],
        columns=[[header[j] for j in places], *([cell_at(row, j) for j in places] for _, row in body)],
        places=[1, *(number for number, _ in body)],
        across=True,
    )


def _check_overflow(body: NumberedRows, shape: Body, file: FileContext) -> None:
    """Refuse a row of text with a cell after the last column, a value cut in two, unless it is clearly a note."""
    width = len(shape.header)
    for number, row in body:
        if len(row) > width and row[width] is not None and not (is_word(row[width]) and len(shape.values) == width):
            raise InputError(
                f"{file.name}, row {number}: {len(row)} cells for {width} columns. Put quotation marks around a value "
                "that holds the separator, or give the further column a name."
            )


def _note_short_rows(header: list[Any], body: NumberedRows, file: FileContext) -> None:
    """Warn if only the last row of a text is short: the file was cut off, perhaps inside a number."""
    if len(body) > 1 and len(body[-1][1]) < len(header) <= min(len(row) for _, row in body[:-1]):
        number, row = body[-1]
        file.notes.append(
            f"Warning: row {number} of {file.name} has {len(row)} cells for {len(header)} columns. The file may be cut "
            "off, and that row's last value with it."
        )


def _without_notes(rows: list[int], titles: list[list[str]], columns: list[list[Any]], file: FileContext) -> Layout:
    """Leave out unnamed columns that hold little, and the rows that held nothing else."""
    kept = [j for j, cells in enumerate(columns) if titles[j] or filled(cells) > len(cells) / 4]
    notes = [j + 1 for j, cells in enumerate(columns) if j not in kept and filled(cells)]
    columns = [columns[j] for j in kept]
    if notes:
        file.notes.append(f"Cells beside the table of {file.name} were skipped: column {some(notes)}.")
        used = [at for at, cells in enumerate(zip(*columns, strict=True)) if cells.count(None) < len(cells)]
        rows, columns = [rows[at] for at in used], [[cells[at] for at in used] for cells in columns]
    return Layout(rows=rows, titles=[titles[j] for j in kept], columns=columns, places=[j + 1 for j in kept])


def plain_layout(rows: NumberedRows, file: FileContext, titles: list[list[str]] | None = None) -> Layout:
    """Lay out rows of which the first names the columns, unless `titles` does, and all the others are data."""
    titles = titles or _titles(rows[0][1], [], [])
    if len(rows) < 2:
        raise InputError(f"{file.name} has column names but no data rows.")
    columns = [list(cells[1:]) for cells in zip_longest(*(row for _, row in rows))]
    titles += [[] for _ in columns[len(titles) :]]
    layout = _without_notes([number for number, _ in rows[1:]], titles, columns, file)
    if not layout.rows:
        raise InputError(f"{file.name} has column names but no data rows.")
    return layout


def _ends_with_its_header(rows: NumberedRows, file: FileContext) -> bool:
    """Whether a short file names a wanted column in its last row alone, and has only words there."""
    if len(rows) > TOP:
        return False
    wanted = set(map(fold, file.wanted))
    *above, last = (wanted.intersection(fold(label(cell)) for cell in row) for _, row in rows)
    return bool(last) and not any(above) and all(map(is_word, rows[-1][1]))


def find_table(rows: NumberedRows, file: FileContext, *, from_text: bool) -> Layout:
    """The first table that has the wanted columns. What is skipped goes into the file's notes."""
    if len(rows) < 2:
        raise InputError(f"{file.name} has no data. It needs a row of column names and rows below it.")
    if _ends_with_its_header(rows, file):
        raise InputError(f"{file.name} has column names in row {rows[-1][0]}, but no data. Add rows below them.")
    at = _find_header(rows, file)
    header, below = rows[at][1], rows[at + 1 :]
    if has_periods_across(header) and not set(map(fold, file.wanted[:1])) & {fold(label(cell)) for cell in header}:
        if from_text:
            _note_short_rows(header, [(number, row) for number, row in below if any(map(is_value, row))], file)
        return _transposed(header, below, file)
    shape = Body(header, below)
    heads = takewhile(lambda row: shape.is_further_header(row) or is_remark(row), (row for _, row in below[:-1]))
    start = len(list(islice(heads, MOST_HEADERS)))
    first = at
    while first and at - first < MOST_HEADERS and not starts_block(rows, first) and filled(rows[first - 1][1]) > 1:
        first -= 1
    further = [row for _, row in below[:start] if not is_remark(row)]
    titles = _titles(header, [row for _, row in rows[first:at] if len(row) >= len(header) - 1], further)

    end = start + shape.end(below[start:])
    body = [(number, row) for number, row in below[start:end] if row != header and not is_remark(row)]
    while body and shape.is_footer(body[-1][1]):
        body.pop()
    if skipped := sorted({number for number, _ in below[:end]} - {number for number, _ in body}):
        file.notes.append(f"Rows of {file.name} skipped as headers, units, codes, notes or totals: {some(skipped)}.")
    if end < len(below):
        file.notes.append(f"{file.name} has a further table from row {below[end][0]} on, which was not read.")
    if at:
        file.notes.append(f"The column names of {file.name} were taken from row {rows[at][0]}.")
    if from_text:
        _check_overflow(body, shape, file)
        _note_short_rows(header, body, file)
    return plain_layout([rows[at], *body], file, titles)


def unique_names(layout: Layout) -> list[str]:
    """A distinct name for each column. Twins are told apart by a further header row, or else by their place."""
    firsts = Counter(names[0] for names in layout.titles if names)
    longer = Counter(" ".join(names[:2]) for names in layout.titles if names)
    unique = []
    for names, place in zip(layout.titles, layout.places, strict=True):
        where = f"(row {place})" if layout.across and names else f"(column {place})"
        if names and firsts[names[0]] == 1:
            name = names[0]
        elif len(names) > 1 and longer[" ".join(names[:2])] == 1:
            name = " ".join(names[:2])
        else:
            name = " ".join([*names[:1], where])
        unique.append(f"{name} {where}" if name in unique else name)
    return unique
