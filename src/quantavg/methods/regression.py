"""Linear quantile regression and its leave-one-out predictions."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array

from quantavg.arrays import Floats
from quantavg.methods.base import LinearQuantileEstimator, is_plain, reject_text, response
from quantavg.methods.design import RegressionData
from quantavg.methods.validation import check_extremes, check_finite, check_quantile, check_rows, check_weights
from quantavg.solvers.backends import get_solver
from quantavg.solvers.interface import IndexSets, Program, Solver


class QuantileRegression(LinearQuantileEstimator):
    """Linear quantile regression (Koenker and Bassett 1978): the exact minimiser of Σ ρ_τ(y − a − x'b).

    Parameters
    ----------
    quantile : float
        τ, strictly between 0 and 1.
    fit_intercept : bool
    solver : {"simplex", "cbc"}

    Attributes
    ----------
    coef_ : ndarray of shape (n_features,)
        Zero for a column that is a combination of the intercept and earlier columns.
    intercept_ : float
    """

    _extremes_per_row = 1

    def __init__(self, quantile: float = 0.5, *, fit_intercept: bool = True, solver: str | Solver = "simplex") -> None:
        self.quantile = quantile
        self.fit_intercept = fit_intercept
        self.solver = solver

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """`sample_weight` multiplies each row's loss: a weight of two is the row twice."""
        X, y = self._training_data(X, y)
        solver = get_solver(self.solver)
        quantile = float(self.quantile)
        if sample_weight is None:
            design = RegressionData(X, y, self.fit_intercept)
            coef = solver.fit_models(design.X, design.y, quantile, design.all_columns()).coef
        else:
            weights = check_weights(sample_weight, len(y))
            used = weights > 0
            design = RegressionData(X[used], y[used], self.fit_intercept)
            coef = solver.solve(
                Program.regression(design.X, design.y, quantile, weights[None, used] / weights.max())
            ).coef
        self.coef_, intercept = design.original(coef[0])
        self.intercept_ = float(intercept)
        return self


def leave_one_out_predictions(
    X: ArrayLike, y: ArrayLike, quantile: float = 0.5, *, fit_intercept: bool = True, solver: str | Solver = "simplex"
) -> Floats:
    """Predict each row from a quantile regression on all the other rows.

    Prediction i is that of `QuantileRegression` fitted without row i, also where the optimum is not
    unique, and so does not depend on ``y[i]``.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_features)
    y : array-like of shape (n_samples,)
    quantile, fit_intercept, solver
        As in `QuantileRegression`.

    Returns
    -------
    ndarray of shape (n_samples,)
    """
    quantile = check_quantile(quantile)
    matrix: Any = X
    if not is_plain(X, 2):
        reject_text(X)
        least = 0 if fit_intercept else 1
        matrix = check_array(X, dtype=np.float64, ensure_all_finite=False, ensure_min_features=least)
    check_finite(matrix, "X", getattr(X, "columns", None))
    check_rows(len(matrix), 2, "Leaving one row out")
    target = response(y, matrix)
    check_extremes(matrix, target, columns=getattr(X, "columns", None), allowed=QuantileRegression._extremes_per_row)
    design = RegressionData(matrix, target, fit_intercept)
    rows = IndexSets.singletons(len(matrix))
    fits = get_solver(solver).fit_models(design.X, design.y, quantile, design.all_columns(), rows)
    return fits.held_out[0] + design.level
