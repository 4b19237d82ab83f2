"""One regression under many sets of row weights, as a bootstrap draws them.

Their optima lie near the unweighted one, so all share one band of rows. The others enter by their linear share of the
loss, which is exact while none of them changes side. A set for which one does is solved by itself.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import SolverError
from quantavg.solvers.interface import Program, RowBlock
from quantavg.solvers.simplex.backend import pivot, regression_rows
from quantavg.solvers.simplex.guess import radius
from quantavg.solvers.simplex.merging import is_long, solve_rows

WIDTH = 3.5  # of the band each way, in standard deviations of a fitted value
FAR = 100  # typical residuals: how far the linear share holds along each column


class Reweighted:
    def __init__(self, X: Floats, y: Floats, quantile: float) -> None:
        self._rows, self._quantile = regression_rows(X, y, quantile), quantile
        self._centre = solve_rows(self._rows, pivot).coef[0]
        self._residuals = y - X @ self._centre
        distances = np.abs(self._residuals) / self._rows.reach
        count = int(2 * WIDTH * (quantile * (1 - quantile) * X.size) ** 0.5) + 2 * X.shape[1]
        self._near = distances <= radius(distances, count)

    def __call__(self, weights: Floats) -> Floats:
        """The coefficients for each row of `weights`."""
        rows = self._rows
        coef = np.full((len(weights), rows.X.shape[1]), np.nan)
        if self._near.mean() < 1 / 3 and self._centre.all():  # a zero marks a dependent column
            with suppress(SolverError):
                coef = self._in_the_band(weights)
        elif not is_long(*rows.X.shape):
            return pivot(Program.regression(rows.X, rows.y, self._quantile, weights)).coef
        for at in np.flatnonzero(np.isnan(coef[:, 0])):
            weighted = rows._replace(above=rows.above * weights[at], below=rows.below * weights[at])
            coef[at] = solve_rows(weighted, pivot, self._centre).coef[0]
        return coef

    def _in_the_band(self, weights: Floats) -> Floats:
        """Refit under each row of weights from the rows near the fitted plane alone.

        A row outside that band keeps its side, so its loss is linear in the coefficients. The sum of those losses
        enters as two far rows for each column, one for either sign. If a refit moves an outside row across the
        plane, it need not be the optimum: its coefficients are then NaN, and the caller solves it on all rows.
        """
        X, near, residuals = self._rows.X, self._near, self._residuals
        slopes = np.where(near, 0.0, self._quantile - (residuals < 0))
        sizes, far = np.sqrt(np.einsum("ij,ij->j", X, X) / len(X)), FAR * np.median(np.abs(residuals))
        gradients = (weights * slopes) @ X / sizes
        band = Program.regression(X[near], residuals[near], self._quantile)
        band = band.with_rows(RowBlock(np.diag(sizes), far, above=1.0), RowBlock(np.diag(sizes), -far, below=1.0))
        costs = np.hstack([weights[:, near], gradients.clip(0), (-gradients).clip(0)])
        steps = pivot(replace(band, weights=costs)).coef
        crossed = ((residuals - steps @ X.T) * slopes < 0) & (weights > 0)
        unproved = (np.abs(steps) * sizes >= far / 2) | (steps == 0)  # a zero: the column may be unidentified
        steps[crossed.any(axis=1) | unproved.any(axis=1)] = np.nan
        return self._centre + steps
