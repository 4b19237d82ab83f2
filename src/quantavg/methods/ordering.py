"""Columns in the order of their marginal quantile utility."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantavg.arrays import Floats, Ints, sample_quantile
from quantavg.methods.base import Estimator
from quantavg.methods.design import RegressionData
from quantavg.solvers.backends import get_solver
from quantavg.solvers.interface import Solver


def _utility(X: Floats, y: Floats, quantile: float, solver: Solver, intercept: bool) -> Floats:
    """The mean distance between each one-column quantile regression and the sample quantile, in units of y's size."""
    design = RegressionData(X, y, intercept)
    p = X.shape[1]
    utility = np.empty(p)
    for start in range(0, p, 100):  # the solver's output is square in the number of columns
        block = np.hstack([design.X[:, : design.free], X[:, start : start + 100]])
        models = design.models(list(np.arange(block.shape[1] - design.free)[:, None]))
        fitted = solver.fit_models(block, design.y, quantile, models).coef @ block.T
        utility[start : start + 100] = np.abs(fitted - sample_quantile(design.y, quantile)).mean(axis=1)
    return utility / (np.abs(design.y).mean() or 1.0)


def order_by_utility(
    X: Floats, y: Floats, quantiles: float | Sequence[float], solver: Solver, intercept: bool = True
) -> Ints:
    """Columns by falling marginal quantile utility (He, Wang and Hong 2013), at a quantile or on average over some."""
    utility = np.mean([_utility(X, y, float(q), solver, intercept) for q in np.atleast_1d(quantiles)], axis=0)
    return np.argsort(-np.round(utility, 9), kind="stable")


class UtilityOrdering(Estimator):
    """A pipeline step that sorts the columns by their marginal quantile utility in the training rows."""

    def __init__(self, quantile: float = 0.5, *, fit_intercept: bool = True, solver: str | Solver = "simplex") -> None:
        self.fit_intercept = fit_intercept
        self.quantile = quantile
        self.solver = solver

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        self.order_ = order_by_utility(
            *self._training_data(X, y), self.quantile, get_solver(self.solver), self.fit_intercept
        )
        return self

    def transform(self, X: ArrayLike) -> Floats:
        return self._matrix(X, fitting=False)[:, self.order_]
