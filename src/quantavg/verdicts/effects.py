"""Whether a lead is real: one effect over all of a claim's settings, and a two-sided test of it."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.results.cells import Cell
from quantavg.stats.accuracy import FEWEST_VIOLATIONS
from quantavg.stats.standard_errors import cosine_variance

DEFICIT, UNCLEAR, LEAD = STRENGTHS = "clear deficit", "no clear difference", "clear lead"
LEVEL = 0.05  # two-sided, shared among the rivals
FEWEST_TASKS = 10  # below this a standard error is itself too uncertain to test with


class Lead(NamedTuple):
    """A method's lead over one rival in one setting."""

    cell: Cell  # the method's own, which says on which months or draws
    terms: Floats  # one for each of them, with the lead as their mean


@dataclass(frozen=True, kw_only=True)
class Effect:
    """The mean lead over the settings, in percent."""

    value: float | None = None
    std_error: float | None = None
    margin: float | None = None  # how far from zero it must be to be clear
    strength: str = UNCLEAR
    rival: str = ""  # none where the method stands against a benchmark
    published: float | None = None  # the paper's own lead on the same cells
    published_rival: str = ""  # its closest


def _variance(leads: Sequence[Lead]) -> tuple[float, float]:
    """The variance of the sum of the leads, and its degrees of freedom. Terms of one month or draw are added first."""
    shared = defaultdict(list)
    for lead in leads:
        shared[None if lead.cell.serial else lead.cell.stream].append(lead)
    parts = []
    for stream, members in shared.items():
        _, places = np.unique(np.concatenate([lead.cell.tasks for lead in members]), return_inverse=True)
        shares = [(lead.terms - lead.terms.mean()) / len(lead.terms) for lead in members]
        sums = np.bincount(places, np.concatenate(shares)).astype(float)
        parts.append(cosine_variance(sums) if stream is None else (sums.var(ddof=1) * len(sums), len(sums) - 1))
    total = sum(variance for variance, _ in parts)
    spread = sum(variance**2 / freedom for variance, freedom in parts)
    return total, total**2 / spread if spread else math.inf


def _testable(leads: Sequence[Lead]) -> bool:
    if leads[0].cell.serial:
        tail = min(min(quantile, 1 - quantile) for quantile in (lead.cell.quantile or 0.5 for lead in leads))
        return max(len(lead.terms) for lead in leads) * tail >= FEWEST_VIOLATIONS
    return min(len(lead.terms) for lead in leads) >= FEWEST_TASKS


def _against(rival: str, leads: Sequence[Lead], rivals: int) -> Effect:
    from scipy.special import stdtrit

    value = fmean(lead.terms.mean() for lead in leads)
    if not _testable(leads):
        return Effect(value=value, rival=rival)
    variance, freedom = _variance(leads)
    std_error = math.sqrt(variance) / len(leads)
    margin = std_error * float(stdtrit(freedom, 1 - LEVEL / 2 / rivals))
    strength = UNCLEAR if abs(value) <= margin + 1e-9 else LEAD if value > 0 else DEFICIT
    return Effect(value=value, std_error=std_error, margin=margin, strength=strength, rival=rival)


def each_effect(leads: Mapping[str, Sequence[Lead]]) -> list[Effect]:
    """Test the mean lead over each rival, at a level that is shared among them."""
    return [_against(rival, over, len(leads)) for rival, over in leads.items()]


def pooled_effect(leads: Mapping[str, Sequence[Lead]], place: int = 1) -> Effect:
    """Test the mean lead over each rival, and return the closest one's or, for a `place` of 2, the next.

    So a lead is clear only if it is clear over every rival, and a deficit if it is clear against one.
    """
    return sorted(each_effect(leads), key=lambda effect: (STRENGTHS.index(effect.strength), effect.value))[place - 1]
