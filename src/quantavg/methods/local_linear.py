"""Local linear regression of y on one column, for a quantile or the mean."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from quantavg.arrays import Floats, plain
from quantavg.solvers.compiled.buffers import padded
from quantavg.solvers.interface import Program, Solver
from quantavg.solvers.local_fits import clamp_distinct, local_means, rows_in_reach, window_radii, write_local_fits

CELLS = 40_000  # points times rows in one batch of local fits
SECOND_DERIVATIVE = np.array([2.0, 6.0, 12.0])  # the factors of u², u³ and u⁴


def rule_of_thumb(x: Floats, y: Floats) -> float:
    """Fan and Gijbels' (1996, section 4.2) least-squares bandwidth for the Epanechnikov kernel.

    Noise and curvature come from a global quartic. The result is at most ten times the range of sorted x.
    """
    span = x[-1] - x[0]
    degree = min(4, int(np.count_nonzero(x[1:] > x[:-1])), len(x) - 2)
    if degree < 2:
        return float(10 * span or 1.0)
    position = 2 * (x - x[0]) / span - 1
    powers = np.ones((degree + 1, len(x)))
    for power in range(degree):
        powers[power + 1] = powers[power] * position
    centred = y - y.sum() / len(y)
    coef = np.linalg.lstsq(powers.T, centred)[0]
    residuals, bends = centred - coef @ powers, (coef[2:] * SECOND_DERIVATIVE[: degree - 1]) @ powers[:-2]
    variance, curvature = residuals @ residuals / (len(x) - degree - 1), bends @ bends
    return float(span * min(1.719 * (2 * variance / curvature) ** 0.2 / 2 if curvature > 0 else 10, 10))


@lru_cache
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
        order = points.argsort()
        distinct = np.empty(len(points))
        back = np.empty(len(points), np.int64)
        distinct = distinct[: clamp_distinct(plain(points), order, self.x, distinct, back)]
        level = self.y[len(self.y) // 2]
        if self.quantile is None:
            return self._means(distinct, self.y - level)[back] + level
        return self._quantiles(distinct, self.y - level, self.quantile, solver)[back] + level

    def _means(self, points: Floats, response: Floats) -> Floats:
        radius = self.radius(points)
        values = np.empty(len(points))
        n = len(self.x)
        far = self.x[-1] + 2 * max(radius.max(), abs(self.x[-1]))  # a radius alone may be lost in rounding
        x = np.full(padded(n), far)
        y = np.zeros(padded(n))
        x[:n], y[:n] = self.x, response
        local_means(points, radius, x, y, values)
        return values

    def _quantiles(self, points: Floats, response: Floats, quantile: float, solver: Solver) -> Floats:
        """Neighbouring points share a program, so that each starts from the optimum of the last."""
        radius = self.radius(points)
        batch = max(CELLS // len(self.x), 64)
        n = len(self.x)
        above, below = np.full(n, quantile), np.full(n, 1 - quantile)
        coef, offsets = np.empty((len(points), 2)), np.empty(len(points))
        for start in range(0, len(points), batch):
            part = slice(start, start + batch)
            at, radii = points[part], radius[part]
            rows = slice(*rows_in_reach(at, radii, self.x))
            x = self.x[rows]
            X, weights = np.empty((len(x), 2)), np.empty((len(at), len(x)))
            write_local_fits(at, radii, x, X, weights, offsets[part])
            coef[part] = solver.solve(Program(X, response[rows], above[rows], below[rows], weights)).coef
        return coef[:, 0] + coef[:, 1] * offsets
