"""QMA for the studies of its paper, which set its tunings side by side."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantavg.arrays import Floats, Ints
from quantavg.methods.base import StagedEstimator, first_minimum
from quantavg.methods.penalized import TUNINGS, PenalizedAveraging
from quantavg.methods.penalized_weights import WeightCriterion
from quantavg.methods.validation import check_choice


class PenalizedTunings(PenalizedAveraging, StagedEstimator):
    """QMA that can be revised to its other tuning, since both rest on the same fits in the folds."""

    _revisable = ("tuning", "weight_solver")

    def _tune(self, grid: Floats, criteria: list[WeightCriterion], X: Floats, y: Floats, folds: list[Ints]) -> Floats:
        self._penalties, self._curves = grid, np.zeros((len(TUNINGS), len(grid)))
        for criterion, rows in zip(criteria, folds, strict=True):
            self._curves += self._held_out(grid, criterion, X.take(rows, axis=0), y[rows], TUNINGS)
        return self._chosen()

    def _chosen(self) -> Floats:
        curve = self._curves[TUNINGS.index(check_choice("tuning", self.tuning, TUNINGS))]
        return self._penalties[first_minimum(curve), None]

    def _conclude(self, final: WeightCriterion, chosen: Floats) -> None:
        self._final = final
        super()._conclude(final, chosen)

    def _finish(self) -> None:
        self._conclude(self._final, self._chosen())

    def _features(self, X: Floats, users: Sequence[Self]) -> Floats:
        return X

    def _combine(self, features: Floats) -> Floats:
        return features @ self.coef_ + self.intercept_

    def predict_grid(self, X: ArrayLike) -> Floats:
        """Predict under each pair of penalties, one column each, to bound what any tuning could gain."""
        weights = self._minimise(self._final, self._penalties, self.solver)
        return self._final.predict(self._matrix(X, fitting=False)) @ weights.T
