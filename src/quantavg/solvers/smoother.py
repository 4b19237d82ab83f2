"""Penalised least squares with held-out residuals for blocks of rows, in memory linear in the rows.

With A = X'X + F = LL' and Z = XL'⁻¹, the hat matrix is ZZ'. A block's held-out residuals are
(I − Z_b Z_b')⁻¹ times its fitted residuals (Gao et al. 2016, equations 3 and 7). A working covariance is
handled by whitening each subject's rows first.
"""

from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.buffers import combination, copy, dot, dots, padded
from quantavg.solvers.compiled.cholesky import factorise, substitute
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import helper, kernel
from quantavg.solvers.compiled.sizes import check_sets, check_sizes
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, fma, load, splat, store
from quantavg.solvers.interface import IndexSets

COVARIANCES = ("independent", "exchangeable", "ar1")
INDEPENDENT, EXCHANGEABLE, AR1 = range(3)
DEPENDENT = 1e-11  # relative pivot below which a column is not identified
LARGEST_BLOCK = 40  # beyond this many rows, taking a block out of X'X is cheaper than the shortcut


class Smoothed(NamedTuple):
    """The penalised least-squares fits, with one row for each candidate."""

    coef: Floats
    squared_error: Floats
    degrees_of_freedom: Floats  # the trace of the hat matrix
    correlation: Floats
    leave_one_out: Floats  # residuals of the unweighted fit
    leave_subject_out: Floats
    unweighted_coef: Any = None  # None in a pickled estimator that is older than this field


class _System(NamedTuple):
    size: int
    length: int
    x: Pointer  # size + 1 columns, y last
    z: Pointer
    residual: Pointer
    gram: Pointer  # size × size, then X'y
    factor: Pointer  # likewise, then the coefficients
    block: Pointer
    hat: Pointer  # the hat matrix by diagonals: row d holds the entries (i, i + d)
    work: Pointer  # operations since the last poll for Ctrl-C


@helper
def _whiten(values: Pointer, starts: Pointer, subjects: int, kind: int, rho: float, undo: bool) -> None:
    innovation = (1.0 - rho * rho) ** 0.5
    for s in range(subjects):
        first, stop = starts[s], starts[s + 1]
        if kind == EXCHANGEABLE:
            mean = 0.0
            for i in range(first, stop):
                mean += values[i] / (stop - first)
            within, between = (1.0 - rho) ** 0.5, (1.0 + (stop - first - 1) * rho) ** 0.5
            if not undo:
                within, between = 1.0 / within, 1.0 / between
            for i in range(first, stop):
                values[i] = (values[i] - mean) * within + mean * between
        elif undo:
            for i in range(first + 1, stop):
                values[i] = rho * values[i - 1] + values[i] * innovation
        else:
            for i in range(stop - 1, first, -1):
                values[i] = (values[i] - rho * values[i - 1]) * (1.0 / innovation)


@helper
def _correlation(residual: Pointer, starts: Pointer, subjects: int, kind: int) -> float:
    """The moment estimate of Liang and Zeger (1986), kept where the covariance is positive definite."""
    products, pairs, squares, longest = 0.0, 0, 0.0, 2
    for s in range(subjects):
        before, count = 0.0, starts[s + 1] - starts[s]
        for i in range(starts[s], starts[s + 1]):
            products += residual[i] * before
            squares += residual[i] ** 2
            before = residual[i] + (before if kind == EXCHANGEABLE else 0.0)
        pairs += count * (count - 1) // 2 if kind == EXCHANGEABLE else count - 1
        longest = max(longest, count)
    if pairs == 0 or squares == 0.0:
        return 0.0
    lowest = -0.99 / (longest - 1) if kind == EXCHANGEABLE else -0.99
    return min(max(products / pairs / (squares / starts[subjects]), lowest), 0.99)


