"""Model weights on the unit simplex."""

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.interface import Program, RowBlock, Solver


def simplex_weights(residuals: Floats, quantile: float, solver: Solver, cost: Floats | float = 0.0) -> Floats:
    """Minimise Σ_i ρ_τ(Σ_m w_m e_im) + cost'w over weights that are non-negative and sum to one.

    `residuals` is (models, rows). Working on residuals makes the program blind to the level of y.
    """
    count = len(residuals)
    if count == 1:
        return np.ones(1)
    lowest, highest = residuals.min(axis=0), residuals.max(axis=0)
    worst = np.abs(residuals).max(axis=1)
    scale = max(worst.min(), 1e-4 * worst.max()) or 1.0
    # Where all models err on the same side, so does any average, and the row's loss is linear in the weights.
    slopes = np.where(lowest >= 0, quantile, np.where(highest <= 0, quantile - 1, 0.0))
    prices = (cost + residuals @ slopes) / scale
    contested = residuals[:, slopes == 0].T / -scale
    program = Program.regression(contested, np.zeros(len(contested)), quantile).with_rows(
        RowBlock(np.eye(count), above=np.inf, below=prices - prices.min()),
        RowBlock(np.ones((1, count)), y=1.0, above=np.inf, below=np.inf),
    )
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
    norms = np.linalg.norm(errors, axis=0)
    if norms.min() == 0:
        return np.eye(len(norms))[norms.argmin()]
    system = np.vstack([errors / norms.min(), np.ones(len(norms))])
    ray = nnls(system, np.append(np.zeros(len(errors)), 1.0), maxiter=100 * len(norms))[0]
    return ray / ray.sum()
