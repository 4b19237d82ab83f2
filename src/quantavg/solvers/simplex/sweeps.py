"""Compiled passes over the rows of a long program. Each reads X once, where NumPy would take several temporary arrays.

`above` and `below` hold a cost for each row, or one for all.
"""

import math

from quantavg.arrays import Floats, Ints, Mask
from quantavg.solvers.compiled.buffers import add_multiple, dot
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import inlined, kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, fma, load, splat, store, total

RUN = 128  # rows that are summed by themselves first, so that rounding does not add up


@inlined
def _times(row: Pointer, coef: Pointer, p: int) -> float:
    whole = p // LANES * LANES
    value = dot(row, coef, whole) if whole else 0.0
    for j in range(whole, p):
        value += row[j] * coef[j]
    return value


@inlined
def _add(to: Pointer, factor: float, row: Pointer, p: int) -> None:
    whole = p // LANES * LANES
    add_multiple(to, factor, row, whole)
    for j in range(whole, p):
        to[j] += factor * row[j]


@inlined
def _cost_stride(above: Floats, below: Floats, n: int) -> int:
    check_sizes(len(above) == len(below) and (len(above) == 1 or len(above) == n))
    return int(len(above) == n)


@kernel
def write_reach(X: Floats, prices: Floats, reach: Floats) -> None:
    """Each row's length in columns of equal size. `prices` is zeroed scratch, one for each column."""
    (n, p), work, sums = X.shape, 0.0, address(prices)
    check_sizes(len(prices) == p and len(reach) == n)
    whole = p // LANES * LANES
    for i in range(n):
        work, row = polled(work + p), advance(address(X), i * p)
        for j in range(0, whole, LANES):
            store(sums, j, fma(load(row, j), load(row, j), load(sums, j)))
        for j in range(whole, p):
            sums[j] += row[j] * row[j]
    for j in range(p):
        sums[j] = n / p / sums[j] if sums[j] > 0 else 0.0
    for i in range(n):
        work, row, lanes = polled(work + p), advance(address(X), i * p), splat(0.0)
        for j in range(0, whole, LANES):
            lanes = fma(load(row, j) * load(row, j), load(sums, j), lanes)
        squares = total(lanes) + 1e-12
        for j in range(whole, p):
            squares += row[j] * row[j] * sums[j]
        reach[i] = math.sqrt(squares)


@kernel
def write_distances(X: Floats, y: Floats, reach: Floats, coef: Floats, distances: Floats) -> None:
    """Each row's residual over its reach."""
    (n, p), work = X.shape, 0.0
    check_sizes(len(y) == len(reach) == len(distances) == n and len(coef) == p)
    for i in range(n):
        work = polled(work + p)
        distances[i] = (y[i] - _times(advance(address(X), i * p), address(coef), p)) / reach[i]


@kernel
def add_smoothed_gradient(
    X: Floats, y: Floats, above: Floats, below: Floats, reach: Floats, coef: Floats, width: float, gradient: Floats,
    near: Ints,
) -> int:  # fmt: skip
    """Add the descent of the loss smoothed over distances up to `width`. Lists the rows so `near`, and counts them."""
    (n, p), work, count = X.shape, 0.0, 0
    check_sizes(len(y) == len(reach) == len(near) == n and len(coef) == len(gradient) == p)
    stride = _cost_stride(above, below, n)
    for i in range(n):
        work, row = polled(work + 2 * p), advance(address(X), i * p)
        scaled = (y[i] - _times(row, address(coef), p)) / (width * reach[i])
        cost = above[i * stride] + below[i * stride]
        _add(address(gradient), 0.5 * (min(max(scaled, -1.0), 1.0) + 1.0) * cost - below[i * stride], row, p)
        near[count] = i
        count += (abs(scaled) <= 1.0) & (cost > 0.0)
    return count


@kernel
def add_merged_rows(
    X: Floats, y: Floats, above: Floats, below: Floats, kept: Mask, up: Mask, sums: Floats, slopes: Floats
) -> None:
    """Sum the rows not `kept`, each times its cost: X, y and one. Also write each row's slope, which is zero if kept.

    `sums` is zeroed. Its first row gets those that are not `up`, its second those that are, and two more are scratch.
    """
    (n, p), work = X.shape, 0.0
    check_sizes(len(y) == len(kept) == len(up) == len(slopes) == n and sums.shape == (4, p + 2))
    stride, totals = _cost_stride(above, below, n), address(sums)
    runs = advance(totals, 2 * (p + 2))
    for start in range(0, n, RUN):
        work = polled(work + RUN * p)
        for i in range(start, min(start + RUN, n)):
            slopes[i], side = 0.0, int(up[i])
            if not kept[i]:
                cost, run = (below[i * stride], above[i * stride])[side], advance(runs, side * (p + 2))
                _add(run, cost, advance(address(X), i * p), p)
                run[p], run[p + 1], slopes[i] = run[p] + cost * y[i], run[p + 1] + cost, (2 * side - 1) * cost
        for j in range(2 * (p + 2)):
            totals[j], runs[j] = totals[j] + runs[j], 0.0
