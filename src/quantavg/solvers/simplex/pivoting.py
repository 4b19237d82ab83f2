"""Pivoting: a steepest-edge simplex that passes many breakpoints a step, after Barrodale and Roberts.

Of several optima it ends at the one with the lexicographically smallest coefficients, the first column
counting last. That choice does not depend on the starting vertex, so a refit that starts from the
full-sample optimum knows nothing of the deleted rows.
"""

from typing import Any

from quantavg.solvers.compiled.buffers import (
    add_multiple,
    combination,
    fill,
    first_tags,
    larger,
    position_among,
    position_of_largest,
)
from quantavg.solvers.compiled.jit import helper, inlined
from quantavg.solvers.compiled.vectors import (
    LANES,
    absolute,
    advance,
    fma,
    if_greater,
    lane_numbers,
    largest,
    load,
    splat,
    store,
    tag_of,
    tagged,
    total,
)
from quantavg.solvers.simplex.vertex import NEVER, Vertex, effect_on_rows, refresh, spend, sum_gradient

SMALLEST_PIVOT = 1e-9
SINGLE_BREAKPOINTS = 4  # passed one at a time before the line search tries to skip ahead


@inlined
def _no_edges() -> Any:
    """What `_rate_edges` starts from: each lane's best tagged score, its greatest descent, and the next tags."""
    return splat(0.0), splat(-NEVER), first_tags()


@inlined
def _rate_edges(v: Vertex, j: int, dual: Any, norm: Any, tolerance: float, rating: Any) -> Any:
    """Take in the edges of the slots from j on, given their duals and squared lengths."""
    (best, steepest, counter), zero = rating, splat(0.0)
    store(v.dual, j, dual)
    descent = larger(dual - load(v.slot_below, j), zero - dual - load(v.slot_above, j))
    score = if_greater(descent, splat(tolerance), tagged(descent * descent / norm, counter), zero)
    return larger(score, best), larger(descent, steepest), counter + splat(LANES)


@inlined
def _price(v: Vertex, tolerance: float) -> Any:
    """The rating of all edges."""
    rating = _no_edges()
    for j in range(0, v.width, LANES):
        dual = norm = splat(0.0)
        for a in range(v.rank):
            entry = load(v.inverse, a * v.width + j)
            dual, norm = fma(splat(v.gradient[a]), entry, dual), fma(entry, entry, norm)
        rating = _rate_edges(v, j, dual, norm, tolerance, rating)
    return rating


@helper
def _break_tie(v: Vertex, tolerance: float) -> tuple[int, float]:
    """A flat edge that lowers the coefficients lexicographically: its slot (or −1) and its sign."""
    for j in range(v.rank):
        up, down = v.dual[j] - v.slot_below[j], -v.dual[j] - v.slot_above[j]
        if up <= -tolerance and down <= -tolerance:
            continue
        fill(v.row, v.width, 0.0)
        for a in range(v.rank):
            add_multiple(v.row, v.inverse[a * v.width + j], advance(v.lift, a * v.width), v.width)
        noise = 0.0
        for a in range(v.size):
            noise += 1e-9 * abs(v.row[a])
        lead = v.row[0]
        for a in range(1, v.size):
            if abs(v.row[a]) > noise:
                lead = v.row[a]
                break
        if (up if lead < 0.0 else down) > -tolerance:
            return j, 1.0 if lead < 0.0 else -1.0
    return -1, 0.0


@inlined
def _rise_within(v: Vertex, step: float) -> tuple[float, float]:
    """How much the slope rises over the breakpoints before `step`, and their number."""
    zero, edge = splat(0.0), splat(1.0 / step)
    rise, count = zero, zero
    for i in range(0, v.length, LANES):
        passed = if_greater(load(v.key, i), edge, splat(1.0), zero)
        rise = fma(passed * load(v.move, i), load(v.above, i) + load(v.below, i), rise)
        count = count + passed
    return total(rise), total(count)


@helper
def _skip_ahead(v: Vertex, reached: float, risen: float, needed: float) -> float:
    """Pass at once most of the breakpoints over which the slope rises by less than `needed`.

    A secant search on the step keeps a long line search linear in the number of rows. Returns the rise.
    """
    near, near_rise, near_count = reached, 0.0, 0.0
    far, far_rise, far_count = 0.0, 0.0, 0.0
    for _ in range(40):
        if far == 0.0:
            step = near * min(max((needed + risen) / (near_rise + risen), 1.2), 64.0)
        else:
            step = near + (far - near) * min(max((needed - near_rise) / (far_rise - near_rise), 0.2), 0.8)
        rise, count = _rise_within(v, step)
        if rise < needed:
            near, near_rise, near_count = step, rise, count
            if (needed - rise) * (count + SINGLE_BREAKPOINTS) < 2.0 * (rise + risen):
                break
        else:
            far, far_rise, far_count = step, rise, count
        if far > 0.0 and far_count - near_count <= 3.0:
            break
    if near_count > 0.0:
        zero, edge = splat(0.0), splat(1.0 / near)
        for i in range(0, v.length, LANES):
            key, side = load(v.key, i), load(v.side, i)
            store(v.side, i, if_greater(key, edge, zero - side, side))
            store(v.key, i, if_greater(key, edge, zero, key))
        sum_gradient(v)
    return near_rise


@inlined
def add_to_gradient(v: Vertex, i: int, factor: float) -> None:
    add_multiple(v.gradient, factor, advance(v.rows, i * v.width), v.width)


@inlined
def subgradient(v: Vertex, i: int) -> float:
    """ψ_i: the derivative of row i's cost in its residual, for a row outside the slots."""
    side = v.side[i]
    return side * (v.above[i] if side > 0.0 else v.below[i])


