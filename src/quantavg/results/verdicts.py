"""Whether a cell reproduces the published figure. No rule here depends on a result."""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from quantavg.files import project_root
from quantavg.results.cells import Cell, Row, cell_key

REPRODUCED, CONSISTENT, DIFFERS, NOT_COMPARABLE = "reproduced", "consistent", "differs", "not comparable"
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
    "weight": (0.1, 0),
    "weight_sd": (0, 0.25),
}
WHOLE_NUMBERS = ("rank", "median_k")  # no rounding is allowed for
# The no-skill answer, where it is not another method's published figure.
NO_SKILL = {
    "r2": "an R² of zero",
    "violation_rate": "a violation rate of τ",
    "mean_squared_error": "last month's value as the forecast",
    "median_squared_error": "last month's value as the forecast",
    "mean_k": "half the columns as k",
    "median_k": "half the columns as k",
    "weight": "all weights zero",
    "relative_fpe": "the error of the best single model",
}
READING_SUFFIX = re.compile("_(reversed|hindsight)$")  # such a row stands beside the same published figure
SHARES = ("winning_ratio", "loss_to_csa", "CF")


Figures = dict[tuple[str, ...], str]  # as printed, by the key of the cell


def published_figures(study: str) -> Figures:
    """The paper's figures for a study; none for one that has no paper."""
    path = project_root() / "data" / "published" / f"{study}.csv"
    if not path.exists():
        return {}
    with path.open(encoding="utf-8", newline="") as file:
        return {cell_key(row): row["published"] for row in csv.DictReader(file)}


def published_rows(study: str, rows: Iterable[Row]) -> list[Row]:
    """The study's rows that the paper prints, without those that show another reading beside one."""
    figures = published_figures(study)
    return [row for row in rows if row["study"] == study and figures.get(cell_key(row))]


def verdict(cell: Cell, published: str) -> str:
    """The verdict of one cell by itself."""
    if not published or not cell.comparable or cell.data == "stand-in" or not math.isfinite(cell.value):
        return NOT_COMPARABLE
    figure, rounding = float(published), 0.5 * 10.0 ** -len(published.partition(".")[2]) + 1e-12
    if cell.metric in WHOLE_NUMBERS:
        rounding = 0.0
    same_sign = cell.value * figure >= 0
    gap, few = abs(cell.value - figure), cell.draws < cell.paper_count / 4
    if not cell.paper_count or math.isnan(cell.std_error):
        if few or cell.metric not in TOLERANCES:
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
    if few:
        return CONSISTENT
    return REPRODUCED if same_sign else DIFFERS


class Judged(NamedTuple):
    cell: Cell
    published: str
    verdict: str
    chance: float  # the share of the no-skill answers that the cell's rule lets pass
    demoted: bool  # within its tolerance, but so would most no-skill answers be

    def row(self, study: str) -> Row:
        return self.cell.row(study) | {"published": self.published, "verdict": self.verdict}


def no_skill_name(cell: Cell) -> str:
    """In words, what `_no_skill_answers` gives."""
    return NO_SKILL.get(cell.metric, "another method's published figure" if cell.method else "zero")


def _no_skill_answers(cell: Cell, others: list[float]) -> list[float]:
    if cell.no_skill is not None:
        return [cell.no_skill]
    if cell.metric == "violation_rate" and cell.quantile:
        return [cell.quantile]
    return others if others and cell.metric not in NO_SKILL else [0.0]


def judge(cells: Iterable[Cell], figures: Figures) -> list[Judged]:
    """Verdicts. Where no-skill answers pass most cells of a measure in an exhibit, a pass is only `consistent`."""
    settings: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for (*setting, method, metric), figure in figures.items():
        if figure:
            settings[*setting, metric][method] = float(figure)
    judged, chances = [], defaultdict(list)
    for cell in cells:
        *setting, method, metric = cell.key
        metric = READING_SUFFIX.sub("", metric)
        published = figures.get((*setting, method, metric), "")
        outcome, chance = verdict(cell, published), 0.0
        if outcome != NOT_COMPARABLE:
            others = [figure for name, figure in settings[*setting, metric].items() if name != method]
            answers = _no_skill_answers(cell, others)
            chance = fmean(verdict(cell._replace(value=answer), published) != DIFFERS for answer in answers)
            chances[cell.exhibit, cell.metric, cell.quantile].append(chance)
        judged.append(Judged(cell, published, outcome, chance, demoted=False))
    for at, (cell, *_) in enumerate(judged):
        if judged[at].verdict == REPRODUCED and fmean(chances[cell.exhibit, cell.metric, cell.quantile]) > 0.5:
            judged[at] = judged[at]._replace(verdict=CONSISTENT, demoted=True)
    return judged