@helper
def _fit(s: _System, penalty: Pointer) -> None:
    k, length = s.size, s.length
    coef = advance(s.factor, k * k)
    for a in range(k + 1):
        s.work[0] = polled(s.work[0] + 2 * k * length)
        dots(s.x, min(a + 1, k), advance(s.x, a * length), length, s.block)
        for b in range(min(a + 1, k)):
            s.gram[a * k + b] = s.factor[a * k + b] = s.block[b] + (penalty[a * k + b] if a < k else 0.0)
    factorise(s.factor, k, DEPENDENT)
    substitute(s.factor, k, coef)
    for i in range(0, length, LANES):
        store(s.residual, i, load(s.x, k * length + i) - combination(s.x, k, length, coef, i))
    for a in range(k):
        row = advance(s.factor, a * k)
        for i in range(0, length, LANES):
            rest = load(s.x, a * length + i) - combination(s.z, a, length, row, i)
            store(s.z, a * length + i, rest * splat(row[a]))


@helper
def _fill_hat(s: _System, diagonals: int) -> None:
    """The entries near the diagonal. Those that would lie beyond the last row hold nothing of use."""
    for d in range(diagonals):
        s.work[0] = polled(s.work[0] + s.size * s.length)
        for i in range(0, s.length - d, LANES):
            entries = splat(0.0)
            for a in range(s.size):
                entries = fma(load(s.z, a * s.length + i), load(s.z, a * s.length + i + d), entries)
            store(s.hat, d * s.length + i, entries)


@helper
def _hold_out(s: _System, first: int, stop: int, to: Pointer) -> None:
    """The residuals of rows first to stop from the fit without them, into to[0:stop − first]. Needs `_fill_hat`."""
    k, count, length = s.size, stop - first, s.length
    s.work[0] = polled(s.work[0] + 4 * count * k * min(count, k))
    if count <= LARGEST_BLOCK:
        for i in range(count):
            to[i] = s.residual[first + i]
            for j in range(i + 1):
                s.block[i * count + j] = (i == j) - s.hat[(i - j) * length + first + j]
        if factorise(s.block, count, 0.0) > 1e-5:
            substitute(s.block, count, to)
            return
    # The block is large, or alone identifies some column: refit without it.
    for a in range(k + 1):
        for b in range(min(a + 1, k)):
            value = s.gram[a * k + b]
            for i in range(first, stop):
                value -= s.x[a * length + i] * s.x[b * length + i]
            s.block[a * k + b] = 0.0 if a == b and value < DEPENDENT * s.gram[a * k + b] else value
    factorise(s.block, k, 100 * DEPENDENT)
    substitute(s.block, k, advance(s.block, k * k))
    for i in range(first, stop):
        to[i - first] = s.x[k * length + i]
        for a in range(k):
            to[i - first] -= s.block[k * k + a] * s.x[a * length + i]


@helper
def _leave_rows_out(s: _System, n: int, to: Pointer) -> None:
    """`_hold_out` for every single row."""
    _fill_hat(s, 1)
    for i in range(n):
        if 1.0 - s.hat[i] > 1e-5:
            to[i] = s.residual[i] / (1.0 - s.hat[i])
        else:
            _hold_out(s, i, i + 1, advance(to, i))


