"""The compiled exact simplex as a back end."""

from functools import lru_cache

import numpy as np

from quantavg.arrays import Floats, plain
from quantavg.errors import SolverError
from quantavg.solvers.compiled.buffers import padded
from quantavg.solvers.compiled.interrupts import poll
from quantavg.solvers.compiled.vectors import LANES
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, Solution
from quantavg.solvers.simplex import refits
from quantavg.solvers.simplex.deletion import scratch_size
from quantavg.solvers.simplex.packing import packed_size
from quantavg.solvers.simplex.vertex import buffer_size

_FAILED = (
    "The simplex did not reach an optimum, which points to nearly identical columns or values of extreme "
    "size. Remove or rescale those columns, or use solver='cbc'."
)


@lru_cache(maxsize=256)
def _memory_size(rows: int, columns: int, widest: int, refitting: bool) -> int:
    extra = scratch_size(rows, widest) if refitting else 3 * padded(rows)
    return LANES + packed_size(padded(rows), columns) + buffer_size(rows, widest) + padded(widest) + extra


class SimplexSolver:
    """The default back end. It follows the tie rule of `pivoting`."""

    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        poll()
        (n, p), count, refitting = X.shape, len(models.starts) - 1, len(folds.members) > 0
        widest = p if p < 32 else int(models.sizes.max())
        coef, held_out = np.zeros((count + 1, p)), np.zeros((count, n if refitting else 0))
        memory = np.empty(_memory_size(n, p, widest, refitting))
        if not refits.fit_models(plain(X), plain(y), float(quantile), *models, *folds, widest, memory, coef, held_out):
            raise SolverError(_FAILED)
        return ModelFits(coef[:-1], held_out)

    def solve(self, program: Program) -> Solution:
        poll()
        n, p = program.X.shape
        arrays = map(plain, (program.X, program.y, program.above, program.below, program.weights))
        coef, dual = np.zeros((len(program.weights), p)), np.zeros(n)
        if not refits.solve_path(*arrays, np.arange(p), np.empty(_memory_size(n, p, p, False)), coef, dual):
            raise SolverError(_FAILED)
        return Solution(coef, dual)
