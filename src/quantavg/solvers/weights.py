"""Model weights on the unit simplex."""

import numpy as np

from quantavg.arrays import Floats, plain
from quantavg.solvers.interface import Program, Solver
from quantavg.solvers.weight_programs import write_average


def simplex_weights(residuals: Floats, quantile: float, solver: Solver, cost: Floats | float = 0.0) -> Floats:
    """Minimise Σ_i ρ_τ(Σ_m w_m e_im) + cost'w over weights that are non-negative and sum to one.

    `residuals` is (models, rows). Working on residuals makes the program blind to the level of y.
    """
    count, n = residuals.shape
    if count == 1:
        return np.ones(1)
    sizes = np.abs(residuals[0])
    if 2 * np.count_nonzero(sizes > 1e-4 * sizes.max()) < n:
        # An outlier would drown the other rows. What all models miss a row by costs the same under any weights.
        residuals = residuals - np.clip(0.0, residuals.min(axis=0), residuals.max(axis=0))
    X, sides = np.zeros((n + count + 1, count)), np.zeros((3, n + count + 1))
    rows = write_average(plain(residuals), float(quantile), np.zeros(count) + cost, X, sides)
    program = Program(X[:rows], sides[0, :rows], sides[1, :rows], sides[2, :rows], np.ones((1, rows)))
    weights = snap_weights(solver.solve(program).coef[0])
    return weights / weights.sum()


def snap_weights(weights: Floats) -> Floats:
    """Remove rounding noise at the bounds of [0, 1]."""
    return np.where(weights < 1e-11, 0.0, np.minimum(weights, 1.0))


def least_squares_weights(residuals: Floats) -> Floats:
    """Minimise ‖Σ_m w_m e_m‖² over the unit simplex, for `residuals` of shape (models, rows).

    The non-negative least-squares solution of E u = 0, Σu = 1 lies on the ray through the optimum.
    """
    from scipy.optimize import nnls

    errors = residuals.T if residuals.shape[1] < 1000 else np.linalg.qr(residuals.T, mode="r")
    squares = np.einsum("im,im->m", errors, errors)
    least = squares.argmin()
    if squares[least] == 0:
        return np.eye(len(squares))[least]
    system, target = np.ones((len(errors) + 1, len(squares))), np.zeros(len(errors) + 1)
    system[:-1], target[-1] = errors / squares[least] ** 0.5, 1.0
    ray = nnls(system, target, maxiter=100 * len(squares))[0]
    return ray / ray.sum()
