"""Lay the cells of a table out in rows and columns, ready for HTML, LaTeX or the console."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from quantavg.results.cells import Row, field_value, parse_number
from quantavg.results.exhibits import CellTable, PlotPanel
from quantavg.results.labels import field_name, setting_name, value_name
from quantavg.results.verdicts import CONSISTENT, DIFFERS, REPRODUCED

MARKS = {REPRODUCED: "✓", CONSISTENT: "≈", DIFFERS: "≠"}
KINDS = ("ours", "s.e.", "paper", "diff.")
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
    def fits_a_page(self) -> bool:
        return sum(len(lines) + 0.2 for _, lines in self.brief_rows) < 62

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
    text = f"{value:{sign}.{digits}f}" if abs(value) < 1e7 and digits < 9 else f"{value:{sign}.3g}"
    return text.replace("-", "−") if float(text) else text.lstrip("+-")


def _digits(table: CellTable, row: Row, losses: float) -> int:
    if row["metric"] in ("loss", "behind_best"):  # in the user's units: four significant digits
        return max(0, 3 - math.floor(math.log10(losses))) if losses > 0 else table.digits
    return DIGITS.get(row["metric"], table.digits)


def _lines(table: CellTable, cells: list[Row | None], losses: float) -> list[Line]:
    lines = [Line(kind, []) for kind in KINDS]
    for row in cells:
        texts = [""] * 4
        if row:
            digits, value, published = _digits(table, row, losses), parse_number(row["value"]), row["published"]
            error = _format(parse_number(row["std_error"]), digits)
            difference = _format(value - parse_number(published), digits, "+")
            texts = [_format(value, digits) or "–", error and f"({error})", published.replace("-", "−"), difference]
        for line, text in zip(lines, texts, strict=True):
            line.entries.append(Entry(text, row["verdict"] if row and line.kind == "ours" else ""))
    return [line for line in lines if any(entry.text for entry in line.entries)]


def _keys(rows: Iterable[Row], fields: tuple[str, ...]) -> list[tuple[str, ...]]:
    """The combinations that occur, with each field's values in the order of their first appearance."""
    keys = list(dict.fromkeys(tuple(field_value(row, name) for name in fields) for row in rows))
    orders = [list(dict.fromkeys(values)) for values in zip(*keys, strict=True)]
    return sorted(keys, key=lambda key: [order.index(value) for order, value in zip(orders, key, strict=True)])


def _grid(table: CellTable, title: str, rows: list[Row]) -> Grid:
    cells = {tuple(field_value(row, name) for name in table.rows + table.columns): row for row in rows}
    columns = sorted(_keys(rows, table.columns), key=lambda key: set(key).isdisjoint(table.first))
    headers = [
        [
            (setting_name(name, key[-1]), len(list(group)))
            for key, group in groupby(column[: level + 1] for column in columns)
        ]
        for level, name in enumerate(table.columns)
    ]
    losses = min((parse_number(row["value"]) for row in rows if row["metric"] == "loss"), default=0.0)
    body = [
        (
            [value_name(name, value) for name, value in zip(table.rows, key, strict=True)],
            _lines(table, [cells.get(key + column) for column in columns], losses),
        )
        for key in _keys(rows, table.rows)
    ]
    if len(columns) == 1:  # a single figure a row reads better with the paper's beside it than below it
        kinds = [kind for kind in KINDS if any(line.kind == kind for _, lines in body for line in lines)]
        stacks = [(stubs, {line.kind: line.entries[0] for line in lines}) for stubs, lines in body]
        body = [(stubs, [Line("ours", [stack.get(kind, Entry("")) for kind in kinds])]) for stubs, stack in stacks]
        headers = [[(label, len(kinds)) for label, _ in level] for level in headers] + [[(kind, 1) for kind in kinds]]
    return Grid(title, [field_name(name) for name in table.rows], headers, body)


def grids(table: CellTable, rows: list[Row]) -> list[Grid]:
    """One grid for each panel, from the table's own rows."""
    return [
        _grid(
            table,
            ", ".join(map(setting_name, table.panels, panel)),
            [row for row in rows if tuple(field_value(row, name) for name in table.panels) == panel],
        )
        for panel in _keys(rows, table.panels)
    ]


def text_grid(panel: PlotPanel) -> Grid:
    """A panel of a `TextTable`: a label and then numbers in each row."""
    stub, *names = panel["header"]
    body = [
        ([label], [Line("ours", [Entry(f"{value + 0.0:.4g}".replace("-", "−")) for value in values])])
        for label, *values in panel["rows"]
    ]
    return Grid(panel["title"], [stub], [[(name, 1) for name in names]], body)


def as_text(grid: Grid) -> str:
    """For the console, with each standard error beside its value."""
    header = [*grid.stubs, *(label for label, _ in grid.headers[-1])]
    body = [
        [
            *stubs,
            *(
                " ".join(entry.text for entry in stack).strip()
                for stack in zip(*(n.entries for n in lines), strict=True)
            ),
        ]
        for stubs, lines in grid.rows
    ]
    widths = [max(map(len, column)) for column in zip(header, *body, strict=True)]
    lines = [
        "  ".join(
            text.ljust(width) if at < len(grid.stubs) else text.rjust(width)
            for at, (text, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in (header, *body)
    ]
    return "\n".join([grid.title, *lines]).replace("−", "-")
