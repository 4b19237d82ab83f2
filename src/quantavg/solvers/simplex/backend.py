"""The compiled exact simplex as a back end."""

from functools import cache

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import SolverError
from quantavg.solvers.buffers import padded
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, Solution
from quantavg.solvers.simplex import refits
from quantavg.solvers.simplex.vertex import buffer_size

FLAT_SLOPE = 1e-10  # relative to a row's cost
LONG_STEP = 1e4  # relative to a typical y
NUDGE = 1e-13  # likewise. It only steers the pivots: coefficients are solved from the true y.

_FAILED = (
    "The simplex did not reach an optimum, which points to nearly identical columns or values of extreme "
    "size. Remove or rescale those columns, or use solver='cbc'."
)


@cache
def _nudges(bits: int) -> Floats:
    return NUDGE * np.random.default_rng(0).uniform(0.5, 1.5, 2**bits)


def _pack(X: Floats, y: Floats) -> tuple[Floats, Floats, float]:
    """The kernels' layout of X and y, and the size of a typical y."""
    n = len(y)
    columns, data = np.zeros((X.shape[1], padded(n))), np.zeros((4, padded(n)))
    columns[:, :n] = X.T
    size = np.abs(y)
    positive = size[size > 0]
    positive.sort()
    scale = float(positive[(len(positive) - 1) // 2]) if len(positive) else 1.0
    data[0, :n] = y
    data[1, :n] = y + _nudges(n.bit_length())[:n] * (size + scale)
    return columns, data, scale


class SimplexSolver:
    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        n, count = len(y), len(models.starts) - 1
        columns, data, scale = _pack(X, y)
        data[2, :n], data[3, :n] = quantile, 1 - quantile
        coef, held_out = np.zeros((count + 1, X.shape[1])), np.zeros((count, n if len(folds.members) else 0))
        buffer = np.empty(buffer_size(n, int(models.sizes.max())))
        tolerance = FLAT_SLOPE * (1 + n / 1000) * min(1.0, 100 * quantile, 100 * (1 - quantile))
        if not refits.fit_models(
            columns, data, quantile, *models, *folds, tolerance, LONG_STEP * scale, buffer, coef, held_out
        ):
            raise SolverError(_FAILED)
        return ModelFits(coef[:-1], held_out)

    def solve(self, program: Program) -> Solution:
        n, size = program.X.shape
        columns, data, scale = _pack(program.X, program.y)
        weights = np.ascontiguousarray(program.weights)
        costs = np.array([program.above, program.below])
        forbidden = np.isinf(costs)
        costs[forbidden] = 0.0
        row_costs = (costs[0] + costs[1]) * weights.max(axis=0)
        if forbidden.any():
            # An exact penalty: no multiplier of a bound can exceed the steepest slope of the other rows.
            costs[forbidden] = 4 * (row_costs @ np.abs(program.X).max(axis=1)) + 1
        row_costs.sort()
        typical = row_costs[(n + np.searchsorted(row_costs, 0.0, "right") - 1) // 2]
        coef, dual = np.zeros((len(weights), size)), np.zeros(n)
        tolerance = FLAT_SLOPE * (1 + n / 1000) * max(typical, 1e-3 * row_costs[-1])
        buffer = np.empty(buffer_size(n, size))
        if not refits.solve_path(
            columns, data, costs, weights, np.arange(size), tolerance, LONG_STEP * scale, buffer, coef, dual
        ):
            raise SolverError(_FAILED)
        return Solution(coef, dual)
