"""Compiled parts of local linear regression with the Epanechnikov kernel, for a sorted column x."""

from quantavg.arrays import Floats
from quantavg.solvers.interrupts import polled
from quantavg.solvers.jit import kernel
from quantavg.solvers.vectors import LANES, address, fma, if_greater, load, splat, total

FEWEST_ROWS = 10  # a window that holds fewer is widened
MARGIN = 1.1  # so that the rows it was widened for get some weight


@kernel
def window_radii(points: Floats, x: Floats, bandwidth: float, radii: Floats) -> None:
    """The bandwidth, widened to take in ten rows and a neighbour on each side. `points` rise within x's range."""
    count, after = min(FEWEST_ROWS, len(x)), 0
    for p in range(len(points)):
        point = points[p]
        while x[after] < point:
            after += 1
        nearest = x[-1] - x[0]
        for first in range(max(after - count, 0), min(after, len(x) - count) + 1):
            nearest = min(nearest, max(point - x[first], x[first + count - 1] - point))
        both_sides = 0.0 if x[after] == point else max(x[after] - point, point - x[after - 1])
        radii[p] = max(bandwidth, MARGIN * max(nearest, both_sides))


@kernel
def kernel_weights(points: Floats, radii: Floats, x: Floats, weights: Floats) -> None:
    """One row of weights for each point."""
    for p in range(len(points)):
        point, shrink, row = points[p], 1.0 / radii[p], weights[p]
        for i in range(len(x)):
            distance = (x[i] - point) * shrink
            row[i] = max(1.0 - distance * distance, 0.0)


@kernel
def local_means(points: Floats, radii: Floats, x: Floats, y: Floats, values: Floats) -> None:
    """The weighted least-squares line at each point. x and y are padded to whole vectors, x with rows far away."""
    zero, work = splat(0.0), 0.0
    for p in range(len(points)):
        mass = sum_u = sum_y = squares = products = zero
        for i in range(0, len(x), LANES):
            if x[i] < points[p] + radii[p] and x[i + LANES - 1] > points[p] - radii[p]:
                u = (load(address(x), i) - splat(points[p])) * splat(1.0 / radii[p])
                weight, response = splat(1.0) - u * u, load(address(y), i)
                weight = if_greater(weight, zero, weight, zero)
                mass, sum_u, sum_y = mass + weight, fma(weight, u, sum_u), fma(weight, response, sum_y)
                squares, products = fma(weight * u, u, squares), fma(weight * u, response, products)
        share = 1.0 / total(mass)
        mean_u, mean_y = share * total(sum_u), share * total(sum_y)
        variance = share * total(squares) - mean_u**2
        slope = (share * total(products) - mean_u * mean_y) / variance if variance > 1e-12 else 0.0
        values[p], work = mean_y - slope * mean_u, polled(work + len(x))
