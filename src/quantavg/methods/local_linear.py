"""Local linear regression of y on one column, for a quantile or the mean."""

from statistics import NormalDist

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.interface import Program, Solver
from quantavg.solvers.jit import kernel

FEWEST_ROWS = 10  # a window that holds fewer is widened
MARGIN = 1.1  # so that the rows it was widened for get some weight
CELLS = 100_000  # points times rows in one batch of local fits


@kernel
def _epanechnikov(points: Floats, radii: Floats, x: Floats, weights: Floats) -> None:
    for p in range(len(points)):
        point, shrink, row = points[p], 1.0 / radii[p], weights[p]
        for i in range(len(x)):
            distance = (x[i] - point) * shrink
            row[i] = max(1.0 - distance * distance, 0.0)


def rule_of_thumb(x: Floats, y: Floats) -> float:
    """Fan and Gijbels' (1996, section 4.2) least-squares bandwidth for the Epanechnikov kernel.

    Noise and curvature come from a global quartic. The result is at most ten times the range of sorted x.
    """
    span = x[-1] - x[0]
    degree = min(4, int(np.count_nonzero(x[1:] > x[:-1])), len(x) - 2)
    if degree < 2:
        return float(10 * span or 1.0)
    powers = np.vander(2 * (x - x[0]) / span - 1, degree + 1, increasing=True)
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
        order = np.argsort(x, kind="stable")
        self.x, self.y, self.quantile = x[order], y[order], quantile
        factor = 1.0 if quantile is None else quantile_factor(quantile)
        self.bandwidth = bandwidth or factor * rule_of_thumb(self.x, self.y)

    def radius(self, points: Floats) -> Floats:
        """The bandwidth, widened to take in ten rows and a neighbour on each side."""
        x, count = self.x, min(FEWEST_ROWS, len(self.x))
        after = np.searchsorted(x, points)
        first = np.clip(after[:, None] - np.arange(count + 1), 0, len(x) - count)
        nearest = np.maximum(points[:, None] - x[first], x[first + count - 1] - points[:, None]).min(axis=1)
        before = np.searchsorted(x, points, "right") - 1
        both_sides = np.maximum(x[after] - points, points - x[before])
        return np.maximum(self.bandwidth or 1e-12 * (x[-1] - x[0]), MARGIN * np.maximum(nearest, both_sides))

    def __call__(self, points: Floats, solver: Solver) -> Floats:
        """The curve at `points`, which are clamped to the training range."""
        points, back = np.unique(np.clip(points, self.x[0], self.x[-1]), return_inverse=True)
        radius, values = self.radius(points), np.empty(len(points))
        level, batch = self.y[len(self.y) // 2], max(CELLS // len(self.x), 16)
        for start in range(0, len(points), batch):
            at, width = points[start : start + batch], radius[start : start + batch]
            rows = slice(*np.searchsorted(self.x, [(at - width).min(), (at + width).max()]))
            x, y, at = self.x[rows] - at[len(at) // 2], self.y[rows] - level, at - at[len(at) // 2]
            weights = np.empty((len(at), len(x)))
            _epanechnikov(at, width, x, weights)
            if self.quantile is None:
                values[start : start + batch] = _weighted_lines(x, y, weights, at, width)
            else:
                program = Program.regression(np.column_stack([np.ones(len(x)), x]), y, self.quantile, weights)
                coef = solver.solve(program).coef
                values[start : start + batch] = coef[:, 0] + coef[:, 1] * at
        return values[back] + level


def _weighted_lines(x: Floats, y: Floats, weights: Floats, at: Floats, width: Floats) -> Floats:
    mass, *sums = (weights @ np.column_stack([np.ones(len(x)), x, y, x * x, x * y])).T
    mean_x, mean_y, square, product = sums / mass
    variance = square - mean_x**2
    varies = variance > 1e-12 * (width**2 + square)
    return mean_y + varies * (product - mean_x * mean_y) / np.where(varies, variance, 1.0) * (at - mean_x)
