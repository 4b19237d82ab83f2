"""Refits of one model without each fold of rows, from its full-sample vertex, in time linear in the rows."""

import math
from typing import NamedTuple

from quantavg.solvers.compiled.buffers import add_multiple, copy, dot, fill, padded
from quantavg.solvers.compiled.jit import helper, inlined
from quantavg.solvers.compiled.vectors import LANES, Pointer, advance, lane_numbers, load, splat, store, tag_of
from quantavg.solvers.simplex.band import OUTSIDE, crossed, gather, measure_distances
from quantavg.solvers.simplex.known import (
    NO_OFFER,
    OLDEST,
    STRETCH,
    band_loss,
    known_size,
    lay_out_known,
    offer,
    remember,
    stays_optimal,
)
from quantavg.solvers.simplex.pivoting import add_to_gradient, descend, subgradient
from quantavg.solvers.simplex.vertex import (
    NEVER,
    Vertex,
    buffer_size,
    effect_on_rows,
    lay_out,
    locate,
    spend,
    state_size,
)

SHARE = 0.6  # a band pays only while it holds less than this share of the rows
WIDENING = 4  # each band is this many times the last


class Refits(NamedTuple):
    """The folds, laid end to end as in `IndexSets`, and what each refit needs."""

    rows: Pointer
    starts: Pointer
    folds: int
    quantile: float
    tolerance: float
    long_step: float
    scratch: Pointer
    predictions: Pointer  # NaN at a fold's first row while it is still to be solved


def scratch_size(rows: int, columns: int) -> int:
    """The number of doubles that `Refits.scratch` needs."""
    return 7 * padded(rows) + 2 * padded(columns) + buffer_size(rows, columns) + known_size(rows, columns)


@inlined
def _delete(v: Vertex, band: Vertex, i: int, at: int) -> None:
    """Take away the cost of row i of `v`, which has position `at` in the band."""
    if at == OUTSIDE:
        for gradient in (band.gradient, band.outside):
            add_multiple(gradient, -subgradient(v, i), advance(v.rows, i * v.width), v.width)
        return
    if band.side[at] != 0.0:
        add_to_gradient(band, at, -subgradient(band, at))
    else:
        for j in range(band.rank):
            if band.basis[j] == at:
                band.slot_above[j] = band.slot_below[j] = 0.0
    band.side[at] = band.above[at] = band.below[at] = 0.0


@inlined
def _put_back(v: Vertex, band: Vertex, i: int, at: int, residual: float) -> None:
    """Return a single deleted row to the state of the band, once its cost is back."""
    if at == OUTSIDE:
        add_multiple(band.gradient, subgradient(v, i), advance(v.rows, i * v.width), v.width)
    else:
        band.gap[at] = abs(residual)
        band.side[at] = 1.0 if residual > 0.0 else -1.0
        add_to_gradient(band, at, subgradient(band, at))


@inlined
def _residuals(v: Vertex, coordinates: Pointer, to: Pointer) -> None:
    copy(coordinates, v.direction, v.width)
    for i in range(0, v.length, LANES):
        store(to, i, load(v.target, i) - effect_on_rows(v, i))


@inlined
def _distance(a: Pointer, b: Pointer, count: int) -> float:
    squares = 0.0
    for j in range(count):
        squares += (a[j] - b[j]) ** 2
    return squares


