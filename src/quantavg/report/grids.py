"""Lay the cells of a table out in rows and columns, ready for HTML, LaTeX or the console."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from quantavg.results.cells import CONSISTENT, DIFFERS, REPRODUCED, Cell
from quantavg.results.exhibits import CellTable, TablePanel
from quantavg.results.labels import field_name, setting_name, value_name

MARKS = {REPRODUCED: "✓", CONSISTENT: "≈", DIFFERS: "≠"}
KINDS = ("ours", "s.e.", "paper", "diff.")
PIECE_LINES = 16
DIGITS = {"rank": 0, "lags": 0, "mean_k": 1, "median_k": 1, "gain_percent": 2, "C": 2}


class Entry(NamedTuple):
    text: str
    verdict: str = ""

    @property
    def mark(self) -> str:
        return MARKS.get(self.verdict, "")


class Line(NamedTuple):
    kind: str
    entries: list[Entry]


@dataclass(frozen=True)
class Grid:
    title: str
    stubs: list[str]  # headings of the row labels
    headers: list[list[tuple[str, int]]]  # for each level, the labels and their spans
    rows: list[tuple[list[str], list[Line]]]

    @property
    def width(self) -> int:
        return len(self.rows[0][1][0].entries)

    @property
    def brief_rows(self) -> list[tuple[list[str], list[Line]]]:
        """For print: where the paper's figures are shown, ours and those alone."""
        kinds = ("ours", "paper") if self.stacked else KINDS
        return [(stubs, [line for line in lines if line.kind in kinds]) for stubs, lines in self.rows]

    @property
    def pieces(self) -> list["Grid"]:
        """For print: short runs of rows, which stand side by side or break across pages."""
        lines = sum(len(lines) for _, lines in self.brief_rows)
        count = 1 if lines <= PIECE_LINES + 4 else math.ceil(lines / PIECE_LINES)
        size = math.ceil(len(self.rows) / count)
        further = ", ".join(filter(None, [self.title, "continued"]))
        starts = range(0, len(self.rows), size)
        return [replace(self, title=further if at else self.title, rows=self.rows[at : at + size]) for at in starts]

    @cached_property
    def marked(self) -> bool:
        """Whether any of its cells has a verdict."""
        return any(entry.mark for _, lines in self.rows for line in lines for entry in line.entries)

    @property
    def stacked(self) -> bool:
        """Whether its lines need their kind as a label."""
        return any(line.kind == "paper" for _, lines in self.rows for line in lines)


def _format(value: float, digits: int, sign: str = "") -> str:
    if math.isnan(value):
        return ""
    value = float(f"{value:.10g}")  # as results.csv has it, so that the last bits decide no half
    text = f"{value:{sign}.{digits}f}" if abs(value) < 1e7 and digits < 9 else f"{value:{sign}.3g}"
    return text.replace("-", "−") if float(text) else text.lstrip("+-")


def _digits(table: CellTable, cell: Cell, losses: float) -> int:
    if cell.metric in ("loss", "behind_best"):  # in the user's units: four significant digits
        return max(0, 3 - math.floor(math.log10(losses))) if losses > 0 else table.digits
    return DIGITS.get(cell.metric, table.digits)


def _entries(table: CellTable, cell: Cell, digits: int) -> list[Entry]:
    """One for each of `KINDS`."""
    error = _format(cell.std_error, digits)
    dagger = "†" if table.daggers and cell.fits(table.daggers) else ""
    return [
        Entry(_format(cell.value, digits) or "–", cell.verdict),
        Entry(error and f"({error})"),
        Entry(dagger + cell.text("published").replace("-", "−")),
        Entry(_format(cell.value - cell.figure, digits, "+")),
    ]


def _lines(table: CellTable, cells: list[Cell | None], losses: float) -> list[Line]:
    stacks = [
        _entries(table, cell, _digits(table, cell, losses)) if cell else [Entry("")] * len(KINDS) for cell in cells
    ]
    lines = [Line(kind, entries) for kind, *entries in zip(KINDS, *stacks, strict=True)]
    return [line for line in lines if any(entry.text for entry in line.entries)]


def _grouped(cells: Iterable[Cell], fields: tuple[str, ...]) -> dict[tuple[str, ...], list[Cell]]:
    """By the labels of some fields, with each field's labels in the order of their first appearance."""
    groups = defaultdict(list)
    for cell in cells:
        groups[tuple(map(cell.text, fields))].append(cell)
    orders = [list(dict.fromkeys(labels)) for labels in zip(*groups, strict=True)]
    return {key: groups[key] for key in sorted(groups, key=lambda key: list(map(list.index, orders, key)))}


def _grid(table: CellTable, title: str, cells: list[Cell]) -> Grid:
    columns = sorted(_grouped(cells, table.columns), key=lambda key: set(key).isdisjoint(table.first))
    headers = []
    for level, name in enumerate(table.columns):
        runs = groupby(column[: level + 1] for column in columns)
        headers.append([(setting_name(name, key[-1]), len(list(run))) for key, run in runs])
    losses = min((cell.value for cell in cells if cell.metric == "loss"), default=0.0)
    body = []
    for key, row in _grouped(cells, table.rows).items():
        placed = {tuple(map(cell.text, table.columns)): cell for cell in row}
        body.append((list(map(value_name, table.rows, key)), _lines(table, list(map(placed.get, columns)), losses)))
    if len(columns) == 1 and any(len(lines) > 1 for _, lines in body):
        # A single figure a row reads better with the paper's beside it than below it
        kinds = [kind for kind in KINDS if any(line.kind == kind for _, lines in body for line in lines)]
        stacks = [(stubs, {line.kind: line.entries[0] for line in lines}) for stubs, lines in body]
        body = [(stubs, [Line("ours", [stack.get(kind, Entry("")) for kind in kinds])]) for stubs, stack in stacks]
        headers = [[(label, len(kinds)) for label, _ in level] for level in headers] + [[(kind, 1) for kind in kinds]]
    return Grid(title, [field_name(name) for name in table.rows], headers, body)


def grids(table: CellTable, cells: list[Cell]) -> list[Grid]:
    """One grid for each panel, from the table's own cells."""
    panels = _grouped(cells, table.panels)
    return [_grid(table, ", ".join(map(setting_name, table.panels, key)), own) for key, own in panels.items()]


def text_grid(panel: TablePanel) -> Grid:
    stub, *names = panel.header
    body = []
    for label, *values in panel.rows:
        entries = [Entry(f"{value + 0.0:.4g}".replace("-", "−")) for value in values]
        body.append(([label], [Line("ours", entries)]))
    return Grid(panel.title, [stub], [[(name, 1) for name in names]], body)


def as_text(grid: Grid) -> str:
    """For the console, with each standard error beside its value."""
    table = [[*grid.stubs, *(label for label, _ in grid.headers[-1])]]
    for stubs, lines in grid.rows:
        stacks = zip(*(line.entries for line in lines), strict=True)
        table.append([*stubs, *(" ".join(entry.text for entry in stack).strip() for stack in stacks)])
    columns = []
    for at, texts in enumerate(zip(*table, strict=True)):
        align = str.ljust if at < len(grid.stubs) else str.rjust
        columns.append([align(text, max(map(len, texts))) for text in texts])
    rows = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join([grid.title, *rows]).replace("−", "-")
