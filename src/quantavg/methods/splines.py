"""B-spline bases with equidistant knots, and their roughness penalties."""

from functools import cache

import numpy as np
from scipy.interpolate import BSpline

from quantavg.arrays import Floats


@cache
def _unit_basis(knots: int, order: int) -> BSpline:
    """The basis on [0, 1] without its first function, since the intercept spans their sum."""
    sequence = np.concatenate([np.zeros(order - 1), np.linspace(0, 1, knots + 2), np.ones(order - 1)])
    return BSpline(sequence, np.eye(knots + order)[:, 1:], order - 1)


@cache
def _unit_roughness(knots: int, order: int, derivative: int) -> Floats:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    points = (np.arange(knots + 1)[:, None] + (nodes + 1) / 2).ravel() / (knots + 1)
    values = _unit_basis(knots, order)(points, nu=derivative)
    return values.T * np.tile(weights, knots + 1) @ values / (2 * (knots + 1))


class SplineTerm:
    """A smooth function of one column. Beyond the training range it stays at its value at the edge.

    The penalty on the `derivative` leaves polynomials free. If those can already join all of the column's distinct
    values, nothing would choose among them, so the term is the one of the lowest degree.
    """

    def __init__(self, x: Floats, knots: int, order: int, derivative: int) -> None:
        if (distinct := len(np.unique(x))) <= derivative:
            knots = 0
            order = max(distinct, 2)
        self.low = x.min()
        self.span = (x.max() - x.min()) or 1.0
        self.knots, self.order, self.size = knots, order, knots + order - 1

    def basis(self, x: Floats) -> Floats:
        return _unit_basis(self.knots, self.order)(((x - self.low) / self.span).clip(0.0, 1.0))

    def roughness(self, derivative: int, unit: float) -> Floats:
        """F with b'Fb = ∫(f^(derivative))², for x measured in multiples of `unit`."""
        return _unit_roughness(self.knots, self.order, derivative) * (self.span / unit) ** (1 - 2 * derivative)
