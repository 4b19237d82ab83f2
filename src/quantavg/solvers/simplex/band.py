"""The rows near the fitted plane, as a small program of their own (after Portnoy and Koenker 1997).

Deleting a row moves the optimum by about 1/n, so few rows can change side. Row i keeps its side while the
coordinates move by less than |r_i|/‖q_i‖. A band holds the rows where that distance is least; the others enter
through their fixed share of the gradient. That program's objective is nowhere above the true one, and equals it
wherever no row outside has changed side. An optimum found there is therefore the true one, tie rule included.
"""

from quantavg.solvers.compiled.buffers import add_multiple, copy, count_below, fill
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
    total,
)
from quantavg.solvers.simplex.pivoting import subgradient
from quantavg.solvers.simplex.vertex import NEVER, Vertex

OUTSIDE = -1


@helper
def measure_distances(v: Vertex, distance: Pointer) -> None:
    """The square of how far the coordinates can move before each row changes side; negative for a slot's row."""
    zero = splat(0.0)
    for i in range(0, v.length, LANES):
        norm = splat(1e-100)
        for a in range(v.rank):
            entry = load(v.q, a * v.length + i)
            norm = fma(entry, entry, norm)
        gap = load(v.gap, i)
        store(distance, i, if_greater(absolute(load(v.side, i)), zero, gap * gap / norm, splat(NEVER)))
    for j in range(v.rank):
        distance[int(v.basis[j])] = -1.0


@helper
def _radius(distance: Pointer, length: int, rows: int, guess: float) -> float:
    """A squared distance with nearly `rows` rows, and no more, below it."""
    low, high, bound = 0.0, NEVER, guess
    for _ in range(40):
        count = count_below(distance, length, bound)
        if count > rows:
            high = bound
        elif count >= 0.88 * rows:
            return bound
        else:
            low = bound
        bound *= (0.94 * rows / count) ** 2
        if count > 2 * rows and low == 0.0:  # many ties: the distances are those of the nudges
            bound *= 1e-3
        if not low < bound < high:
            bound = (low * high) ** 0.5
    return low


@helper
def gather(v: Vertex, band: Vertex, distance: Pointer, place: Pointer, typical: float) -> float:
    """Put the vertex `v` into `band`, with the rows nearest to it. Returns the squared radius that is safe.

    `place` receives each row's position in the band. `typical` is the size of a residual.
    """
    radius = _radius(distance, v.length, band.length, (typical * band.length) ** 2 / (v.length * v.rank))
    for values in (band.gap, band.y, band.above):
        fill(values, 2 * band.length, 0.0)
    fill(band.q, v.rank * band.length, 0.0)
    copy(v.inverse, band.inverse, (v.size + 4) * v.width)
    copy(v.lift, band.lift, v.rank * v.width)
    copy(v.gradient, band.outside, v.width)
    band.work[0], count = 0.0, 0
    for i in range(v.length):
        place[i] = OUTSIDE
        if distance[i] < radius:
            place[i] = count
            row = advance(v.rows, i * v.width)
            copy(row, advance(band.rows, count * v.width), v.width)
            for a in range(v.rank):
                band.q[a * band.length + count] = row[a]
            band.y[count], band.target[count] = v.y[i], v.target[i]
            band.above[count], band.below[count] = v.above[i], v.below[i]
            band.gap[count], band.side[count] = v.gap[i], v.side[i]
            add_multiple(band.outside, -subgradient(v, i), row, v.width)
            count += 1
    for j in range(v.rank):
        band.basis[j] = place[int(v.basis[j])]
    return radius


@inlined
def crossed(v: Vertex, residuals: Pointer, place: Pointer) -> bool:
    """Whether a row outside the band is no longer on the side that it has at the vertex `v`."""
    zero, count = splat(0.0), splat(0.0)
    for i in range(0, v.length, LANES):
        wrong = if_greater(zero, load(residuals, i) * load(v.side, i), splat(1.0), zero)
        count = count + if_greater(zero, load(place, i), wrong, zero)
    return total(count) > 0.0
