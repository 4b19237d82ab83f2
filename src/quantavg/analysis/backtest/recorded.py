"""What is recorded of a fit: its quantile forecasts, which never cross, and the mean outcomes beyond them."""

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.fitting import FittedTask, fit_method

PREDICTIONS, SHORTFALLS = f"{__name__}.predictions", f"{__name__}.shortfalls"  # the measures
TAIL_GRID = 10  # quantiles behind an expected shortfall
_ROOTS = (np.arange(TAIL_GRID) + 0.5) / TAIL_GRID


def _rearranged(task: FittedTask) -> Floats:
    """The predictions, sorted across rising quantiles (Chernozhukov et al. 2010), as (quantiles, labels, rows)."""
    return np.sort([[fit.predictions for fit in row] for row in task.fits], axis=0)


def predictions(task: FittedTask) -> Floats:
    """The same in the target's own terms: in a panel, with each group's effect."""
    return _rearranged(task) + task.sample.effects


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
    for (fit,), (values,) in zip(task.fits, _rearranged(task), strict=True):
        assert fit.quantile is not None
        levels = tail_levels(fit.quantile)
        tail = fit_method(task.method, task.sample, quantiles=levels, seed=task.seed, solvers=task.solvers)
        means.append([tail_mean(fit.quantile, values, np.array([beyond.predictions for (beyond,) in tail]))])
    return np.array(means) + task.sample.effects