@kernel
def _smooth(
    data: Floats,
    roughness: Floats,
    multipliers: Floats,
    models: IndexSets,
    subject_starts: Ints,
    kind: int,
    longest: int,
    reach: Ints,
    buffer: Floats,
    hat: Floats,
    out: Smoothed,
) -> None:
    width, length, n = len(data) - 1, data.shape[1], out.leave_one_out.shape[1]
    starts = address(subject_starts)
    subjects = len(subject_starts) - 1
    check_sets(models.members, models.starts, width, 1, width)
    x = address(buffer)
    square = (width + 1) * width
    z, residual = advance(x, (width + 1) * length), advance(x, (2 * width + 1) * length)
    spare, penalty = advance(residual, length), advance(residual, 2 * length)
    work = advance(x, len(buffer) - 1)
    work[0] = 0.0
    for m in range(len(multipliers)):
        columns = advance(address(models.members), models.starts[m])
        k = models.starts[m + 1] - models.starts[m]
        gram = advance(penalty, square)
        s = _System(
            k, length, x, z, residual, gram, advance(gram, square), advance(gram, 2 * square), address(hat), work
        )
        for a in range(k):
            copy(advance(address(data), columns[a] * length), advance(x, a * length), length)
            for b in range(k):
                penalty[a * k + b] = multipliers[m, columns[a]] * roughness[columns[a], columns[b]]
        copy(advance(address(data), width * length), advance(x, k * length), length)
        _fit(s, penalty)
        for a in range(k):
            out.unweighted_coef[m, columns[a]] = s.factor[k * k + a]
        _leave_rows_out(s, n, advance(address(out.leave_one_out), m * n))
        rho = out.correlation[m] = 0.0 if kind == INDEPENDENT else _correlation(residual, starts, subjects, kind)
        if rho != 0.0:
            for a in range(k + 1):
                _whiten(advance(x, a * length), starts, subjects, kind, rho, a < 0)
            _fit(s, penalty)
        held_out = advance(address(out.leave_subject_out), m * n)
        _fill_hat(s, min(longest + 2 * reach[m], len(hat)))
        for t in range(subjects):
            first = max(starts[t] - reach[m], 0)
            stop = min(starts[t + 1] + reach[m], n)
            _hold_out(s, first, stop, spare)
            for i in range(starts[t], starts[t + 1]):
                held_out[i] = spare[i - first]
        if rho != 0.0:
            for values in (held_out, residual):
                _whiten(values, starts, subjects, kind, rho, rho != 0.0)
        out.squared_error[m] = dot(residual, residual, length)
        out.degrees_of_freedom[m] = dot(z, z, k * length)
        for a in range(k):
            out.coef[m, columns[a]] = s.factor[k * k + a]


def smooth_candidates(
    X: Floats,
    y: Floats,
    roughness: Floats,
    multipliers: Floats,
    models: IndexSets,
    subject_starts: Ints,
    covariance: str,
    reach: Ints,
) -> Smoothed:
    """Fit each model with the penalty matrix `roughness`, its blocks scaled by a row of `multipliers`.

    Rows are sorted by subject. Candidate m holds out `reach[m]` further rows on both sides of a subject.
    """
    n, width = X.shape
    count = len(multipliers)
    sizes = subject_starts[1:] - subject_starts[:-1]
    check_sizes(y.shape == (n,) and roughness.shape == (width, width) and multipliers.shape[1] == width)
    check_sizes(len(models.starts) - 1 == len(reach) == count and reach.min() >= 0)
    check_sizes(subject_starts[0] == 0 and subject_starts[-1] == n and sizes.min() > 0)
    data = np.zeros((width + 1, padded(n)))
    data[:width, :n], data[width, :n] = X.T, y
    out = Smoothed(
        coef=np.zeros((count, width)),
        squared_error=np.empty(count),
        degrees_of_freedom=np.empty(count),
        correlation=np.empty(count),
        leave_one_out=np.empty((count, n)),
        leave_subject_out=np.empty((count, n)),
        unweighted_coef=np.zeros((count, width)),
    )
    buffer = np.empty((2 * width + 3) * padded(n) + 4 * (width + 1) * width + LARGEST_BLOCK**2 + 1)
    kind = COVARIANCES.index(covariance)
    longest = int(sizes[sizes <= LARGEST_BLOCK].max(initial=1))  # of the subjects that need the hat matrix
    hat = np.empty((min(longest + 2 * int(reach.max()), LARGEST_BLOCK), padded(n)))
    _smooth(data, roughness, multipliers, models, subject_starts, kind, longest, reach, buffer, hat, out)
    return out
