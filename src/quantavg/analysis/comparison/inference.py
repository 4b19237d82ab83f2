"""What a backtest can show: whether a lead over the benchmark is clear, and which groups stand out."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from quantavg.analysis.backtest.splitters import HoldoutSplits
from quantavg.arrays import Floats
from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.violations import independent_rows
from quantavg.stats import coverage
from quantavg.stats.accuracy import FEWEST_FORECASTS, FEWEST_VIOLATIONS, lead_chance
from quantavg.stats.standard_errors import mean

LEVEL = 0.1  # for all methods, quantiles and horizons together, and at most half of it for one of the latter


class EffectiveSample(NamedTuple):
    """The length of a backtest, against the length that a test of its quantile needs."""

    length: int  # periods, or in random splits rows
    expected: float  # independent outcomes beyond the quantile
    needed: int  # the length that it would take

    @property
    def enough(self) -> bool:
        return self.length >= self.needed


def effective_sample(backtest: Backtest) -> EffectiveSample:
    """Count the independent violations that a backtest can expect."""
    tail = min(backtest.level, 1 - backtest.level)
    errors = backtest.actual - backtest.naive[-1]
    if isinstance(backtest.design.protocol, HoldoutSplits):
        count, worth, least = len(np.unique(backtest.rows)), independent_rows(backtest, errors), 0
    else:
        shared = coverage.cluster_inflation(coverage.normal_scores(errors), backtest.places, backtest.level)
        count, worth, least = int(backtest.places.max()) + 1, len(errors) / shared / backtest.overlap, FEWEST_FORECASTS
    return EffectiveSample(
        count, worth * tail, max(math.ceil(count * FEWEST_VIOLATIONS / (worth * tail) - 1e-6), least)
    )


def _chance(backtest: Backtest, leads: Floats) -> float:
    protocol = backtest.design.protocol
    if not isinstance(protocol, HoldoutSplits):
        return lead_chance(leads, backtest.overlap)
    lead = mean(leads, overlap=protocol.test_ratio)
    return float(stdtr(len(leads) - 1, -lead.value / lead.std_error)) if lead.std_error > 0 else math.nan


def clear_winners(backtest: Backtest, sample: EffectiveSample, settings: int) -> list[str]:
    """The methods that clearly beat every forecast without predictors. A comparison has so many `settings`."""
    if not sample.enough or not backtest.methods:
        return []
    level = LEVEL / max(settings, 2) / len(backtest.methods)
    naive = [backtest.loss_of(forecasts) for forecasts in backtest.naive]

    def beats(loss: Floats, other: Floats) -> bool:
        return loss.sum() < other.sum() * (1 - 1e-9) and _chance(backtest, other - loss) < level

    return [name for name in backtest.methods if all(beats(backtest.losses[name], other) for other in naive)]


def group_rates(backtest: Backtest, method: str) -> dict[int, float]:
    """Each group's violation rate in a panel, from the one that departs most from the others."""
    assert backtest.groups is not None
    hits = coverage.hits_with_ties(backtest.actual, backtest.predictions[method], backtest.level)
    groups, places, sizes = np.unique(backtest.groups, return_inverse=True, return_counts=True)
    rates = np.bincount(places, hits) / sizes
    order = np.argsort(-np.abs(rates - hits.mean()) * np.sqrt(sizes), kind="stable")
    return dict(zip(groups[order].tolist(), rates[order].tolist(), strict=True))
