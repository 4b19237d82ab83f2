"""Another smoother for the mean-based rivals of Tu, Yang and Guo: Nadaraya and Watson's, cross-validated."""

import numpy as np

from quantavg.arrays import Floats
from quantavg.methods.base import first_minimum
from quantavg.methods.local_linear import MarginalCurve
from quantavg.methods.semiparametric import SemiparametricAveraging

SHARES = np.geomspace(2, 0.02, 21)  # the bandwidths tried, as shares of the column's range


class LocalConstantCurve(MarginalCurve):
    """The mean of y under the Epanechnikov kernel. By default the bandwidth has the least leave-one-out error."""

    def __init__(self, x: Floats, y: Floats, bandwidth: float) -> None:
        span = float(np.ptp(x)) or 1.0
        super().__init__(x, y, None, bandwidth or 1e-9 * span)
        if not bandwidth:
            response = self.y - self.y.mean()
            radii = np.maximum(span * SHARES[:, None], self.radius(self.x))
            weights, totals = self._sums(self.x, radii, response)
            others = (totals - response) / np.maximum(weights - 1, 1e-9)  # a row's own weight is one
            self.bandwidth = span * SHARES[first_minimum(((response - others) ** 2).sum(axis=1))]

    def _sums(self, points: Floats, radii: Floats, response: Floats) -> Floats:
        """Σ K and Σ K·response around each point. The kernel is a quadratic in x, so running sums give both."""
        centre = self.x.mean()
        x, points = self.x - centre, points - centre
        powers = np.array([np.ones(len(x)), x, x * x])
        running = np.zeros((2, 3, len(x) + 1))
        running[..., 1:] = np.cumsum([powers, powers * response], axis=2)
        inside = running.take(x.searchsorted(points + radii), axis=2)
        inside -= running.take(x.searchsorted(points - radii), axis=2)
        squares = inside[:, 2] - 2 * points * inside[:, 1] + points**2 * inside[:, 0]
        return inside[:, 0] - squares / radii**2

    def _means(self, points: Floats, response: Floats) -> Floats:
        weights, totals = self._sums(points, self.radius(points), response)
        return totals / weights


class LocalConstantAveraging(SemiparametricAveraging):
    """SMAMP and PSMAMP on such curves."""

    def _curve(self, x: Floats, y: Floats, bandwidth: float) -> MarginalCurve:
        return LocalConstantCurve(x, y, bandwidth)
