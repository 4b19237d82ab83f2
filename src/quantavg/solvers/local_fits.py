"""Compiled parts of local linear regression with the Epanechnikov kernel, for a sorted column x."""

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.buffers import larger
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import LANES, address, advance, fma, if_greater, load, splat, store, total

FEWEST_ROWS = 10  # a window that holds fewer is widened
MARGIN = 1.1  # so that the rows it was widened for get some weight


@kernel
def clamp_distinct(points: Floats, order: Ints, x: Floats, distinct: Floats, back: Ints) -> int:
    """Write the points clamped to x's range, rising and without repeats, and the place of each. Returns how many."""
    check_sizes(len(x) > 0 and len(order) == len(distinct) == len(back) == len(points))
    count = 0
    for at in order:
        check_sizes(0 <= at < len(points))
        value = min(max(points[at], x[0]), x[-1])
        if count == 0 or value > distinct[count - 1]:
            distinct[count] = value
            count += 1
        back[at] = count - 1
    return count


@kernel
def window_radii(points: Floats, x: Floats, bandwidth: float, radii: Floats) -> None:
    """The bandwidth, widened to take in ten rows and a neighbour on each side. `points` rise within x's range."""
    check_sizes(len(x) > 0 and len(radii) == len(points))
    count = min(FEWEST_ROWS, len(x))
    after = 0
    for p in range(len(points)):
        point = points[p]
        check_sizes(x[0] <= point <= x[-1])
        while x[after] < point:
            after += 1
        nearest = x[-1] - x[0]
        for first in range(max(after - count, 0), min(after, len(x) - count) + 1):
            nearest = min(nearest, max(point - x[first], x[first + count - 1] - point))
        both_sides = 0.0 if x[after] == point else max(x[after] - point, point - x[after - 1])
        radii[p] = max(bandwidth, MARGIN * max(nearest, both_sides))


@kernel
def rows_in_reach(points: Floats, radii: Floats, x: Floats) -> tuple[int, int]:
    """The range of rows that lie in some point's window."""
    check_sizes(len(radii) == len(points) > 0)
    low, high = points[0], points[0]
    for p in range(len(points)):
        low = min(low, points[p] - radii[p])
        high = max(high, points[p] + radii[p])
    first, stop = 0, 0
    for value in x:
        first, stop = first + (value < low), stop + (value <= high)
    return first, stop


@kernel
def write_local_fits(points: Floats, radii: Floats, x: Floats, X: Floats, weights: Floats, offsets: Floats) -> None:
    """A line's design, centred at the middle point; and each point's row of weights and offset from that centre."""
    check_sizes(len(radii) == len(offsets) == len(points) > 0)
    check_sizes(X.shape == (len(x), 2) and weights.shape == (len(points), len(x)))
    centre, whole = points[len(points) // 2], len(x) // LANES * LANES
    for i in range(len(x)):
        X[i, 0], X[i, 1] = 1.0, x[i] - centre
    for p in range(len(points)):
        point = points[p]
        shrink = 1.0 / radii[p]
        row = advance(address(weights), p * len(x))
        offsets[p] = point - centre
        for i in range(0, whole, LANES):
            distances = (load(address(x), i) - splat(point)) * splat(shrink)
            store(row, i, larger(splat(1.0) - distances * distances, splat(0.0)))
        for i in range(whole, len(x)):
            distance = (x[i] - point) * shrink
            row[i] = max(1.0 - distance * distance, 0.0)


@kernel
def local_means(points: Floats, radii: Floats, x: Floats, y: Floats, values: Floats) -> None:
    """The weighted least-squares line at each point. x and y are padded to whole vectors, x with rows far away."""
    check_sizes(len(radii) == len(values) == len(points) and len(y) == len(x) and len(x) % LANES == 0)
    zero, work = splat(0.0), 0.0
    for p in range(len(points)):
        mass = sum_u = sum_y = squares = products = zero
        for i in range(0, len(x), LANES):
            if x[i] <= points[p] + radii[p] and x[i + LANES - 1] >= points[p] - radii[p]:
                u = (load(address(x), i) - splat(points[p])) * splat(1.0 / radii[p])
                weight = splat(1.0) - u * u
                response = load(address(y), i)
                weight = if_greater(weight, zero, weight, zero)
                mass = mass + weight
                sum_u = fma(weight, u, sum_u)
                sum_y = fma(weight, response, sum_y)
                squares, products = fma(weight * u, u, squares), fma(weight * u, response, products)
        share = 1.0 / total(mass)
        mean_u, mean_y = share * total(sum_u), share * total(sum_y)
        variance = share * total(squares) - mean_u**2
        slope = (share * total(products) - mean_u * mean_y) / variance if variance > 1e-12 else 0.0
        values[p] = mean_y - slope * mean_u
        work = polled(work + len(x))
