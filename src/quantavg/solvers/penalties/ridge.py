"""L2-penalised quantile regression, by Mehrotra's predictor-corrector interior-point method.

With residuals u − v and the dual variable a ∈ (0, 1), the optimum of Σρ_τ(y − Xb) + b'Pb/2 satisfies
Pb = X'(a − 1 + τ), y − Xb = u − v, av = 0 and (1 − a)u = 0. Each Newton step solves one system in b.
"""

from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import SolverError
from quantavg.solvers.compiled.buffers import add_multiple, aligned, combination, dots, larger, padded
from quantavg.solvers.compiled.cholesky import factorise, substitute
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import inlined, kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, fma, largest, load, splat, store, total

GAP = 1e-11  # duality gap per row, for y of size one


class _Iterate(NamedTuple):
    """The interior-point variables, one for each row. Padding rows have X and y zero, which changes no optimum."""

    a: Pointer
    u: Pointer
    v: Pointer
    da: Pointer
    du: Pointer
    dv: Pointer
    d: Pointer  # the row's weight in the Newton system
    h: Pointer
    spare: Pointer
    mismatch: Pointer  # of y − Xb = u − v
    over_a: Pointer  # 1/a
    over_rest: Pointer  # 1/(1 − a)


@inlined
def _gap(s: _Iterate, length: int, step: float) -> float:
    """The duality gap after a step of that length."""
    gap, t = splat(0.0), splat(step)
    for i in range(0, length, LANES):
        a = fma(t, load(s.da, i), load(s.a, i))
        u, v = fma(t, load(s.du, i), load(s.u, i)), fma(t, load(s.dv, i), load(s.v, i))
        gap = gap + fma(a, v, (splat(1.0) - a) * u)
    return total(gap)


@inlined
def _newton_system(s: _Iterate, x: Pointer, length: int, size: int, coef: Pointer, system: Pointer) -> None:
    """Write X'DX, and each row's weight and mismatch. y follows X's columns."""
    zero, one = splat(0.0), splat(1.0)
    for i in range(0, length, LANES):
        a, u, v = load(s.a, i), load(s.u, i), load(s.v, i)
        over_a, over_rest = one / a, one / (one - a)
        store(s.over_a, i, over_a)
        store(s.over_rest, i, over_rest)
        store(s.d, i, one / fma(u, over_rest, v * over_a))
        store(s.mismatch, i, load(x, size * length + i) - u + v - combination(x, size, length, coef, i))
        for change in (s.da, s.du, s.dv):
            store(change, i, zero)
    for j in range(size):
        for i in range(0, length, LANES):
            store(s.spare, i, load(s.d, i) * load(x, j * length + i))
        dots(x, j + 1, s.spare, length, advance(system, j * size))


@inlined
def _aim(s: _Iterate, length: int, quantile: float, centre: float) -> None:
    """The right-hand side of a step toward products of `centre`, correcting for the step before."""
    for i in range(0, length, LANES):
        da = load(s.da, i)
        dv = (splat(centre) - da * load(s.dv, i)) * load(s.over_a, i) - load(s.v, i)
        du = (splat(centre) + da * load(s.du, i)) * load(s.over_rest, i) - load(s.u, i)
        h = load(s.mismatch, i) - du + dv
        store(s.dv, i, dv)
        store(s.du, i, du)
        store(s.h, i, h)
        store(s.spare, i, fma(load(s.d, i), h, load(s.a, i) + splat(quantile - 1.0)))


@inlined
def _complete_step(s: _Iterate, x: Pointer, length: int, size: int, db: Pointer) -> float:
    """Each row's change, given that of b. Returns one over the step at which a bound is met."""
    zero, crowding = splat(0.0), splat(1e-3)
    for i in range(0, length, LANES):
        da = load(s.d, i) * (load(s.h, i) - combination(x, size, length, db, i))
        rise = da * load(s.over_rest, i)
        fall = zero - da * load(s.over_a, i)
        u = load(s.u, i)
        v = load(s.v, i)
        du, dv = fma(u, rise, load(s.du, i)), fma(v, fall, load(s.dv, i))
        store(s.da, i, da)
        store(s.du, i, du)
        store(s.dv, i, dv)
        crowding = larger(crowding, larger(larger(rise, fall), larger((zero - du) / u, (zero - dv) / v)))
    return largest(crowding)


