"""A back end that has CBC check the compiled simplex."""

from dataclasses import replace

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.cbc.backend import CbcSolver
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, RowBlock, Solution, Solver
from quantavg.solvers.simplex.backend import SimplexSolver


class AuditedSimplex(SimplexSolver):
    """Returns the simplex's answers, and keeps its calls so that CBC can re-solve a sample of them."""

    def __init__(self) -> None:
        self.models: list[tuple[Floats, Floats, float, IndexSets, IndexSets, ModelFits]] = []
        self.programs: list[tuple[Program, Solution]] = []

    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        fits = super().fit_models(X, y, quantile, models, folds)
        self.models.append((X, y, quantile, models, folds, ModelFits(fits.coef.copy(), fits.held_out.copy())))
        return fits

    def solve(self, program: Program) -> Solution:
        solution = super().solve(program)
        self.programs.append((program, Solution(solution.coef.copy(), solution.dual)))
        return solution

    def gaps(self, rng: np.random.Generator, cbc: CbcSolver) -> list[float]:
        """Relative gaps between the two objectives, for one random fit, refit and path step.

        There are none if one of CBC's answers failed its own check, since the simplex would then audit itself.
        """
        rejected = cbc.rejected
        gaps = []
        if self.models:
            X, y, quantile, models, folds, fits = self.models[rng.integers(len(self.models))]
            m = rng.integers(len(models.sizes))
            columns = models.sets()[m]
            X = X[:, columns]
            gaps.append(_gap(cbc, Program.regression(X, y, quantile), fits.coef[m, columns]))
            if len(folds.members):
                # A refit yields only predictions. They are right if insisting on them costs nothing.
                rows = folds.sets()[rng.integers(len(folds.sizes))]
                retained = Program.regression(np.delete(X, rows, 0), np.delete(y, rows), quantile)
                pinned = retained.with_rows(RowBlock(X[rows[:1]], fits.held_out[m, rows[0]], np.inf, np.inf))
                gaps.append(_gap(cbc, retained, cbc.solve(pinned).coef[0]))
        if self.programs:
            program, solution = self.programs[rng.integers(len(self.programs))]
            step = rng.integers(len(program.weights))
            gaps.append(_gap(cbc, replace(program, weights=program.weights[step, None]), solution.coef[step]))
        return gaps if cbc.rejected == rejected else []


def _gap(cbc: Solver, program: Program, coef: Floats) -> float:
    ours, theirs = program.objective(coef[None])[0], program.objective(cbc.solve(program).coef)[0]
    floor = 1e-3 * program.objective(np.zeros((1, len(coef))))[0]  # for fits that are nearly exact
    return float(abs(ours - theirs) / max(theirs, floor, 1e-300))
