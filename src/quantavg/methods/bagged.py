"""Bagged linear quantile regression, for a reading of Lee and Shin's rival BAG."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantavg.methods.base import LinearQuantileEstimator
from quantavg.methods.design import RegressionData
from quantavg.methods.validation import Seed, generator
from quantavg.solvers.backends import get_solver
from quantavg.solvers.interface import Program, Solver


class BaggedRegression(LinearQuantileEstimator):
    """The mean of the quantile regressions on all columns, over bootstrap samples of the rows (Breiman 1996)."""

    def __init__(
        self,
        quantile: float = 0.5,
        *,
        n_estimators: int = 1000,
        solver: str | Solver = "simplex",
        random_state: Seed = None,
    ) -> None:
        self.quantile = quantile
        self.n_estimators = n_estimators
        self.solver = solver
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        design = RegressionData(*self._training_data(X, y), True)
        n = len(design.y)
        times_drawn = generator(self.random_state).multinomial(n, np.full(n, 1 / n), size=self.n_estimators)
        program = Program.regression(design.X, design.y, float(self.quantile), 1.0 * times_drawn)
        self.coef_, intercept = design.original(get_solver(self.solver).solve(program).coef.mean(axis=0))
        self.intercept_ = float(intercept)
        return self
