"""Differences between two runs' results."""

import math
from collections.abc import Sequence

from quantavg.results.cells import KEY, Row, parse_number


def _name(row: Row) -> str:
    return ",".join(row[key] for key in (*KEY, "reading") if key in row)


def _part(row: Row) -> tuple[str, str]:
    return row["study"], row.get("reading", "")


def drift(reference: list[Row], results: list[Row], tolerance: float, labels: Sequence[str] = ("data",)) -> list[str]:
    """One line for each cell that moved, appeared or vanished, among the studies and readings that were run.

    The columns in `labels` must be equal too.
    """
    parts = set(map(_part, results))
    before = {_name(row): row for row in reference if _part(row) in parts}
    after = {_name(row): row for row in results}
    problems = [f"{name}: no longer computed" for name in before if name not in after]
    for name, row in after.items():
        if name not in before:
            problems.append(f"{name}: not in the reference")
            continue
        old, new = parse_number(before[name]["value"]), parse_number(row["value"])
        changed = [label for label in labels if before[name][label] != row[label]]
        if not (abs(new - old) <= tolerance * (1 + abs(old)) or (math.isnan(old) and math.isnan(new))):
            problems.append(f"{name}: {old:.10g} became {new:.10g}")
        elif changed:
            problems.append(f"{name}: the {changed[0]} was {before[name][changed[0]]} and is {row[changed[0]]}")
    return problems
