"""The expected shortfall: the mean outcome beyond a quantile, from fits at quantiles further out."""

import numpy as np

from quantavg.analysis.backtest.rearrangement import rearranged
from quantavg.arrays import Floats
from quantavg.evaluation.fitting import FittedTask, fit_method

SHORTFALLS = f"{__name__}.shortfalls"  # the measure
TAIL_GRID = 10  # quantiles behind an expected shortfall
_ROOTS = (np.arange(TAIL_GRID) + 0.5) / TAIL_GRID


def tail_levels(quantile: float) -> tuple[float, ...]:
    """The quantiles behind a shortfall: in the lower tail or, above the median, the upper.

    They are even in the square root of the level, so that the grid is fine where a heavy tail is steep.
    """
    return tuple((1 - (1 - quantile) * _ROOTS**2 if quantile > 0.5 else quantile * _ROOTS**2).tolist())


def tail_mean(quantile: float, predictions: Floats, tail: Floats) -> Floats:
    """The shortfall, from the predictions at the quantile and at each of its `tail_levels`."""
    return np.average((np.maximum if quantile > 0.5 else np.minimum)(tail, predictions), axis=0, weights=_ROOTS)


def shortfalls(task: FittedTask) -> Floats:
    """The shortfall of each new row, as (quantiles, labels, rows)."""
    means = []
    for (fit,), (predictions,) in zip(task.fits, rearranged(task), strict=True):
        assert fit.quantile is not None
        levels = tail_levels(fit.quantile)
        tail = fit_method(task.method, task.sample, quantiles=levels, seed=task.seed, solvers=task.solvers)
        means.append([tail_mean(fit.quantile, predictions, np.array([beyond.predictions for (beyond,) in tail]))])
    return np.array(means) + task.sample.effects
