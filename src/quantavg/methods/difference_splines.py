"""Leave-subject-out averaging of time series under another reading of Gao, Zhang, Wang and Zou."""

import math

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.methods.leave_subject_out import LeaveSubjectOutAveraging
from quantavg.methods.splines import SplineTerm, _unit_basis


class DifferenceSpline(SplineTerm):
    """A spline with the difference penalty of the paper's section 2.1, continued linearly beyond the training range."""

    def basis(self, x: Floats) -> Floats:
        position = (x - self.low) / self.span
        edge, splines = position.clip(0.0, 1.0), _unit_basis(self.knots, self.order)
        return splines(edge) + splines(edge, nu=1) * (position - edge)[:, None]

    def roughness(self, derivative: int, unit: float) -> Floats:
        """δ Δ'Δ with Δ = ∇/δ^q, for knots δ apart and differences ∇ of order q. The paper has it for q = order − 1."""
        spacing = self.span / unit / (self.knots + 1)
        differences = np.diff(np.eye(self.size + 1), derivative, axis=0)[:, 1:]
        return differences.T @ differences * spacing ** (1 - 2 * derivative)


class DifferenceSplineAveraging(LeaveSubjectOutAveraging):
    """LsoMA and its rivals on such splines. It needs `lag_orders`.

    A block reaches as far as the candidate's lag order, whatever the partial autocorrelations are. AIC and BIC take the
    number of columns as the degrees of freedom.
    """

    def _build_splines(self, X: Floats) -> tuple[Floats, Ints]:
        roughness, owner = super()._build_splines(X)
        derivative = self.penalty_order or self.spline_order - 1
        self._terms = [DifferenceSpline(X[:, j], self.n_knots, self.spline_order, derivative) for j in self._smooth]
        for at, (j, term) in enumerate(zip(self._smooth, self._terms, strict=True)):
            columns = 1 + X.shape[1] + np.flatnonzero(owner == at)
            roughness[np.ix_(columns, columns)] = term.roughness(derivative, self._spread[j] if self.standardize else 1)
        return roughness, owner

    def _reach(self, y: Floats, sets: list[Ints]) -> Ints:
        return np.array(self.lag_orders, np.int64)

    def _information(self, criterion: str) -> Floats:
        columns = 1 + np.array(list(map(len, self.candidates_))) + sum(term.size for term in self._terms)
        price = 2 if criterion == "aic" else math.log(len(self.held_out_residuals_))
        return super()._information(criterion) + price * (columns - self._fits.degrees_of_freedom)
