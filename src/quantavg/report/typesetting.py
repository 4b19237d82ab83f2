"""How large a table can be set on a page. Its type is never below seven points."""

from dataclasses import replace
from typing import NamedTuple

from quantavg.report.grids import Entry, Grid

SIZES = (8.5, 7.5, 7.0)  # in points, as are the widths
UPRIGHT, TURNED = 495, 690  # the room for a table, and on a page that is turned
PAGE_LINES, TURNED_LINES = 72, 44  # that a page holds
UNBROKEN = 26  # a table of no more lines stays on one page
_NARROW = {**dict.fromkeys(" .,", 0.25), **dict.fromkeys("()iljtfr", 0.33), "%": 0.85, "−": 0.8}


class Setting(NamedTuple):
    """One piece of a table as it is set."""

    grid: Grid
    size: float
    gap: float  # on each side of a column
    turned: bool = False

    @property
    def unbroken(self) -> bool:
        return sum(len(lines) + 1 for _, lines in self.grid.blocks) <= UNBROKEN


def _ems(text: str) -> float:
    """The width of a text in Times, over its size."""
    return sum(_NARROW.get(letter, 0.72 if letter.isupper() else 0.5) for letter in text)


def _text(entry: Entry) -> str:
    return f"{entry.main.text} ({entry.bracket.text})" if entry.bracket.text else entry.main.text


def _width(grid: Grid) -> tuple[float, int]:
    """The sum of the columns' widths over the type's size, and their number."""
    rows = [[*grid.stubs, *(label for label, span in grid.headers[-1] for _ in range(span))]]
    rows += [[*line.stubs, *map(_text, line.entries)] for _, lines in grid.blocks for line in lines]
    widths = [max(map(_ems, column)) for column in zip(*rows, strict=True)]
    return sum(widths), len(widths)


def pieces(grid: Grid, most: int) -> list[Grid]:
    """The table itself or, if it has more lines than that, its blocks in runs that fit."""
    if sum(len(lines) + 1 for _, lines in grid.blocks) <= most:
        return [grid]
    starts = ((title, lines, at) for title, lines in grid.blocks for at in range(0, len(lines), most))
    return [replace(grid, blocks=[(title, lines[at : at + most])]) for title, lines, at in starts]


def settings(grid: Grid) -> list[Setting]:
    """The largest type in which the table fits the page or, failing that, its pieces on turned pages."""
    ems, columns = _width(grid)
    for room, turned in ((UPRIGHT, False), (TURNED, True)):
        for size in SIZES:
            if (gap := (room - size * ems) / (2 * columns)) >= 2:
                return [
                    Setting(part, size, min(gap, 7), turned)
                    for part in (pieces(grid, TURNED_LINES) if turned else [grid])
                ]
    return [Setting(part, SIZES[-1], 2, turned=True) for part in pieces(grid, TURNED_LINES)]
