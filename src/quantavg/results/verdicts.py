"""Whether a cell reproduces the published figure. No rule here depends on a result."""

import csv
import math

from quantavg.files import project_root
from quantavg.results.cells import KEY, Cell, Row

REPRODUCED, CONSISTENT, DIFFERS, NOT_COMPARABLE = "reproduced", "consistent", "differs", "not comparable"
STANDARD_ERRORS = 3

# For cells without Monte Carlo error: (absolute, relative to the published figure). Rounding comes on top.
TOLERANCES = {
    "r2": (0.02, 0),
    "violation_rate": (0.02, 0),
    "mean_k": (0.5, 0),
    "median_k": (0.5, 0),
    "rank": (0, 0),
    "correlation": (0, 0),
    "mean": (0, 0),
    "median": (0, 0),
    "std": (0, 0),
    "adf_p": (0.01, 0),
    "mean_squared_error": (0, 0.15),
    "median_squared_error": (0, 0.15),
    "weight": (0.1, 0),
    "weight_sd": (0, 0.25),
}
SHARES = ("winning_ratio", "loss_to_csa", "CF")


def published_figures(study: str) -> dict[tuple[str, ...], str]:
    path = project_root() / "data" / "published" / f"{study}.csv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {tuple(row[key] for key in KEY[1:]): row["published"] for row in csv.DictReader(file)}


def verdict(cell: Cell, published: str) -> str:
    if not published or not cell.comparable or cell.data == "stand-in" or not math.isfinite(cell.value):
        return NOT_COMPARABLE
    figure, rounding = float(published), 0.5 * 10.0 ** -len(published.partition(".")[2]) + 1e-12
    gap, few = abs(cell.value - figure), cell.draws < cell.paper_count / 4
    if not cell.paper_count or math.isnan(cell.std_error):
        if few or cell.metric not in TOLERANCES:
            return NOT_COMPARABLE
        absolute, relative = TOLERANCES[cell.metric]
        return REPRODUCED if gap <= absolute + relative * abs(figure) + rounding else DIFFERS
    # The paper's draws are taken to vary as ours do. A share's variance follows from the pooled share.
    variance = cell.std_error**2 * cell.draws
    if cell.metric in SHARES:
        pooled = (cell.value * cell.draws + figure * cell.paper_count) / (cell.draws + cell.paper_count)
        variance = pooled * (1 - pooled)
    if gap > STANDARD_ERRORS * math.sqrt(variance * (1 / cell.draws + 1 / cell.paper_count)) + rounding:
        return DIFFERS
    return CONSISTENT if few else REPRODUCED


def judged_rows(study: str, cells: list[Cell]) -> list[Row]:
    """Rows for `results.csv`. A figure for a sign-reversed loss stands beside the same published one."""
    figures, rows = published_figures(study), [cell.row(study) for cell in cells]
    for cell, row in zip(cells, rows, strict=True):
        key = (*(row[column] for column in KEY[1:-1]), cell.metric.removesuffix("_reversed"))
        row["published"] = figures.get(key, "")
        row["verdict"] = verdict(cell, row["published"])
    return rows
