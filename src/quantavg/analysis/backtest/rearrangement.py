"""Quantile forecasts that never cross."""

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.fitting import FittedTask

PREDICTIONS = f"{__name__}.predictions"  # the measure


def rearranged(task: FittedTask) -> Floats:
    """The predictions, sorted across rising quantiles (Chernozhukov et al. 2010), as (quantiles, labels, rows)."""
    return np.sort([[fit.predictions for fit in row] for row in task.fits], axis=0)


def predictions(task: FittedTask) -> Floats:
    """The same in the target's own terms: in a panel, with each group's effect."""
    return rearranged(task) + task.sample.effects
