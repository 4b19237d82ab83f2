"""The figures that the papers print. They are for comparison only."""

from decimal import Decimal

from quantavg.files import project_root
from quantavg.results.cells import CellKey, read_results

Figures = dict[CellKey, Decimal | None]  # None where the paper's text is damaged


def published_figures(study: str) -> Figures:
    """None for a study whose paper has only charts."""
    path = project_root() / "data" / "published" / f"{study}.csv"
    cells = read_results(path, (*CellKey._fields, "published")) if path.exists() else []
    return {cell.key: cell.published for cell in cells}
