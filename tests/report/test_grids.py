from dataclasses import replace
from decimal import Decimal

from quantavg.report.grids import grids
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable


def row(method, value, published):
    cell = Cell(
        exhibit="table_5",
        design={"n": 0},
        quantile=0.5,
        method=method,
        metric="r2",
        value=value,
        std_error=0.01,
        data="original",
    )
    return replace(cell, published=Decimal(published))


def test_a_table_shows_ours_the_error_the_paper_and_the_difference():
    (grid,) = grids(
        CellTable(key="table_5", title="", rows=("n",)), [row("JMA", 0.25, "0.30"), row("QRIC", -0.5, "0.10")]
    )
    assert grid.headers == [[("JMA", 1), ("QRIC", 1)]]
    texts = [[entry.text for entry in line.entries] for line in grid.rows[0][1]]
    assert texts == [["0.250", "−0.500"], ["(0.010)", "(0.010)"], ["0.30", "0.10"], ["−0.050", "−0.600"]]
