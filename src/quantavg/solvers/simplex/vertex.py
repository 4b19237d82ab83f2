"""The state of the simplex, and the linear algebra that builds it.

The program is min_b Σ_i above_i r_i⁺ + below_i r_i⁻ with r = y − Xb. X is replaced by an orthonormal basis
Q of its columns, which removes scale and collinearity. A vertex interpolates `rank` rows, one per *slot*.
An *edge* releases the row of one slot and keeps the others interpolated.
"""

from typing import Any, NamedTuple

from numba.extending import register_jitable

from quantavg.solvers.compiled.buffers import add_multiple, combination, copy, dot, dots, fill, padded, rescale
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import helper, inlined
from quantavg.solvers.compiled.vectors import (
    LANES,
    Pointer,
    absolute,
    advance,
    fma,
    if_greater,
    load,
    splat,
    store,
    store_apart,
    total,
)

RANK_TOLERANCE = 1e-10  # a column this close to the span of the earlier ones is not identified
EMPTY = -1  # a slot that holds a coordinate of Q at its starting value, and no row yet
NEVER = 1e300  # the cost of a padding slot


class Vertex(NamedTuple):
    """Sizes and buffers. Those from `gap` to `basis` are contiguous, so one copy restores a vertex."""

    rank: int
    size: int  # columns before the dependent ones were dropped
    length: int  # rows, padded to whole vectors
    width: int  # slots, padded likewise
    q: Pointer  # rank × length
    lift: Pointer  # rank × width: each column of Q in terms of the unit-length columns of X
    unit: Pointer  # one over the length of each column of X
    y: Pointer
    target: Pointer  # y, moved in the last digits so that no more than `rank` residuals are zero
    above: Pointer
    below: Pointer
    gap: Pointer  # absolute residuals
    side: Pointer  # their signs; zero for rows in a slot and rows without cost
    inverse: Pointer  # rank × width: column j is the direction of edge j
    gradient: Pointer  # Σ ψ_i q_i over the rows outside the slots
    slot_above: Pointer
    slot_below: Pointer
    basis: Pointer  # the row in each slot
    start: Pointer  # the value of each empty slot
    dual: Pointer
    score: Pointer
    direction: Pointer
    row: Pointer
    matrix: Pointer  # rank × width scratch
    move: Pointer  # how fast each gap closes along the current edge
    key: Pointer  # one over the step at which it does
    slope: Pointer  # scratch for each row's ψ
    rows: Pointer  # length × width: Q again, row by row
    outside: Pointer  # the part of the gradient from rows that a band leaves out
    work: Pointer  # operations since the last poll for Ctrl-C


@register_jitable
def buffer_size(rows: int, columns: int) -> int:
    """The number of doubles that `lay_out` needs."""
    return (columns + padded(columns) + 5) * padded(rows) + (3 * columns + 12) * padded(columns)


@inlined
def lay_out(buffer: Pointer, data: Pointer, length: int, size: int, rank: int) -> Vertex:
    """Divide `buffer`. `data` holds y, target, above and below, each of `length`."""
    width = (size + LANES - 1) // LANES * LANES
    square = size * width
    lift = advance(buffer, size * length)
    gap = advance(lift, square + width)
    inverse = advance(gap, 2 * length)
    slots = advance(inverse, square)
    move = advance(slots, 9 * width + square)
    outside = advance(move, (3 + width) * length)
    return Vertex(
        rank, size, length, width, buffer, lift, advance(lift, square),
        data, advance(data, length), advance(data, 2 * length), advance(data, 3 * length),
        gap, advance(gap, length), inverse, slots, advance(slots, width), advance(slots, 2 * width),
        advance(slots, 3 * width), advance(slots, 4 * width), advance(slots, 5 * width),
        advance(slots, 6 * width), advance(slots, 7 * width), advance(slots, 8 * width),
        advance(slots, 9 * width), move, advance(move, length), advance(move, 2 * length), advance(move, 3 * length),
        outside, advance(outside, width),
    )  # fmt: skip


@inlined
def spend(v: Vertex, operations: int) -> None:
    v.work[0] = polled(v.work[0] + operations)


@inlined
def state_size(v: Vertex) -> int:
    return 2 * v.length + (v.size + 4) * v.width


@helper
def orthonormalise(v: Vertex, X: Pointer, columns: Pointer, costly_only: bool) -> int:
    """Gram-Schmidt on `columns` of X, in order, skipping dependent ones. Returns the rank.

    With `costly_only`, rows without cost count as absent, also in deciding what is identified.
    """
    rank = 0
    floor = splat(0.0 if costly_only else -1.0)
    for a in range(v.size):
        spend(v, 2 * v.length * (a + 1))
        source, column = advance(X, columns[a] * v.length), advance(v.q, rank * v.length)
        recipe = advance(v.lift, rank * v.width)
        for i in range(0, v.length, LANES):
            cost = load(v.above, i) + load(v.below, i)
            store(column, i, if_greater(cost, floor, load(source, i), splat(0.0)))
        norm = dot(column, column, v.length) ** 0.5
        v.unit[a] = scale = 1.0 / norm if norm > 0.0 else 0.0
        fill(recipe, v.width, 0.0)
        recipe[a] = norm
        for _ in range(3 if rank else 0):
            dots(v.q, rank, column, v.length, v.row)
            for i in range(0, v.width, LANES):
                store(recipe, i, load(recipe, i) - combination(v.lift, rank, v.width, v.row, i))
            squares = splat(0.0)
            for i in range(0, v.length, LANES):
                rest = load(column, i) - combination(v.q, rank, v.length, v.row, i)
                store(column, i, rest)
                squares = fma(rest, rest, squares)
            before, norm = norm, total(squares) ** 0.5
            if norm > 0.02 * before:  # otherwise so much cancelled that another pass is needed
                break
        if norm * scale > RANK_TOLERANCE:
            rescale(column, 1.0 / norm, v.length)
            rescale(recipe, 1.0 / norm, v.width)
            rank += 1
    fill(v.rows, v.length * v.width, 0.0)
    for i in range(0, v.length, LANES):
        for a in range(rank):
            store_apart(advance(v.rows, i * v.width + a), v.width, load(v.q, a * v.length + i))
    return rank