@kernel
def _interior_point(data: Floats, quantile: float, diagonals: Floats, scratch: Floats, path: Floats) -> bool:
    """Solve for each diagonal of P, into zeroed `path`. `data` is X's columns and then y, padded."""
    size = len(data) - 1
    length = data.shape[1]
    x = address(data)
    rows = aligned(scratch)
    s = _Iterate(
        rows, advance(rows, length), advance(rows, 2 * length), advance(rows, 3 * length), advance(rows, 4 * length),
        advance(rows, 5 * length), advance(rows, 6 * length), advance(rows, 7 * length), advance(rows, 8 * length),
        advance(rows, 9 * length), advance(rows, 10 * length), advance(rows, 11 * length),
    )  # fmt: skip
    system = advance(rows, 12 * length)
    db = advance(rows, 12 * length + size * size + LANES)
    work = 0.0
    for k in range(len(path)):
        coef = advance(address(path), k * size)
        for i in range(length):
            s.a[i], s.u[i], s.v[i] = 1.0 - quantile, max(data[size, i], 0.0) + 0.5, max(-data[size, i], 0.0) + 0.5
        iteration = 0
        gap = _gap(s, length, 0.0)
        while not gap <= GAP * length:
            if iteration == 300:
                return False
            work = polled(work + (length + size) * (size + 8) ** 2)
            _newton_system(s, x, length, size, coef, system)
            for j in range(size):
                system[j * size + j] += diagonals[k, j]
            factorise(system, size, 1e-16)
            # Mehrotra's bold steps can cycle on a quadratic program. Plain, well-centred ones then finish.
            cautious = iteration >= 25
            centre, step = 0.5 * gap / (2 * length) if cautious else 0.0, 1.0
            for corrector in range(1 if cautious else 0, 2):
                _aim(s, length, quantile, centre)
                dots(x, size, s.spare, length, db)
                for j in range(size):
                    db[j] -= diagonals[k, j] * coef[j]
                substitute(system, size, db)
                step = min(1.0, (0.8 if cautious else 0.995) / _complete_step(s, x, length, size, db))
                if not corrector:
                    centre = max((_gap(s, length, step) / gap) ** 3, 0.1 * (1.0 - step)) * gap / (2 * length)
            add_multiple(s.a, step, s.da, 3 * length)  # a, u and v at once
            for j in range(size):
                coef[j] += step * db[j]
            iteration = iteration + 1
            gap = _gap(s, length, 0.0)
    return True


def ridge_path(X: Floats, y: Floats, quantile: float, penalties: Floats, free: int) -> Floats:
    """Minimise mean ρ_τ + (λ/2)‖b‖² for each λ. The first `free` columns carry no penalty."""
    n, size = X.shape
    check_sizes(y.shape == (n,))
    if size - free > n:  # the solution lies in the span of the rows
        rotation = np.linalg.qr(X[:, free:].T)[0]
        coef = ridge_path(np.hstack([X[:, :free], X[:, free:] @ rotation]), y, quantile, penalties, free)
        return np.hstack([coef[:, :free], coef[:, free:] @ rotation.T])
    scale = np.abs(y).sum() / n or 1.0
    data, coef = np.zeros((size + 1, padded(n))), np.zeros((len(penalties), size))
    data[:size, :n], data[size, :n] = X.T, y / scale
    diagonals = np.zeros(coef.shape)
    diagonals[:, free:] = n * scale * penalties[:, None]
    scratch = np.zeros(12 * padded(n) + (size + 1) * size + 3 * LANES)
    if not _interior_point(data, quantile, diagonals, scratch, coef):
        raise SolverError("The ridge program did not converge. Rescale y, or use a larger penalty.")
    return coef * scale
