"""The compiled exact simplex as a back end."""

from functools import lru_cache

import numpy as np

from quantavg.arrays import Floats, Ints, plain
from quantavg.errors import SolverError
from quantavg.solvers.compiled.buffers import padded
from quantavg.solvers.compiled.interrupts import poll
from quantavg.solvers.compiled.vectors import LANES
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, Solution
from quantavg.solvers.simplex import refits
from quantavg.solvers.simplex.deletion import scratch_size
from quantavg.solvers.simplex.guess import Rows
from quantavg.solvers.simplex.merging import is_long, solve_rows
from quantavg.solvers.simplex.packing import packed_size
from quantavg.solvers.simplex.vertex import EMPTY, buffer_size

_NO_BASES = np.zeros((0, 0), np.int64)
_FAILED = (
    "The simplex did not reach an optimum, which points to nearly identical columns or values of extreme "
    "size. Remove or rescale those columns, or use solver='cbc'."
)


@lru_cache(maxsize=256)
def _memory_size(rows: int, columns: int, widest: int, refitting: bool) -> int:
    extra = scratch_size(rows, widest) if refitting else 3 * padded(rows)
    return LANES + packed_size(padded(rows), columns) + buffer_size(rows, widest) + padded(widest) + extra


def pivot(program: Program) -> Solution:
    """Solve each of the programs on all of its rows, from the optimum of the one before."""
    poll()
    n, p = program.X.shape
    arrays = map(plain, (program.X, program.y, program.above, program.below, program.weights))
    coef, dual = np.zeros((len(program.weights), p)), np.zeros(n)
    if not refits.solve_path(*arrays, np.arange(p), np.empty(_memory_size(n, p, p, False)), coef, dual):
        raise SolverError(_FAILED)
    return Solution(coef, dual)


def regression_rows(X: Floats, y: Floats, quantile: float) -> Rows:
    """The costs take no memory."""
    return Rows.of(X, y, np.broadcast_to(quantile, len(y)), np.broadcast_to(1 - quantile, len(y)))


def _long_models(X: Floats, y: Floats, quantile: float, models: IndexSets) -> Floats:
    coef = np.zeros((len(models.sizes), X.shape[1]))
    for solution, columns in zip(coef, models.sets(), strict=True):
        if len(columns):
            part = X if np.array_equal(columns, np.arange(X.shape[1])) else X.take(columns, axis=1)
            solution[columns] = solve_rows(regression_rows(part, y, quantile), pivot).coef[0]
    return coef


def _interpolated_rows(X: Floats, y: Floats, coef: Floats, models: IndexSets) -> Ints:
    """For each model, the rows of its vertex; or `EMPTY`, if ties or dependent columns leave them in doubt."""
    bases = np.full((len(coef), models.sizes.max()), EMPTY)
    for basis, solution, size in zip(bases, coef, models.sizes, strict=True):
        distances = np.abs(y - X @ solution)
        rows = np.flatnonzero(distances <= 1e-10 * np.median(distances[::50]))
        if len(rows) == size == np.count_nonzero(solution):
            basis[:size] = rows
    return bases


class SimplexSolver:
    """The default back end. It follows the tie rule of `pivoting`."""

    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        poll()
        (n, p), count, refitting = X.shape, len(models.starts) - 1, len(folds.members) > 0
        bases = _NO_BASES
        if is_long(n, p) and is_long(n, int(models.sizes.max())):
            coef = _long_models(X, y, quantile, models)
            if not refitting:
                return ModelFits(coef, np.zeros((count, 0)))
            bases = _interpolated_rows(X, y, coef, models)
        widest = p if p < 32 else int(models.sizes.max())
        coef, held_out = np.zeros((count + 1, p)), np.zeros((count, n if refitting else 0))
        memory = np.empty(_memory_size(n, p, widest, refitting))
        problem = plain(X), plain(y), float(quantile)
        if not refits.fit_models(*problem, *models, *folds, bases, widest, memory, coef, held_out):
            raise SolverError(_FAILED)
        return ModelFits(coef[:-1], held_out)

    def solve(self, program: Program) -> Solution:
        if len(program.weights) == 1 and is_long(*program.X.shape):
            above, below = program.above * program.weights[0], program.below * program.weights[0]
            return solve_rows(Rows.of(program.X, program.y, above, below), pivot)
        return pivot(program)