@inlined
def _mark(v: Vertex, i: int, effect: Any, leaders: Any) -> Any:
    """Note the moves and keys from row i on. `leaders`: each lane's best key, its best tagged key, and the tags."""
    best, best_tagged, counter = leaders
    move = effect * load(v.side, i)
    key = move / (load(v.gap, i) + splat(1e-200))
    store(v.move, i, move)
    store(v.key, i, key)
    return larger(key, best), larger(tagged(key, counter), best_tagged), counter + splat(LANES)


@inlined
def _find_breakpoints(v: Vertex) -> int:
    """Returns the row with the first, or −1."""
    i, leaders = 0, (splat(0.0), splat(0.0), first_tags())
    while i + 3 * LANES <= v.length:  # three sums at once keep the multipliers busy
        first = second = third = splat(0.0)
        for a in range(v.rank):
            factor = splat(v.direction[a])
            column = advance(v.q, a * v.length + i)
            first = fma(factor, load(column, 0), first)
            second = fma(factor, load(column, LANES), second)
            third = fma(factor, load(column, 2 * LANES), third)
        leaders = _mark(v, i, first, leaders)
        leaders = _mark(v, i + LANES, second, leaders)
        leaders = _mark(v, i + 2 * LANES, third, leaders)
        i += 3 * LANES
    for rest in range(i, v.length, LANES):
        leaders = _mark(v, rest, effect_on_rows(v, rest), leaders)
    return position_among(v.key, v.length, leaders[0], leaders[1])


@inlined
def _line_search(v: Vertex, needed: float) -> int:
    """Walk along `direction` until the slope has risen by `needed`. Returns the row met there, or −1."""
    i = _find_breakpoints(v)
    risen = 0.0
    passed = 0
    while i >= 0:
        cost = v.above[i] + v.below[i]
        risen += cost * v.move[i]
        if risen >= needed:
            return i
        add_to_gradient(v, i, -v.side[i] * cost)
        reached = 1.0 / v.key[i]
        v.side[i], v.key[i] = -v.side[i], 0.0
        passed += 1
        if (passed % SINGLE_BREAKPOINTS == 0 and needed > 2.0 * risen) or passed % 16 == 0:
            risen += _skip_ahead(v, reached, risen, needed - risen)
        i = position_of_largest(v.key, v.length)
    return i


@inlined
def _exchange(v: Vertex, j: int, sign: float, entering: int, step: float, tolerance: float) -> Any:
    """Move by `step` along edge j and give its slot to row `entering`. Returns the rating of the new edges."""
    for i in range(0, v.length, LANES):
        store(v.gap, i, absolute(fma(splat(-step), load(v.move, i), load(v.gap, i))))
    factor = splat(v.side[entering] / v.move[entering])
    add_to_gradient(v, entering, -subgradient(v, entering))
    v.side[entering] = 0.0
    if v.slot_above[j] + v.slot_below[j] > 0.0:
        leaving = int(v.basis[j])
        v.gap[leaving], v.side[leaving] = step, -sign
        add_to_gradient(v, leaving, subgradient(v, leaving))
    v.basis[j], v.slot_above[j], v.slot_below[j] = entering, v.above[entering], v.below[entering]
    rating = _no_edges()
    row = advance(v.rows, entering * v.width)
    for c in range(0, v.width, LANES):
        unit = if_greater(absolute(lane_numbers() + splat(c - j)), splat(0.5), splat(0.0), splat(1.0))
        change = (unit - combination(v.inverse, v.rank, v.width, row, c)) * factor
        dual = norm = splat(0.0)
        for a in range(v.rank):
            entry = fma(splat(v.direction[a]), change, load(v.inverse, a * v.width + c))
            store(v.inverse, a * v.width + c, entry)
            dual, norm = fma(splat(v.gradient[a]), entry, dual), fma(entry, entry, norm)
        rating = _rate_edges(v, c, dual, norm, tolerance, rating)
    return rating


@helper
def descend(v: Vertex, tolerance: float, long_step: float, break_ties: bool) -> bool:
    """Pivot to the optimum. False means that the rows with a cost no longer identify every column.

    `tolerance` is the slope that counts as flat. A step beyond `long_step` loses digits of the
    residuals, so they are recomputed after it.
    """
    patience = 200 + 40 * v.rank
    rating = _price(v, tolerance)
    for pivot in range(1, 6 * patience):
        spend(v, (v.length + v.width) * (v.rank + 16))
        j = tag_of(largest(rating[0]))
        descent = largest(rating[1])
        if descent > tolerance:
            up, down = v.dual[j] - v.slot_below[j], -v.dual[j] - v.slot_above[j]
            sign = 1.0 if up > down else -1.0
            needed = max(up, down) - tolerance
        else:
            if descent <= -tolerance or not break_ties:
                return True
            j, sign = _break_tie(v, tolerance)
            if j < 0:
                return True
            needed = tolerance
        for a in range(v.rank):
            v.direction[a] = sign * v.inverse[a * v.width + j]
        entering = _line_search(v, needed)
        if entering < 0 or (v.move[entering] < SMALLEST_PIVOT and v.slot_above[j] + v.slot_below[j] == 0.0):
            return False
        step = v.gap[entering] / v.move[entering]
        rating = _exchange(v, j, sign, entering, step, tolerance)
        if step * (1.0 + v.move[entering]) > long_step or pivot % 128 == 0:
            refresh(v)
            if pivot > patience:  # rounding noise above the tolerance can make flat edges go in circles
                tolerance *= 2.0
            rating = _price(v, tolerance)
    return False
