"""L1-penalised quantile regression along a path of penalties."""

from collections.abc import Iterator

import numpy as np

from quantavg.arrays import Floats, sample_quantile
from quantavg.solvers.interface import Program, RowBlock, Solver

BATCH = 20  # columns that join the working set at a time


def lasso_program(X: Floats, y: Floats, quantile: float, penalties: Floats, free: int) -> Program:
    """Σρ_τ + λ Σ|b_j| for each λ. The first `free` columns carry no penalty. Penalty rows come last."""
    program = Program.regression(X, y, quantile, np.ones((len(penalties), len(y))))
    program = program.with_rows(RowBlock(np.eye(X.shape[1])[free:], above=1.0, below=1.0))
    program.weights[:, len(y) :] = penalties[:, None]
    return program


def null_subgradient(y: Floats, quantile: float, free: int) -> Floats:
    """The check loss's slope in each row when only an intercept (or, with `free` zero, nothing) is fitted."""
    return quantile - (y < (sample_quantile(y, quantile) if free else 0.0))


def lasso_path(
    X: Floats, y: Floats, quantile: float, penalties: Floats, free: int, solver: Solver, prices: Floats | None = None
) -> Iterator[Floats]:
    """The exact solution for each penalty, for columns of like size. `prices` multiplies it for each column.

    With more columns than rows it solves on a working set, and adds the columns whose correlation with
    the dual solution exceeds the penalty until there are none.
    """
    n, p = X.shape
    working = np.full(p, p <= n)
    factors = np.ones(p)
    if prices is not None:
        factors[free:] = prices
    if p > n:
        working[:free] = True
        working[np.argsort(-np.abs(null_subgradient(y, quantile, free) @ X))[:BATCH]] = True
    noise = 1e-9 * np.abs(y).mean()
    for penalty in penalties:
        while True:
            program = lasso_program(X[:, working], y, quantile, np.array([penalty]), free)
            program.weights[0, n:] *= factors[working][free:]
            solution = solver.solve(program)
            excess = np.where(working, 0.0, np.abs(solution.dual[:n] @ X) - penalty * factors)
            joining = [j for j in np.argsort(-excess)[:BATCH] if excess[j] > 1e-9 * n]
            if not joining:
                break
            working[joining] = True
        coef = np.zeros(p)
        coef[working] = solution.coef[0]
        coef[free:][np.abs(coef[free:]) < noise] = 0.0
        yield coef
