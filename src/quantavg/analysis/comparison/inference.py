"""What a backtest can show: whether a lead over the benchmark is clear, and whether a quantile covers as it should."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from quantavg.analysis.backtest.forecasts import Backtest
from quantavg.analysis.backtest.splitters import HoldoutSplits
from quantavg.arrays import Floats, Ints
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


def _numbered(labels: Ints) -> Ints:
    return np.unique(labels, return_inverse=True)[1]


def _independent_rows(backtest: Backtest, errors: Floats) -> float:
    """The effective number of test rows in random splits, which share rows and whose groups' rows are alike."""
    _, firsts, times = np.unique(backtest.rows, return_index=True, return_counts=True)
    shares = times * backtest.weights[firsts]
    count = shares.sum() ** 2 / (shares @ shares)
    if backtest.groups is None:
        return count
    scores = coverage.normal_scores(errors[firsts])
    return count / coverage.cluster_inflation(scores, _numbered(backtest.groups[firsts]), backtest.quantile)


def effective_sample(backtest: Backtest) -> EffectiveSample:
    """Count the independent violations that a backtest can expect."""
    tail = min(backtest.quantile, 1 - backtest.quantile)
    errors = backtest.actual - backtest.naive[-1]
    if isinstance(backtest.protocol, HoldoutSplits):
        count, worth, least = len(np.unique(backtest.rows)), _independent_rows(backtest, errors), 0
    else:
        shared = coverage.cluster_inflation(coverage.normal_scores(errors), backtest.places, backtest.quantile)
        count, worth, least = int(backtest.places.max()) + 1, len(errors) / shared / backtest.overlap, FEWEST_FORECASTS
    return EffectiveSample(
        count, worth * tail, max(math.ceil(count * FEWEST_VIOLATIONS / (worth * tail) - 1e-6), least)
    )


def _chance(backtest: Backtest, leads: Floats) -> float:
    protocol = backtest.protocol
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


def coverage_tests(backtest: Backtest, method: str) -> dict[str, float]:
    """The p-values of the coverage tests that suit the data, by their metric."""
    forecasts, quantile, periods = backtest.predictions[method], backtest.quantile, backtest.places
    hits = coverage.hits_with_ties(backtest.actual, forecasts, quantile)
    errors = backtest.actual - forecasts
    if isinstance(backtest.protocol, HoldoutSplits):
        rate = float(np.average(hits, weights=backtest.weights))
        return {"kupiec_p": coverage.rate_test(rate, _independent_rows(backtest, errors), quantile)}
    groups = np.zeros(len(hits), int) if backtest.groups is None else _numbered(backtest.groups)
    scores = coverage.normal_scores(errors)
    grid = np.full((periods.max() + 1, groups.max() + 1), np.nan)
    grid[periods, groups] = scores
    correlations = coverage.overlap_correlations(grid, backtest.overlap, sums=backtest.aggregated)
    if not groups.any():
        return {
            "kupiec_p": coverage.kupiec(hits, quantile, correlations),
            "christoffersen_p": coverage.christoffersen(hits, quantile, correlations),
        }
    return {
        "kupiec_p": coverage.panel_test(hits, scores, periods, quantile, correlations),
        "groups_p": coverage.groups_test(hits, scores, periods, groups, correlations),
    }


def group_rates(backtest: Backtest, method: str) -> dict[int, float]:
    """Each group's violation rate in a panel, from the one that departs most from the others."""
    assert backtest.groups is not None
    hits = coverage.hits_with_ties(backtest.actual, backtest.predictions[method], backtest.quantile)
    groups, places, sizes = np.unique(backtest.groups, return_inverse=True, return_counts=True)
    rates = np.bincount(places, hits) / sizes
    order = np.argsort(-np.abs(rates - hits.mean()) * np.sqrt(sizes), kind="stable")
    return dict(zip(groups[order].tolist(), rates[order].tolist(), strict=True))
