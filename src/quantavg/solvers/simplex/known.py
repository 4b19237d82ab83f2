"""The optima found so far among one model's refits.

Many refits end at the same vertex or at neighbouring ones. Each therefore starts from the known vertex that has
the least loss without its row, which is often its optimum already. The tie rule makes the end independent of that.
"""

from typing import Any, NamedTuple

from quantavg.solvers.compiled.buffers import combination, copy, padded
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
STRETCH = 24_000  # cells of Q whose rows get their offers at one time, so that they stay in the cache too
NO_OFFER = 2.0**1023  # a loss beyond all others, whose tag is that of the first record
OLDEST = 12.0  # refits in a row that may build on one another, since rounding adds up


class Known(NamedTuple):
    """The vertices visited so far. Each record holds a vertex's state, coordinates, age and loss."""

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
def remember(record: Pointer, band: Vertex, age: float, excess: float) -> None:
    """Store the band's vertex, whose coordinates are in its `direction`.

    Its loss is kept as the `excess` over the first record's, so that the tags cover none of the digits that differ.
    """
    size = state_size(band)
    copy(band.gap, record, size)
    copy(band.direction, advance(record, size), band.width)
    record[size + band.width], record[size + band.width + 1] = age, excess


@inlined
def _losses(v: Vertex, residuals: Any, i: int) -> Any:
    """The check losses of the vector of rows that begins at i."""
    zero = splat(0.0)
    return residuals * if_greater(residuals, zero, load(v.above, i), zero - load(v.below, i))


@inlined
def band_loss(band: Vertex) -> float:
    """The loss of all rows at its vertex, less a constant, as long as none outside the band has changed side."""
    losses = splat(0.0)
    for i in range(0, band.length, LANES):
        losses = losses + _losses(band, load(band.gap, i) * load(band.side, i), i)
    loss = total(losses)
    for a in range(band.rank):  # the padding of neither is zero
        loss -= band.outside[a] * band.direction[a]
    return loss


@inlined
def _propose(known: Known, v: Vertex, i: int, residuals: Any, excess: Any, tag: Any) -> None:
    without, least = tagged(excess - _losses(v, residuals, i), tag), load(known.least, i)
    store(known.least, i, if_greater(least, without, without, least) + splat(0.0))  # adding averts a slow masked store


@inlined
def offer(known: Known, number: int, v: Vertex, size: int, rows: tuple[int, int], current: bool) -> None:
    """Let a range of rows start from record `number`, where it is better than their best so far.

    `size` is that of a state. If the record is the `current` state of `v`, its residuals are at hand.
    """
    coordinates = advance(known.records, number * known.stride + size)
    excess, tag = splat(coordinates[v.width + 1]), splat(TAG_ZERO + number)
    start, stop = rows[0] // LANES * LANES, rows[1]
    while not current and start + 4 * LANES <= stop:  # four sums at once keep the multipliers busy
        a, b = load(v.target, start), load(v.target, start + LANES)
        c, d = load(v.target, start + 2 * LANES), load(v.target, start + 3 * LANES)
        for j in range(v.rank):
            factor, column = splat(-coordinates[j]), advance(v.q, j * v.length + start)
            a, b = fma(factor, load(column, 0), a), fma(factor, load(column, LANES), b)
            c, d = fma(factor, load(column, 2 * LANES), c), fma(factor, load(column, 3 * LANES), d)
        _propose(known, v, start, a, excess, tag)
        _propose(known, v, start + LANES, b, excess, tag)
        _propose(known, v, start + 2 * LANES, c, excess, tag)
        _propose(known, v, start + 3 * LANES, d, excess, tag)
        start += 4 * LANES
    for i in range(start, stop, LANES):
        if current:
            residuals = load(v.gap, i) * load(v.side, i)
        else:
            residuals = load(v.target, i) - combination(v.q, v.rank, v.length, coordinates, i)
        _propose(known, v, i, residuals, excess, tag)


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
