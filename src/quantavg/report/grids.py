"""Lay the cells of a table out in rows and columns, ready for HTML, LaTeX or the console."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

from quantavg.report.extras import MARK
from quantavg.results.cells import CONSISTENT, DIFFERS, Cell
from quantavg.results.exhibits import CellTable, TablePanel
from quantavg.results.labels import best_cells, field_name, setting_name, value_name

DIGITS = {"selected": 0, "rank": 0, "lags": 0, "mean_k": 1, "median_k": 1, "gain_percent": 2, "C": 2}
PERCENTAGES = ("winning_ratio", "loss_to_csa")


class Number(NamedTuple):
    """One number as it is shown."""

    text: str = ""
    best: bool = False  # among the methods in its setting
    differs: bool = False  # from the published figure
    consistent: bool = False  # with it, as an answer without skill would be too
    hint: str = ""  # its verdict and standard error, for a screen


class Entry(NamedTuple):
    """A number, and the one in brackets beside it."""

    main: Number = Number()
    bracket: Number = Number()


class Line(NamedTuple):
    stubs: list[str]
    entries: list[Entry]
    published: bool = False  # it has the paper's figures for the line above


@dataclass(frozen=True)
class Grid:
    """A table: blocks of lines, each under its title, which share their columns."""

    stubs: list[str]  # headings of the row labels
    headers: list[list[tuple[str, int]]]  # for each level, the labels and their spans
    blocks: list[tuple[str, list[Line]]]

    @property
    def width(self) -> int:
        return len(self.blocks[0][1][0].entries)

    @property
    def side_by_side(self) -> bool:
        """Whether it has one column of ours, and the paper's beside that."""
        return [label for label, _ in self.headers[-1]] == ["Ours", "Paper"]

    @property
    def compared(self) -> bool:
        """Whether it has any of the paper's figures."""
        return self.side_by_side or any(line.published for _, lines in self.blocks for line in lines)

    def ours(self) -> "Grid":
        """Without the paper's figures."""
        if self.side_by_side:
            headers = [[(level[0][0], 1)] for level in self.headers[:-1] or self.headers]
            blocks = [(title, [Line(line.stubs, line.entries[:1]) for line in lines]) for title, lines in self.blocks]
            return Grid(self.stubs, headers, blocks)
        return replace(self, blocks=[(title, [x for x in lines if not x.published]) for title, lines in self.blocks])


def _format(value: float, digits: int) -> str:
    if math.isnan(value):
        return ""
    value = float(f"{value:.10g}")  # as results.csv has it, so that the last bits decide no half
    text = f"{value:.{digits}f}" if abs(value) < 1e7 and digits < 9 else f"{value:.3g}"
    return text.replace("-", "−") if float(text) else text.lstrip("-")


def _grouped(table: CellTable, cells: Iterable[Cell], fields: tuple[str, ...]) -> dict[tuple[str, ...], list[Cell]]:
    """By the labels of some fields, each in the order that the table asks for or else that of first appearance."""
    groups = defaultdict(list)
    for cell in cells:
        groups[tuple(map(cell.text, fields))].append(cell)
    found = zip(fields, zip(*groups, strict=True), strict=True)
    orders = [list(dict.fromkeys([*table.only.get(name, ()), *labels])) for name, labels in found]
    return {key: groups[key] for key in sorted(groups, key=lambda key: list(map(list.index, orders, key)))}


