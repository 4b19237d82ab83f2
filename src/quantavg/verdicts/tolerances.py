"""Whether a cell reproduces the published figure. No rule here depends on a result."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean

from quantavg.results.cells import CONSISTENT, DIFFERS, NOT_COMPARABLE, REPRODUCED, Cell, CellKey
from quantavg.verdicts.published import Figures

STANDARD_ERRORS = 3

# For cells without Monte Carlo error: (absolute, relative to the published figure). Rounding comes on top.
TOLERANCES = {
    "r2": (0.02, 0),
    "violation_rate": (0.02, 0),
    "mean_k": (0.5, 0),
    "median_k": (0, 0),
    "rank": (0, 0),
    "correlation": (0, 0),
    "mean": (0, 0),
    "median": (0, 0),
    "std": (0, 0),
    "adf_p": (0.01, 0),
    "mean_squared_error": (0, 0.15),
    "median_squared_error": (0, 0.15),
    "mean_squared_error_se": (0, 0.25),
    "median_squared_error_se": (0, 0.25),
    "weight": (0.1, 0),
    "weight_sd": (0, 0.25),
}
WHOLE_NUMBERS = ("rank", "median_k")  # no rounding is allowed for
# Measures whose no-skill answer is zero, unless the cell has its own. For the others it is another method's figure.
ZERO_IS_NO_SKILL = ("r2", "weight")
READING_SUFFIX = re.compile("_(reversed|hindsight)$")  # such a row stands beside the same published figure
SHARES = ("winning_ratio", "loss_to_csa", "CF")


def verdict(cell: Cell) -> str:
    """The verdict of one cell by itself, against its published figure."""
    if cell.published is None or not cell.comparable or cell.data == "stand-in" or not math.isfinite(cell.value):
        return NOT_COMPARABLE
    figure = cell.figure
    rounding = 0.0 if cell.metric in WHOLE_NUMBERS else 0.5 * 10.0 ** int(cell.published.as_tuple().exponent) + 1e-12
    same_sign = cell.value * figure >= 0
    gap = abs(cell.value - figure)
    if cell.few_draws and cell.data == "simulated":
        return NOT_COMPARABLE
    if not cell.paper_count or math.isnan(cell.std_error):
        if cell.few_draws or cell.metric not in TOLERANCES:
            return NOT_COMPARABLE
        absolute, relative = TOLERANCES[cell.metric]
        return REPRODUCED if same_sign and gap <= absolute + relative * abs(figure) + rounding else DIFFERS
    # The paper's draws are taken to vary as ours do. A share's variance follows from the pooled share.
    variance = cell.std_error**2 * cell.draws
    if cell.metric in SHARES:
        pooled = (cell.value * cell.draws + figure * cell.paper_count) / (cell.draws + cell.paper_count)
        variance = pooled * (1 - pooled)
    if gap > STANDARD_ERRORS * math.sqrt(variance * (1 / cell.draws + 1 / cell.paper_count)) + rounding:
        return DIFFERS
    if cell.few_draws:
        return CONSISTENT
    return REPRODUCED if same_sign else DIFFERS


def _no_skill_answers(cell: Cell, others: list[float]) -> list[float]:
    if cell.no_skill is not None:
        return [cell.no_skill]
    if cell.metric == "violation_rate" and cell.quantile:
        return [cell.quantile]
    return others if others and cell.metric not in ZERO_IS_NO_SKILL else [0.0]


def judge(cells: Iterable[Cell], figures: Figures) -> list[Cell]:
    """Give each cell its published figure and verdict.

    Where answers without skill pass most cells of a measure in an exhibit, a pass is only `consistent`.
    """
    settings: dict[CellKey, dict[str, float]] = defaultdict(dict)
    for key, figure in figures.items():
        if figure is not None:
            settings[key._replace(method="")][key.method] = float(figure)
    judged = []
    chances = defaultdict(list)
    for cell in cells:
        key = cell.key._replace(metric=READING_SUFFIX.sub("", cell.metric))
        cell = replace(cell, published=figures.get(key))
        if (outcome := verdict(cell)) != NOT_COMPARABLE:
            others = [figure for name, figure in settings[key._replace(method="")].items() if name != cell.method]
            passes = [verdict(replace(cell, value=answer)) != DIFFERS for answer in _no_skill_answers(cell, others)]
            cell = replace(cell, verdict=outcome)
            chances[cell.exhibit, cell.metric, cell.quantile].append(fmean(passes))
        judged.append(cell)
    for at, cell in enumerate(judged):
        if cell.verdict == REPRODUCED and fmean(chances[cell.exhibit, cell.metric, cell.quantile]) > 0.5:
            judged[at] = replace(cell, verdict=CONSISTENT)
    return judged
