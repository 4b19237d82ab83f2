"""The optima found so far among one model's refits.

Many refits end at the same vertex or at neighbouring ones. Each therefore starts from the known vertex that has
the least loss without its row, which is often its optimum already. The tie rule makes the end independent of that.
"""

from typing import NamedTuple

from quantavg.solvers.compiled.buffers import copy, padded
from quantavg.solvers.compiled.jit import inlined
from quantavg.solvers.compiled.vectors import (
    LANES,
    TAG_ZERO,
    Pointer,
    advance,
    fma,
    if_greater,
    load,
    splat,
    store,
    tagged,
    total,
)
from quantavg.solvers.simplex.vertex import Vertex, state_size

MOST_KNOWN = 200
ROOM = 100_000  # doubles for all but the first, so that they stay in the processor's cache
NO_OFFER = 2.0**1023  # a loss beyond all others, whose tag is that of the first record
OLDEST = 12.0  # refits in a row that may build on one another, since rounding adds up


class Known(NamedTuple):
    """Each record holds a vertex's state, then its coordinates, then its age."""

    records: Pointer
    stride: int
    capacity: int
    least: Pointer  # for each row, the least loss without it, tagged with the record to start from


def known_size(rows: int, columns: int) -> int:
    """The number of doubles that `lay_out_known` needs."""
    return 3 * padded(rows) + (columns + 6) * padded(columns) + ROOM


@inlined
def lay_out_known(buffer: Pointer, length: int, band: Vertex) -> Known:
    stride = state_size(band) + band.width + LANES
    return Known(advance(buffer, length), stride, min(MOST_KNOWN, 1 + ROOM // stride), buffer)


@inlined
def remember(record: Pointer, band: Vertex, age: float) -> None:
    """Store the band's vertex, whose coordinates are in its `direction`."""
    size = state_size(band)
    copy(band.gap, record, size)
    copy(band.direction, advance(record, size), band.width)
    record[size + band.width] = age


@inlined
def offer(known: Known, number: int, v: Vertex, residuals: Pointer, first_row: int, baseline: float) -> float:
    """Let the rows from `first_row` on start from record `number`, where it is better than their best so far.

    Returns its loss. Losses are kept less `baseline`, so that the tags cover none of the digits that differ.
    """
    zero, losses = splat(0.0), splat(0.0)
    for i in range(0, v.length, LANES):
        residual = load(residuals, i)
        own = residual * if_greater(residual, zero, load(v.above, i), zero - load(v.below, i))
        store(residuals, i, own)
        losses = losses + own
    loss = total(losses)
    excess, tag = splat(loss - baseline if number else 0.0), splat(TAG_ZERO + number)
    for i in range(first_row // LANES * LANES, v.length, LANES):
        without = tagged(excess - load(residuals, i), tag)
        least = load(known.least, i)
        store(known.least, i, if_greater(least, without, without, least) + zero)  # adding averts a slow masked store
    return loss


@inlined
def stays_optimal(record: Pointer, band: Vertex, row: Pointer, slope: float, tolerance: float) -> bool:
    """Whether every edge of a recorded vertex still rises once `slope` × `row` is taken from its gradient."""
    inverse = advance(record, 2 * band.length)
    gradient = advance(inverse, band.size * band.width)
    zero, edges = splat(0.0), splat(0.0)
    for j in range(0, band.width, LANES):
        dual = zero
        for a in range(band.rank):
            dual = fma(splat(gradient[a] - slope * row[a]), load(inverse, a * band.width + j), dual)
        up, down = dual - load(gradient, 2 * band.width + j), zero - dual - load(gradient, band.width + j)
        edges = if_greater(if_greater(up, down, up, down), splat(-tolerance), splat(1.0), edges)
    return total(edges) == 0.0
