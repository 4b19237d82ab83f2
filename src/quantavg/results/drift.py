"""Differences between two runs' results."""

import math
from collections.abc import Sequence

from quantavg.earlier import LATER_RESULTS
from quantavg.results.cells import SEEDS, Cell, CellKey


def _name(cell: Cell) -> str:
    fields = ("study", *CellKey._fields, "reading") if cell.reading else ("study", *CellKey._fields)
    return ",".join(map(cell.text, fields))


def _part(cell: Cell) -> tuple[str, str, bool]:
    """What a scale runs or leaves out as a whole."""
    return cell.study, cell.reading, cell.exhibit == SEEDS


def _marks(cell: Cell) -> set[tuple[str, str]]:
    method = "" if cell.exhibit == "tests" else cell.method  # the tests have always had the benchmark
    return {(cell.study, name) for name in (cell.exhibit, method, cell.reading)}


def drift(reference: list[Cell], results: list[Cell], tolerance: float, labels: Sequence[str] = ("data",)) -> list[str]:
    """One line for each cell that moved, appeared or vanished, among the studies, readings and seeds that were run.

    The columns in `labels` must be equal too.
    """
    parts, seeded = set(map(_part, results)), {cell.study for cell in reference if cell.exhibit == SEEDS}
    lacking = LATER_RESULTS - {mark for cell in reference for mark in _marks(cell)}
    results = [cell for cell in results if lacking.isdisjoint(_marks(cell))]
    before = {_name(cell): cell for cell in reference if _part(cell) in parts}
    after = {_name(cell): cell for cell in results if cell.exhibit != SEEDS or cell.study in seeded}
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
