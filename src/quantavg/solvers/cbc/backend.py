"""PuLP with CBC as a back end.

CBC is given the dual program, max y'z subject to X'z = 0 and −below ≤ z ≤ above, which has one constraint
for each column rather than one for each row. The coefficients are its shadow prices, to about eight digits.

Some builds call a wrong answer optimal. Each answer is therefore checked, and the simplex replaces one that fails.
"""

from contextlib import closing
from dataclasses import replace
from typing import Self

import numpy as np
import pulp
from scipy.linalg.lapack import dgeqrf, dorgqr, dtrtri  # NumPy's wrappers take several times as long

from quantavg.arrays import Floats, Mask
from quantavg.errors import SolverError
from quantavg.solvers.cbc.problem import DenseProblem
from quantavg.solvers.cbc.process import CbcProcess
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, Solution
from quantavg.solvers.simplex.backend import SimplexSolver

TOLERANCE = 1e-6  # of that check: a hundred times what CBC's printing loses


def _orthonormal_basis(X: Floats) -> tuple[Floats, Floats]:
    """Q spanning X, and G with Q = XG, whose rows are zero for columns that depend on earlier ones."""
    norms = np.linalg.norm(X, axis=0)
    unit = X / np.where(norms > 0, norms, 1.0)
    kept: Mask = norms > 0
    while rank := np.count_nonzero(kept):
        factors, reflections, _, _ = dgeqrf(unit[:, kept])
        dependent = np.ones(rank, bool)
        dependent[: len(X)] = np.abs(factors.diagonal()) <= 1e-10
        if not dependent.any():
            lift = np.zeros((X.shape[1], rank))
            lift[kept] = np.triu(dtrtri(factors[:rank])[0]) / norms[kept, None]
            return dorgqr(factors, reflections)[0], lift
        kept[np.flatnonzero(kept)[dependent.argmax()]] = False
    return np.zeros((len(X), 0)), np.zeros((X.shape[1], 0))


def _is_optimal(program: Program, coef: Floats, dual: Floats) -> bool:
    """Whether both solutions are feasible and their objectives meet. X is orthonormal, and y of size one."""
    if not np.isfinite(coef.sum() + dual.sum()):
        return False
    residuals, force = program.y - program.X @ coef, 1.0 + np.abs(dual).max()
    trespass = np.isinf(np.where(residuals > 0, program.above, program.below)) * np.abs(residuals)
    excess = np.maximum(dual - program.above, -program.below - dual)
    gap = program.objective(coef[None])[0] - program.y @ dual
    return bool(
        trespass.max() <= TOLERANCE * (1.0 + np.abs(coef).max())
        and excess.max() <= TOLERANCE * force
        and np.abs(dual @ program.X).max() <= TOLERANCE * force
        and abs(gap) <= TOLERANCE * (force + np.abs(program.y * dual).sum())
    )


def _solve_dual(cbc: CbcProcess, program: Program) -> tuple[Floats, Floats] | None:
    """The coefficients and the dual solution of a program with weights of one. None unless they are optimal."""
    if not np.isfinite(program.X.sum() + program.y.sum()):
        raise SolverError("The values are too large for CBC. Rescale the data.")
    problem = DenseProblem(program.X, -program.y, low=-program.below, high=program.above, spare=cbc.spare)
    if problem.solve(cbc) != pulp.LpStatusOptimal:
        return None
    coef = -np.array([constraint.pi for constraint in problem.constraints()], float)
    dual = np.array([z.varValue for z in problem.variables()], float)
    return (coef, dual) if _is_optimal(program, coef, dual) else None


def _solve_one(cbc: CbcProcess, program: Program, weights: Floats) -> Solution | None:
    used = weights * (program.above + program.below) > 0
    q, lift = _orthonormal_basis(program.X[used])
    dual = np.zeros(len(program.y))
    # CBC's tolerances are absolute, so it sees least-squares residuals of size one.
    start = q.T @ program.y[used]
    y = program.y[used] - q @ start
    scale = np.abs(y).mean()
    if q.size and scale > 0:
        above, below = (weights[used] * costs[used] for costs in (program.above, program.below))
        answer = _solve_dual(cbc, Program(q, y / scale, above, below, np.ones((1, len(y)))))
        if answer is None:
            return None
        shift, dual[used] = answer
        start = start + scale * shift
    return Solution((lift @ start)[None], dual)


class CbcSolver:
    """One run of CBC serves a call or, inside a `with` block on the solver, all calls."""

    rejected = 0  # answers that failed their check

    def __init__(self) -> None:
        self._batch: CbcProcess | None = None

    def __enter__(self) -> Self:
        self._batch = CbcProcess()
        return self

    def __exit__(self, *_: object) -> None:
        if self._batch:
            self._batch.close()
        self._batch = None

    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        count = len(models.sizes)
        coef, held_out = np.zeros((count, X.shape[1])), np.zeros((count, len(y) if len(folds.members) else 0))
        weights = np.ones((1 + len(folds.sizes), len(y)))
        for weight, rows in zip(weights[1:], folds.sets(), strict=True):
            weight[rows] = 0.0
        for m, columns in enumerate(models.sets()):
            fits = self.solve(Program.regression(X[:, columns], y, quantile, weights)).coef
            coef[m, columns] = fits[0]
            for refit, rows in zip(fits[1:], folds.sets(), strict=True):
                held_out[m, rows] = X[rows][:, columns] @ refit
        return ModelFits(coef, held_out)

    def solve(self, program: Program) -> Solution:
        if self._batch:
            return self._solve(program, self._batch)
        with closing(CbcProcess()) as cbc:
            return self._solve(program, cbc)

    def _solve(self, program: Program, cbc: CbcProcess) -> Solution:
        coef = np.zeros((len(program.weights), program.X.shape[1]))
        dual: Floats = np.zeros(len(program.y))
        for step, weights in enumerate(program.weights):
            solution = _solve_one(cbc, program, weights)
            if solution is None:
                self.rejected += 1
                solution = SimplexSolver().solve(replace(program, weights=weights[None]))
            coef[step], dual = solution.coef[0], solution.dual
        return Solution(coef, dual)
