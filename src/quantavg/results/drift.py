"""Differences between two runs' results."""

import math

from quantavg.results.cells import KEY, Row, parse_number


def drift(reference: list[Row], results: list[Row], tolerance: float) -> list[str]:
    """One line for each cell that moved, appeared or vanished, among the studies that were run."""
    studies = {row["study"] for row in results}
    before = {",".join(row[key] for key in KEY): row for row in reference if row["study"] in studies}
    after = {",".join(row[key] for key in KEY): row for row in results}
    problems = [f"{key}: no longer computed" for key in before if key not in after]
    for key, row in after.items():
        if key not in before:
            problems.append(f"{key}: not in the reference")
            continue
        old, new = parse_number(before[key]["value"]), parse_number(row["value"])
        if not (abs(new - old) <= tolerance * (1 + abs(old)) or (math.isnan(old) and math.isnan(new))):
            problems.append(f"{key}: {old:g} became {new:g}")
        elif before[key]["data"] != row["data"]:
            problems.append(f"{key}: the data was {before[key]['data']} and is {row['data']}")
    return problems
