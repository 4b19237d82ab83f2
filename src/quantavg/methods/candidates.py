"""The common part of Lu and Su's estimators: fit candidate models, then weight them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantavg.arrays import Floats, Ints, check_loss
from quantavg.methods.base import LinearQuantileEstimator
from quantavg.methods.design import RegressionData
from quantavg.methods.validation import Columns, check_rows
from quantavg.solvers.backends import get_solver
from quantavg.solvers.interface import NO_FOLDS, IndexSets, Solver


@dataclass(frozen=True)
class CandidateFits:
    quantile: float
    sizes: Ints  # coefficients in each model, the intercept included
    residuals: Floats  # (models, rows): in-sample, or leave-one-out where the estimator asks for that

    def mean_loss(self) -> Floats:
        return check_loss(self.residuals, self.quantile).sum(axis=1) / self.residuals.shape[1]

    def information(self, criterion: str) -> Floats:
        """2n ln(mean loss) plus 2k (AIC) or k ln n (BIC), after Machado (1993), less its minimum."""
        n = self.residuals.shape[1]
        loss = self.mean_loss()
        loss = np.maximum(loss, max(1e-12 * loss.max(), 1e-300))  # exact fits tie, so their size decides
        values = 2 * n * np.log(loss) + self.sizes * (2.0 if criterion == "aic" else np.log(n))
        return values - values.min()


class CandidateAveraging(LinearQuantileEstimator):
    """A subclass supplies `_weights`, and says whether it needs leave-one-out residuals."""

    candidates: Sequence[Columns] | None
    fit_intercept: bool
    solver: str | Solver

    def _leaves_one_out(self) -> bool:
        return False

    def _weights(self, fits: CandidateFits) -> Floats:
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        return self._fit(RegressionData(*self._training_data(X, y), self.fit_intercept))

    def _fit(self, design: RegressionData) -> Self:
        n = len(design.y)
        quantile = float(self.quantile)
        sets = self._column_sets(self.candidates, np.arange(self.n_features_in_), self.fit_intercept)
        models = design.models(sets)
        folds = NO_FOLDS
        if self._leaves_one_out():
            check_rows(n, 2, "Leaving one row out")
            folds = IndexSets.singletons(n)
        fits = get_solver(self.solver).fit_models(design.X, design.y, quantile, models, folds)
        fitted = fits.coef @ design.X.T if folds is NO_FOLDS else fits.held_out
        self.weights_ = self._weights(CandidateFits(quantile, models.sizes, design.y - fitted))
        self.candidates_ = sets
        self.candidate_coef_, self.candidate_intercept_ = design.original(fits.coef)
        self.coef_, intercept = design.original(self.weights_ @ fits.coef)
        self.intercept_ = float(intercept)
        return self

    def predict_candidates(self, X: ArrayLike) -> Floats:
        """Each candidate's predictions, of shape (n_samples, n_candidates)."""
        return self._matrix(X, fitting=False) @ self.candidate_coef_.T + self.candidate_intercept_


class ProgrammedAveraging(CandidateAveraging):
    """Averaging whose weights solve a linear program."""

    def __init__(
        self,
        quantile: float = 0.5,
        *,
        candidates: Sequence[Columns] | None = None,
        fit_intercept: bool = True,
        solver: str | Solver = "simplex",
        weight_solver: str | Solver | None = None,
    ) -> None:
        self.quantile = quantile
        self.candidates = candidates
        self.fit_intercept = fit_intercept
        self.solver = solver
        self.weight_solver = weight_solver

    def _weight_solver(self) -> Solver:
        return get_solver(self.weight_solver or self.solver)