@helper
def start_at_least_squares(v: Vertex) -> None:
    fill(v.basis, v.width, EMPTY)
    fill(v.outside, v.width, 0.0)
    dots(v.q, v.rank, v.y, v.length, v.start)


@inlined
def _invert_basis(v: Vertex) -> None:
    """Gauss-Jordan elimination with partial pivoting."""
    fill(v.inverse, v.rank * v.width, 0.0)
    fill(v.matrix, v.rank * v.width, 0.0)
    for j in range(v.rank):
        i = int(v.basis[j])
        v.inverse[j * v.width + j] = 1.0
        if i == EMPTY:
            v.matrix[j * v.width + j] = 1.0
        else:
            copy(advance(v.rows, i * v.width), advance(v.matrix, j * v.width), v.width)
    for j in range(v.rank):
        spend(v, v.rank * v.width)
        best, size = j, 0.0
        for a in range(j, v.rank):
            if abs(v.matrix[a * v.width + j]) > size:
                best = a
                size = abs(v.matrix[a * v.width + j])
        factor = splat(1.0 / v.matrix[best * v.width + j])
        for c in range(0, v.width, LANES):
            for table in (v.matrix, v.inverse):
                chosen = factor * load(table, best * v.width + c)
                store(table, best * v.width + c, load(table, j * v.width + c))
                store(table, j * v.width + c, chosen)
        for a in range(v.rank):
            multiple = v.matrix[a * v.width + j]
            if a != j and multiple != 0.0:
                for c in range(0, v.width, LANES):
                    to, source = a * v.width + c, j * v.width + c
                    store(v.matrix, to, fma(splat(-multiple), load(v.matrix, source), load(v.matrix, to)))
                    store(v.inverse, to, fma(splat(-multiple), load(v.inverse, source), load(v.inverse, to)))


@inlined
def locate(v: Vertex, response: Pointer) -> None:
    """Put into `direction` the coordinates at which the slots' rows of `response` are interpolated."""
    fill(v.row, v.width, 0.0)
    for j in range(v.rank):
        i = int(v.basis[j])
        v.row[j] = v.start[j] if i == EMPTY else response[i]
    fill(v.direction, v.width, 0.0)
    dots(v.inverse, v.rank, v.row, v.width, v.direction)


@inlined
def effect_on_rows(v: Vertex, i: int) -> Any:
    """Q times `direction`, for the vector of rows that begins at i."""
    return combination(v.q, v.rank, v.length, v.direction, i)


@helper
def sum_gradient(v: Vertex) -> None:
    for i in range(0, v.length, LANES):
        side = load(v.side, i)
        store(v.slope, i, side * if_greater(side, splat(0.0), load(v.above, i), load(v.below, i)))
    fill(v.gradient, v.width, 0.0)
    dots(v.q, v.rank, v.slope, v.length, v.gradient)
    add_multiple(v.gradient, 1.0, v.outside, v.width)


@helper
def refresh(v: Vertex) -> None:
    """Recompute everything from the basis and the costs, which clears accumulated rounding."""
    _invert_basis(v)
    locate(v, v.target)
    zero = splat(0.0)
    for i in range(0, v.length, LANES):
        residual = load(v.target, i) - effect_on_rows(v, i)
        sign = if_greater(residual, zero, splat(1.0), splat(-1.0))
        store(v.gap, i, absolute(residual))
        store(v.side, i, if_greater(load(v.above, i) + load(v.below, i), zero, sign, zero))
    fill(v.slot_above, 2 * v.width, NEVER)
    for j in range(v.rank):
        i = int(v.basis[j])
        v.slot_above[j] = v.slot_below[j] = 0.0
        if i != EMPTY:
            v.side[i] = 0.0
            v.slot_above[j], v.slot_below[j] = v.above[i], v.below[i]
    sum_gradient(v)


@helper
def write_coefficients(v: Vertex, columns: Pointer, to: Pointer) -> None:
    """The vertex's coefficients for the unmoved y, into the places `columns` of `to`."""
    locate(v, v.y)
    fill(v.row, v.width, 0.0)
    for a in range(v.rank):
        add_multiple(v.row, v.direction[a], advance(v.lift, a * v.width), v.width)
    for a in range(v.size):
        to[columns[a]] = v.row[a] * v.unit[a]
