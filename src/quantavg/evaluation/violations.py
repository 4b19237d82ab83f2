"""Whether outcomes fall below a backtest's quantile forecasts as often as they should."""

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.protocols import RandomSplits
from quantavg.stats import coverage


def _numbered(labels: Ints) -> Ints:
    return np.unique(labels, return_inverse=True)[1]


def independent_rows(backtest: Backtest, errors: Floats) -> float:
    """The effective number of test rows in random splits, which share rows and whose groups' rows are alike."""
    _, firsts, times = np.unique(backtest.rows, return_index=True, return_counts=True)
    shares = times * backtest.weights[firsts]
    count = shares.sum() ** 2 / (shares @ shares)
    if backtest.groups is None:
        return count
    scores = coverage.normal_scores(errors[firsts])
    return count / coverage.cluster_inflation(scores, _numbered(backtest.groups[firsts]), backtest.level)


def coverage_tests(backtest: Backtest, method: str) -> dict[str, float]:
    """The p-values of the coverage tests that suit the data, by their metric."""
    forecasts, quantile, periods = backtest.predictions[method], backtest.level, backtest.places
    hits = coverage.hits_with_ties(backtest.actual, forecasts, quantile)
    errors = backtest.actual - forecasts
    if isinstance(backtest.design.protocol, RandomSplits):
        rate = float(np.average(hits, weights=backtest.weights))
        return {"kupiec_p": coverage.rate_test(rate, independent_rows(backtest, errors), quantile)}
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
