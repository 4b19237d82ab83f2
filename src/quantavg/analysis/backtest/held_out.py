"""Predictions of the training rows by fits that have not seen them, by which a cross-section is calibrated."""

from typing import TYPE_CHECKING

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.evaluation.estimators import Solvers
from quantavg.evaluation.fitting import FittedTask, fit_method
from quantavg.evaluation.protocols import Sample
from quantavg.solvers.interface import Solver

if TYPE_CHECKING:
    from quantavg.evaluation.method import Method

HELD_OUT = f"{__name__}.held_out"  # the measure
_PLAIN_REGRESSION = "quantavg.methods.regression.QuantileRegression"  # which can leave out each row exactly


def held_out_predictions(
    method: "Method", sample: Sample, *, quantiles: tuple[float, ...], seed: int, solver: str | Solver = "simplex"
) -> Floats:
    """Predict each training row from a fit that has not seen it, nor its group. A row for each quantile."""
    from quantavg.methods.calibration import cross_validated
    from quantavg.methods.regression import leave_one_out_predictions, weighted_leave_one_out

    def predict(rows: Ints, y: Floats, new: Ints) -> Floats:
        weights = None if sample.weights is None else sample.weights[rows]
        fold = Sample(sample.X[rows], y, sample.X[new], np.zeros(len(new)), weights=weights)
        refits = fit_method(method, fold, quantiles=quantiles, seed=seed, solvers=Solvers(solver))
        return np.array([fit.predictions for (fit,) in refits])

    if (method.estimator, method.options) != (_PLAIN_REGRESSION, {}) or sample.groups is not None:
        return cross_validated(predict, np.arange(len(sample.y)), sample.y, groups=sample.groups)
    if sample.weights is not None:
        return np.array([weighted_leave_one_out(sample.X, sample.y, sample.weights, q, solver) for q in quantiles])
    return np.array([leave_one_out_predictions(sample.X, sample.y, q, solver=solver) for q in quantiles])


def held_out(task: FittedTask) -> Floats:
    """The same for one task, as (quantiles, labels, rows)."""
    quantiles = tuple(fit.quantile or 0.5 for (fit,) in task.fits)
    rows = held_out_predictions(
        task.method, task.sample, quantiles=quantiles, seed=task.seed, solver=task.solvers.solver
    )
    return rows[:, None]
