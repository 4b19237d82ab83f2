"""Forecasts that use no predictor."""

import numpy as np

from quantavg.analysis.backtest.splitters import HoldoutSplits, RollingOrigins
from quantavg.arrays import Floats, Ints, sample_quantile


def _group_quantiles(y: Floats, groups: Ints, new_groups: Ints, quantile: float, otherwise: float) -> Floats:
    order = np.lexsort((y, groups))
    starts, stops = (np.searchsorted(groups[order], new_groups, side) for side in ("left", "right"))
    ranks = np.maximum(np.ceil((stops - starts) * quantile - 1e-9).astype(int) - 1, 0)
    return np.where(stops > starts, y[order][np.minimum(starts + ranks, len(y) - 1)], otherwise)


def naive_forecasts(protocol: RollingOrigins | HoldoutSplits, task: int, quantiles: tuple[float, ...]) -> Floats:
    """Forecasts without predictors, of shape (kinds, quantiles, rows).

    The first kind is the benchmark: the training rows' own quantile.

    In a panel that is the group's, which its few rows estimate so badly that pooling beats it without any signal.
    So there are two more: the quantile of all groups, and that of their deviations around each group's mean.
    """
    sample = protocol.sample(task)
    if isinstance(protocol, HoldoutSplits) or sample.groups is None or sample.new_groups is None:
        levels = [sample_quantile(sample.y, q, sample.weights) for q in quantiles]
        return np.outer(levels, np.ones(len(sample.y_new)))[None]
    groups, new = sample.groups, sample.new_groups
    y = protocol.y[protocol.trained_on(task)]
    sizes = np.bincount(groups, minlength=new.max() + 1)
    means = np.where(sizes > 0, np.bincount(groups, y, len(sizes)) / np.maximum(sizes, 1), y.mean())
    by_group = [_group_quantiles(y, groups, new, q, sample_quantile(sample.y, q)) for q in quantiles]
    pooled = [np.full(len(new), sample_quantile(y, q)) for q in quantiles]
    return np.array([by_group, pooled, [means[new] + sample_quantile(y - means[groups], q) for q in quantiles]])
