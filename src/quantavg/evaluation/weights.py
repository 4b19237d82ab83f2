"""A fit's averaging weights, packed into numbers that a shard can hold. `candidates` reads them."""

from typing import TYPE_CHECKING

import numpy as np

from quantavg.arrays import Floats, stacked

if TYPE_CHECKING:
    from quantavg.evaluation.fitting import FittedTask
    from quantavg.evaluation.measures import Fit

WEIGHTS = f"{__name__}.weights"  # the measure
BITS = 48  # columns to a number, all of which a double holds exactly
_POWERS = 2.0 ** np.arange(BITS)


def _packed(fit: "Fit") -> Floats:
    estimator, columns = fit.estimator, fit.sample.X.shape[1]
    words = columns // BITS + 1
    if hasattr(estimator, "marginal_curve"):  # it weights a curve of each column
        sets = list(np.arange(columns)[:, None])
    else:
        sets = getattr(estimator, "candidates_", [])
    if not len(sets):
        return np.empty((0, 1 + words))
    members = np.zeros((len(sets), words * BITS))
    held = np.concatenate(sets).astype(int)
    members[np.arange(len(sets)).repeat(list(map(len, sets))), held if fit.order is None else fit.order[held]] = 1
    members[:, list(getattr(estimator, "smooth", ()))] = 1  # every candidate has a spline of these
    return np.column_stack([estimator.weights_, members.reshape(len(sets), words, BITS) @ _POWERS])


def weights(task: "FittedTask") -> Floats:
    """For each quantile and label, a row for each candidate: its weight, and then its columns as the bits of numbers.

    A method that averages nothing has no rows.
    """
    return stacked([stacked(list(map(_packed, row))) for row in task.fits])
