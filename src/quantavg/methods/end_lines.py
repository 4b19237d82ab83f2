"""Semiparametric averaging whose curves continue beyond the training range, which Tu, Yang and Guo leave open."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from quantavg.arrays import Floats
from quantavg.methods.local_linear import MarginalCurve
from quantavg.methods.semiparametric import SemiparametricAveraging
from quantavg.solvers.backends import get_solver
from quantavg.solvers.interface import Program

if TYPE_CHECKING:
    from quantavg.evaluation.fitting import FittedTask


@lru_cache(maxsize=256)  # the revisions of a fit share its curves
def _slope(curve: MarginalCurve, end: float) -> float:
    radius = curve.radius(np.array([end]))[0]
    near = np.abs(curve.x - end) < radius
    distances = (curve.x[near] - end) / radius
    X, y, kernel = np.column_stack([np.ones(len(distances)), distances]), curve.y[near], 1 - distances**2
    if curve.quantile is None:
        return np.linalg.lstsq(X * kernel[:, None] ** 0.5, y * kernel**0.5)[0][1] / radius
    above = np.full(len(y), curve.quantile)
    return get_solver("simplex").solve(Program(X, y, above, 1 - above, kernel[None])).coef[0, 1] / radius


def continuation(model: SemiparametricAveraging, X: Floats) -> Floats:
    """What each prediction gains if every curve follows, beyond the training range, the line fitted at its end."""
    gain = np.zeros(len(X))
    for curve, weight, x, low, high in zip(model._curves, model.weights_, X.T, X.min(0), X.max(0), strict=True):
        if weight and low < curve.x[0]:
            gain += weight * _slope(curve, curve.x[0]) * np.minimum(x - curve.x[0], 0)
        if weight and high > curve.x[-1]:
            gain += weight * _slope(curve, curve.x[-1]) * np.maximum(x - curve.x[-1], 0)
    return gain


def end_line_loss(task: "FittedTask") -> Floats:
    """The measure: each fit's loss on the test rows if its curves are continued."""
    X = task.sample.X_new
    return np.array([[fit.loss(fit.errors - continuation(fit.estimator, X)) for fit in row] for row in task.fits])