class _Layout:
    """The entries of one table."""

    def __init__(self, table: CellTable, cells: list[Cell]) -> None:
        self.table = table
        self.cells = {cell.key: cell for cell in cells}
        rivals = [cell for cell in cells if not cell.method.endswith(MARK)]  # an extra method takes no bold from them
        self.best = {published: best_cells(rivals, published=published) for published in (False, True)}
        self.errors = not any(cell.published is not None for cell in cells)  # there is room for standard errors

    def digits(self, cell: Cell, block: list[Cell]) -> int:
        if cell.metric in ("loss", "behind_best"):  # in the user's units: four significant digits
            least = min((other.value for other in block if other.metric == "loss"), default=0.0)
            return max(0, 3 - math.floor(math.log10(least))) if least > 0 else self.table.digits
        return DIGITS.get(cell.metric, self.table.digits)

    def number(self, cell: Cell, block: list[Cell], *, published: bool) -> Number:
        if published:
            text = cell.text("published").replace("-", "−")
        else:
            text = _format(cell.value, self.digits(cell, block)) or "–"
        if cell.metric in PERCENTAGES and text:
            text = f"{cell.figure if published else cell.value:.1%}"
        if published:
            dagger = "†" if self.table.daggers and cell.fits(self.table.daggers) else ""
            return Number(dagger + text, best=cell.key in self.best[True])
        error = _format(cell.std_error, self.digits(cell, block))
        hint = "" if self.errors else cell.verdict + (error and f"; standard error {error}")
        return Number(
            text,
            best=cell.key in self.best[False],
            differs=cell.verdict == DIFFERS,
            consistent=cell.verdict == CONSISTENT,
            hint=hint,
        )

    def entry(self, cell: Cell | None, block: list[Cell], *, published: bool) -> Entry:
        if cell is None:
            return Entry()
        main = self.number(cell, block, published=published)
        if beside := self.cells.get(cell.key._replace(metric=self.table.brackets.get(cell.metric, ""))):
            return Entry(main, self.number(beside, block, published=published))
        return Entry(main, Number(_format(cell.std_error, self.digits(cell, block))) if self.errors else Number())

    def lines(self, block: list[Cell], columns: list[tuple[str, ...]]) -> list[Line]:
        """Our line for each row, and the paper's beneath it. In a table of one column they stand side by side."""
        lines, table = [], self.table
        for key, row in _grouped(table, block, table.rows).items():
            placed = {tuple(map(cell.text, table.columns)): cell for cell in row}
            stubs = [*map(value_name, table.rows, key), *(words.get(key[0], "") for words in table.about.values())]
            ours, paper = ([self.entry(placed.get(c), block, published=p) for c in columns] for p in (False, True))
            if len(columns) == 1 and not self.errors:
                lines.append(Line(stubs, ours + paper))
                continue
            lines.append(Line(stubs, ours))
            if not self.errors and any(number.text for entry in paper for number in entry):
                lines.append(Line(stubs, paper, published=True))
        return lines


def _runs(labels: Iterable[tuple[str, ...]]) -> list[tuple[str, int]]:
    return [(key[-1], len(list(run))) for key, run in groupby(labels)]


def grid(table: CellTable, cells: list[Cell]) -> Grid:
    """The whole table, from its own cells."""
    layout = _Layout(table, cells)
    shown = [cell for cell in cells if cell.fits(table.only) and cell.metric not in table.brackets.values()]
    columns = list(_grouped(table, shown, table.columns))
    names = [tuple(map(setting_name, table.columns, column)) for column in columns]
    headers = [_runs(name[: level + 1] for name in names) for level in range(len(table.columns))]
    if table.spans:
        headers.insert(0, _runs((table.spans[column[-1]],) for column in columns))
    if len(columns) == 1 and not layout.errors:
        headers = [*([(label, 2)] for ((label, _),) in headers), [("Ours", 1), ("Paper", 1)]]
    blocks = [
        (", ".join(map(setting_name, table.panels, key)), layout.lines(block, columns))
        for key, block in _grouped(table, shown, table.panels).items()
    ]
    return Grid([*map(field_name, table.rows), *table.about], headers, blocks)


def text_grid(panel: TablePanel) -> Grid:
    """Its columns of words come first, and are set as labels."""
    words = 1 + sum(isinstance(value, str) for row in panel.rows[:1] for value in row[1:])
    lines = []
    for row in panel.rows:
        lines.append(Line(row[:words], [Entry(Number(f"{x + 0.0:.4g}".replace("-", "−"))) for x in row[words:]]))
    return Grid(panel.header[:words], [[(name, 1) for name in panel.header[words:]]], [(panel.title, lines)])


def as_text(table: Grid) -> list[str]:
    """Each block for the console, without the columns that it leaves empty."""
    texts = []
    for title, lines in table.blocks:
        rows = [[*table.stubs, *(label for label, _ in table.headers[-1])]]
        for stubs, entries, _ in lines:
            rows.append([*stubs, *(f"{a.text} ({b.text})" if b.text else a.text for a, b in entries)])
        columns = []
        for at, column in enumerate(zip(*rows, strict=True)):
            align = str.ljust if at < len(table.stubs) else str.rjust
            if any(column[1:]):
                columns.append([align(text, max(map(len, column))) for text in column])
        texts.append("\n".join([title, *("  ".join(row).rstrip() for row in zip(*columns, strict=True))]))
    return [text.replace("−", "-") for text in texts]