@inlined
def _stretch(v: Vertex, job: Refits) -> int:
    """How many rows get their offers at one time: one vector of them, if few folds are still open."""
    still_open = 0
    for f in range(job.folds):
        still_open += math.isnan(job.predictions[job.rows[job.starts[f]]])
    return padded(STRETCH // (v.rank + 1) + 1) if 4 * LANES * still_open > v.length else LANES


@helper
def _refit_in_band(v: Vertex, band: Vertex, radius: float, place: Pointer, job: Refits, scratch: Pointer) -> bool:
    """Solve the open folds whose optimum the band can prove. Returns whether none is left."""
    residuals = scratch
    outside = advance(scratch, v.length)
    known = lay_out_known(advance(outside, v.width), v.length, band)
    size = state_size(band)
    whole = radius == NEVER
    done = True
    origin = advance(known.records, size)
    copy(band.outside, outside, v.width)
    locate(band, band.y)
    remember(known.records, band, 0.0, 0.0)
    baseline = band_loss(band)
    count, start, stop, stretch = 1, 0, 0, _stretch(v, job)
    for f in range(job.folds):
        fold = advance(job.rows, job.starts[f])
        rows = job.starts[f + 1] - job.starts[f]
        i = fold[0]
        if not math.isnan(job.predictions[i]):
            continue
        spend(v, (rows + v.rank) * v.width + 200)
        if rows == 1 and not start <= i < stop:
            start = i // LANES * LANES
            stop = min(start + stretch, v.length)
            fill(advance(known.least, start), stop - start, NO_OFFER)
            for number in range(count):
                offer(known, number, v, size, (start, stop), False)
        at = int(place[i])
        row = advance(v.rows, i * v.width)
        record = advance(known.records, tag_of(known.least[i]) * known.stride if rows == 1 else 0)
        side = v.side[i] if at == OUTSIDE else record[band.length + at]
        slope = job.quantile - (side < 0.0)
        if rows == 1 and side != 0.0 and stays_optimal(record, band, row, slope, job.tolerance):
            job.predictions[i] = dot(row, advance(record, size), v.width)
            continue

        copy(record, band.gap, size)
        for r in range(rows):
            _delete(v, band, fold[r], int(place[fold[r]]))
        solved = descend(band, job.tolerance, job.long_step, rows > 0)
        copy(outside, band.outside, v.width)
        for r in range(rows):
            if place[fold[r]] != OUTSIDE:
                band.above[int(place[fold[r]])], band.below[int(place[fold[r]])] = job.quantile, 1.0 - job.quantile
        age = record[size + v.width] + 1.0
        keep = rows == 1 and count < known.capacity and age <= OLDEST
        if solved:
            locate(band, band.y)
            keep = keep and _distance(band.direction, advance(record, size), v.rank) > 0.0
            # A pass over all rows also proves an optimum beyond the radius. On long data a wider band is cheaper.
            safe = whole or _distance(band.direction, origin, v.rank) < radius
            if not safe and (rows > 1 or v.length <= (64 if keep else 8) * band.length):
                spend(v, v.length * v.rank)
                _residuals(v, band.direction, residuals)
                safe = not crossed(v, residuals, place)
            solved = safe
        if not solved:
            done = False
            continue
        for r in range(rows):
            job.predictions[fold[r]] = dot(advance(v.rows, fold[r] * v.width), band.direction, v.width)
        if keep:
            _put_back(v, band, i, at, v.target[i] - dot(row, band.direction, v.width))
            excess = band_loss(band) - baseline
            remember(advance(known.records, count * known.stride), band, age, excess)
            offer(known, count, v, size, (i, stop), whole)
            count += 1
    return done


@helper
def refit(v: Vertex, job: Refits) -> None:
    """Predict each fold from the fit without it, in ever wider bands and at last on all rows.

    A fold stays open if it holds the only rows that identify some column.
    """
    distance = job.scratch
    place = advance(job.scratch, v.length)
    data = advance(place, v.length)
    buffer = advance(data, 4 * v.length)
    scratch = advance(buffer, buffer_size(v.length, v.size))
    for f in range(job.folds):
        job.predictions[job.rows[job.starts[f]]] = math.nan
    fold_rows = job.starts[job.folds] / job.folds
    rows = int((20 + 3.5 * v.rank) * max(fold_rows**0.5 / 3, 1.0) + LANES - 1) // LANES * LANES
    if v.rank and rows < SHARE * v.length:
        measure_distances(v, distance)
        typical = dot(v.gap, v.above, v.length) / (job.quantile * v.length)
        while rows < SHARE * v.length:
            band = lay_out(buffer, data, rows, v.size, v.rank)
            if _refit_in_band(v, band, gather(v, band, distance, place, typical), place, job, scratch):
                return
            rows *= WIDENING
    for i in range(0, v.length, LANES):
        store(place, i, lane_numbers() + splat(i))
    _refit_in_band(v, v, NEVER, place, job, scratch)
