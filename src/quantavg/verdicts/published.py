"""The figures that the papers print. They are for comparison only."""

from decimal import Decimal

from quantavg.files import project_root
from quantavg.results.cells import Cell, CellKey, read_csv

Figures = dict[CellKey, Decimal | None]  # None where the paper's text is damaged


def _noted_cells(study: str) -> list[tuple[Cell, str]]:
    path = project_root() / "data" / "published" / f"{study}.csv"
    if not path.exists():
        return []
    return read_csv(path, (*CellKey._fields, "published"), lambda row: (Cell.from_row(row), row.get("note", "")))


def published_figures(study: str) -> Figures:
    """The figures that a study's paper prints, by cell. There are none if it has only charts."""
    return {cell.key: cell.published for cell, _ in _noted_cells(study)}


def blank_figures(study: str) -> list[tuple[Cell, str]]:
    """The cells whose figure could not be read, each with the reason."""
    return [(cell, note) for cell, note in _noted_cells(study) if cell.published is None]
