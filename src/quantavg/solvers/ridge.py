"""L2-penalised quantile regression, by Mehrotra's predictor-corrector interior-point method.

With residuals u − v and the dual variable a ∈ (0, 1), the optimum of Σρ_τ(y − Xb) + b'Pb/2 satisfies
Pb = X'(a − 1 + τ), y − Xb = u − v, av = 0 and (1 − a)u = 0. Each Newton step solves one system in b.
"""

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import SolverError
from quantavg.solvers.buffers import add_multiple, dot, padded
from quantavg.solvers.cholesky import factorise, substitute
from quantavg.solvers.jit import kernel
from quantavg.solvers.vectors import address, advance

GAP = 1e-11  # duality gap per row, for y of size one


@kernel
def _interior_point(
    X: Floats, y: Floats, quantile: float, diagonal: Floats, rows: Floats, small: Floats, coef: Floats
) -> bool:
    """X is (columns, padded rows); `rows` (10, padded rows) and `small` (columns + 1, columns) are zeroed."""
    (size, length), n, x = X.shape, len(y), address(X)
    a, u, v = address(rows), advance(address(rows), length), advance(address(rows), 2 * length)
    da, du, dv = advance(v, length), advance(v, 2 * length), advance(v, 3 * length)
    d, h, spare, mismatch = (
        advance(dv, length),
        advance(dv, 2 * length),
        advance(dv, 3 * length),
        advance(dv, 4 * length),
    )
    system, db = address(small), advance(address(small), size * size)
    for i in range(n):
        a[i], u[i], v[i] = 1.0 - quantile, max(y[i], 0.0) + 0.5, max(-y[i], 0.0) + 0.5
    for iteration in range(300):
        gap = 0.0
        for i in range(n):
            gap += a[i] * v[i] + (1.0 - a[i]) * u[i]
            d[i] = 1.0 / (u[i] / (1.0 - a[i]) + v[i] / a[i])
            mismatch[i] = y[i] - u[i] + v[i]
            da[i] = du[i] = dv[i] = 0.0
        if gap <= GAP * n:
            return True
        for j in range(size):
            add_multiple(mismatch, -coef[j], advance(x, j * length), length)
            for i in range(n):
                spare[i] = d[i] * x[j * length + i]
            for c in range(j + 1):
                system[j * size + c] = dot(spare, advance(x, c * length), length)
            system[j * size + j] += diagonal[j]
        factorise(system, size, 1e-16)
        # Mehrotra's bold steps can cycle on a quadratic program. Plain, well-centred ones then finish.
        cautious = iteration >= 25
        centre, step = 0.5 * gap / (2 * n) if cautious else 0.0, 1.0
        for corrector in range(1 if cautious else 0, 2):
            for i in range(n):
                dv[i] = (centre - da[i] * dv[i]) / a[i] - v[i]
                du[i] = (centre + da[i] * du[i]) / (1.0 - a[i]) - u[i]
                h[i] = mismatch[i] - du[i] + dv[i]
                spare[i] = a[i] - 1.0 + quantile + d[i] * h[i]
            for j in range(size):
                db[j] = dot(spare, advance(x, j * length), length) - diagonal[j] * coef[j]
            substitute(system, size, db)
            for j in range(size):
                add_multiple(h, -db[j], advance(x, j * length), length)
            crowding = 1e-3
            for i in range(n):
                da[i] = d[i] * h[i]
                rise, fall = da[i] / (1.0 - a[i]), -da[i] / a[i]
                du[i] += u[i] * rise
                dv[i] += v[i] * fall
                crowding = max(crowding, max(max(rise, fall), max(-du[i] / u[i], -dv[i] / v[i])))
            step = min(1.0, (0.8 if cautious else 0.995) / crowding)
            if not corrector:
                reached = 0.0
                for i in range(n):
                    moved = a[i] + step * da[i]
                    reached += moved * (v[i] + step * dv[i]) + (1.0 - moved) * (u[i] + step * du[i])
                centre = max((reached / gap) ** 3, 0.1 * (1.0 - step)) * gap / (2 * n)
        for values, change in ((a, da), (u, du), (v, dv)):
            add_multiple(values, step, change, length)
        for j in range(size):
            coef[j] += step * db[j]
    return False


def ridge_path(X: Floats, y: Floats, quantile: float, penalties: Floats, free: int) -> Floats:
    """Minimise mean ρ_τ + (λ/2)‖b‖² for each λ. The first `free` columns carry no penalty."""
    n, size = X.shape
    if size - free > n:  # the solution lies in the span of the rows
        rotation = np.linalg.qr(X[:, free:].T)[0]
        coef = ridge_path(np.hstack([X[:, :free], X[:, free:] @ rotation]), y, quantile, penalties, free)
        return np.hstack([coef[:, :free], coef[:, free:] @ rotation.T])
    scale = np.abs(y).mean() or 1.0
    columns, coef = np.zeros((size, padded(n))), np.zeros((len(penalties), size))
    columns[:, :n] = X.T
    diagonals = np.outer(n * scale * penalties, np.arange(size) >= free)
    for diagonal, row in zip(diagonals, coef, strict=True):
        scratch = np.zeros((10, padded(n))), np.zeros((size + 1, size))
        if not _interior_point(columns, y / scale, quantile, diagonal, *scratch, row):
            raise SolverError("The ridge program did not converge. Rescale y, or use a larger penalty.")
    return coef * scale
