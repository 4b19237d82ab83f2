"""Move every fitted value in its last digits, as another processor's rounding would. See `make test-processors`."""

from functools import wraps

import numpy as np

from quantavg.methods import leave_subject_out, ridge
from quantavg.methods.base import LinearQuantileEstimator
from quantavg.solvers.simplex.backend import SimplexSolver


def nudged(values, seed):
    """By up to two units in the last place. Equal calls give equal results, but equal values may part."""
    if isinstance(values, tuple):
        return type(values)(*(nudged(part, seed) for part in values))
    units = np.random.default_rng(seed).integers(-2, 3, values.size).reshape(values.shape)
    return values * (1 + units * np.finfo(float).eps)


def nudge_fits(seed):
    def nudging(function):
        @wraps(function)
        def changed(*arguments, **keywords):
            return nudged(function(*arguments, **keywords), seed)

        return changed

    for owner, name in (
        (SimplexSolver, "fit_models"),
        (SimplexSolver, "solve"),
        (LinearQuantileEstimator, "predict"),
        (ridge, "ridge_path"),
        (leave_subject_out, "smooth_candidates"),
    ):
        setattr(owner, name, nudging(getattr(owner, name)))
