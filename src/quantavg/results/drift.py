"""Differences between two runs' results."""

import math
from collections.abc import Sequence

from quantavg.results.cells import Cell, CellKey

CORRECTED_TESTS = ("dm_p", "kupiec_p", "christoffersen_p")  # releases up to 5e2c565 had them at the wrong size


def _name(cell: Cell) -> str:
    fields = ("study", *CellKey._fields, "reading") if cell.reading else ("study", *CellKey._fields)
    return ",".join(map(cell.text, fields))


def drift(reference: list[Cell], results: list[Cell], tolerance: float, labels: Sequence[str] = ("data",)) -> list[str]:
    """One line for each cell that moved, appeared or vanished, among the studies and readings that were run.

    The columns in `labels` must be equal too.
    """
    parts = {(cell.study, cell.reading) for cell in results}
    before = {_name(cell): cell for cell in reference if (cell.study, cell.reading) in parts}
    after = {_name(cell): cell for cell in results}
    problems = [f"{name}: no longer computed" for name in before if name not in after]
    for name, new in after.items():
        if (old := before.get(name)) is None:
            problems.append(f"{name}: not in the reference")
            continue
        both_blank = math.isnan(old.value) and math.isnan(new.value)
        if not (both_blank or abs(new.value - old.value) <= tolerance * (1 + abs(old.value))):
            problems.append(f"{name}: {old.value:.10g} became {new.value:.10g}")
        elif changed := next((label for label in labels if old[label] != new[label]), None):
            problems.append(f"{name}: the {changed} was {old[changed]} and is {new[changed]}")
    return problems
