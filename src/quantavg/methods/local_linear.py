"""Local linear regression of y on one column, for a quantile or the mean."""

from statistics import NormalDist

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.buffers import padded
from quantavg.solvers.interface import Program, Solver
from quantavg.solvers.local_fits import kernel_weights, local_means, window_radii

CELLS = 40_000  # points times rows in one batch of local fits


def rule_of_thumb(x: Floats, y: Floats) -> float:
    """Fan and Gijbels' (1996, section 4.2) least-squares bandwidth for the Epanechnikov kernel.

    Noise and curvature come from a global quartic. The result is at most ten times the range of sorted x.
    """
    span = x[-1] - x[0]
    degree = min(4, int(np.count_nonzero(x[1:] > x[:-1])), len(x) - 2)
    if degree < 2:
        return float(10 * span or 1.0)
    powers = np.polynomial.polynomial.polyvander(2 * (x - x[0]) / span - 1, degree)
    centred = y - y.mean()
    coef = np.linalg.lstsq(powers, centred)[0]
    variance = np.sum((centred - powers @ coef) ** 2) / (len(x) - degree - 1)
    order = np.arange(2, degree + 1)
    curvature = np.sum((powers[:, :-2] @ (coef[2:] * order * (order - 1))) ** 2)
    return float(span * min(1.719 * (2 * variance / curvature) ** 0.2 / 2 if curvature > 0 else 10, 10))


def quantile_factor(quantile: float) -> float:
    """The ratio of the quantile bandwidth to the least-squares one (Yu and Jones 1998)."""
    density = NormalDist().pdf(NormalDist().inv_cdf(quantile))
    return (quantile * (1 - quantile) / density**2) ** 0.2


class MarginalCurve:
    """The τ-quantile of y given x or, if `quantile` is None, its mean."""

    def __init__(self, x: Floats, y: Floats, quantile: float | None, bandwidth: float | None = None) -> None:
        order = x.argsort(kind="stable")
        self.x, self.y, self.quantile = x[order], y[order], quantile
        factor = 1.0 if quantile is None else quantile_factor(quantile)
        self.bandwidth = bandwidth or factor * rule_of_thumb(self.x, self.y)

    def radius(self, points: Floats) -> Floats:
        """The bandwidth at rising points, widened to take in ten rows and a neighbour on each side."""
        radii = np.empty(len(points))
        window_radii(points, self.x, float(self.bandwidth or 1e-12 * (self.x[-1] - self.x[0])), radii)
        return radii

    def __call__(self, points: Floats, solver: Solver) -> Floats:
        """The curve at `points`, which are clamped to the training range."""
        points, back = np.unique(points.clip(self.x[0], self.x[-1]), return_inverse=True)
        radius, values, level = self.radius(points), np.empty(len(points)), self.y[len(self.y) // 2]
        if self.quantile is None:
            x, y = np.full(padded(len(self.x)), self.x[-1] + 2 * radius.max()), np.zeros(padded(len(self.x)))
            x[: len(self.x)], y[: len(self.x)] = self.x, self.y - level
            local_means(points, radius, x, y, values)
            return values[back] + level
        batch = max(CELLS // len(self.x), 64)
        first, stop = self.x.searchsorted(points - radius).tolist(), self.x.searchsorted(points + radius).tolist()
        for start in range(0, len(points), batch):
            part = slice(start, start + batch)
            rows, centre = slice(min(first[part]), max(stop[part])), points[part][len(points[part]) // 2]
            x, at = self.x[rows] - centre, points[part] - centre
            weights, X = np.empty((len(at), len(x))), np.ones((len(x), 2))
            X[:, 1] = x
            kernel_weights(at, radius[part], x, weights)
            coef = solver.solve(Program.regression(X, self.y[rows] - level, self.quantile, weights)).coef
            values[part] = coef[:, 0] + coef[:, 1] * at
        return values[back] + level
