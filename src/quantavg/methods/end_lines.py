"""Semiparametric averaging whose curves continue beyond the training range, which Tu, Yang and Guo leave open."""

import numpy as np

from quantavg.arrays import Floats
from quantavg.methods.local_linear import MarginalCurve
from quantavg.methods.semiparametric import SemiparametricAveraging
from quantavg.solvers.interface import Program, Solver


class ContinuedCurve(MarginalCurve):
    """A local linear curve that follows, beyond each end of the training range, the line fitted at that end."""

    def _slope(self, end: float, solver: Solver) -> float:
        radius = self.radius(np.array([end]))[0]
        near = np.abs(self.x - end) < radius
        distances = (self.x[near] - end) / radius
        X, y, kernel = np.column_stack([np.ones(len(distances)), distances]), self.y[near], 1 - distances**2
        if self.quantile is None:
            return np.linalg.lstsq(X * kernel[:, None] ** 0.5, y * kernel**0.5)[0][1] / radius
        above = np.full(len(y), self.quantile)
        return solver.solve(Program(X, y, above, 1 - above, kernel[None])).coef[0, 1] / radius

    def __call__(self, points: Floats, solver: Solver) -> Floats:
        values = super().__call__(points, solver)
        for end, beyond in ((self.x[0], points < self.x[0]), (self.x[-1], points > self.x[-1])):
            if beyond.any():
                values[beyond] += self._slope(end, solver) * (points[beyond] - end)
        return values


class EndLineAveraging(SemiparametricAveraging):
    """SMAQP, PSMAQP, SMAMP and PSMAMP on such curves."""

    def _curve(self, x: Floats, y: Floats, bandwidth: float) -> MarginalCurve:
        return ContinuedCurve(x, y, None if self._for_mean() else float(self.quantile), bandwidth)
