"""Weight criteria written as the rows of a `Program`. Compiled, since NumPy would take longer than the simplex does.

Each kernel fills a zeroed X, and a zeroed table `sides` whose three rows are the program's y, above and below.
"""

import math

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.columns import centre_and_spread
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import inlined, kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import Pointer, address, advance


@inlined
def _largest_size(values: Pointer, count: int) -> float:
    size = 0.0
    for i in range(count):
        size = max(size, abs(values[i]))
    return size


@inlined
def _write_bounds(X: Floats, sides: Floats, first: int, sum_to_one: bool) -> None:
    """Write the weights' bounds from row `first` on: none is negative, and they sum to one or none exceeds one."""
    count = X.shape[1]
    for m in range(count):
        X[first + m, m], sides[1, first + m] = 1.0, math.inf
        row = first + count + (0 if sum_to_one else m)
        X[row, m], sides[0, row], sides[2, row] = 1.0, 1.0, math.inf
    if sum_to_one:
        sides[1, first + count] = math.inf


@kernel
def write_average(residuals: Floats, quantile: float, prices: Floats, X: Floats, sides: Floats) -> int:
    """Σ_i ρ_τ(Σ_m w_m e_im) + prices'w on the unit simplex, using up `prices`. Returns the number of rows written."""
    count, n = residuals.shape
    check_sizes(len(prices) == count and X.shape == (n + count + 1, count) and sides.shape == (3, len(X)))
    least, most = math.inf, 0.0
    for m in range(count):
        worst = _largest_size(advance(address(residuals), m * n), n)
        least = min(least, worst)
        most = max(most, worst)
    scale, rows = max(least, 1e-4 * most) if most else 1.0, 0
    for i in range(n):
        lowest, highest = math.inf, -math.inf
        for m in range(count):
            lowest = min(lowest, residuals[m, i])
            highest = max(highest, residuals[m, i])
        if lowest < 0.0 < highest:
            for m in range(count):
                X[rows, m] = residuals[m, i] / -scale
            sides[1, rows], sides[2, rows] = quantile, 1.0 - quantile
            rows += 1
        else:  # all models err on the same side, and so does any average: the row's loss is linear in the weights
            for m in range(count):
                prices[m] += residuals[m, i] * (quantile if lowest >= 0.0 else quantile - 1.0)
    cheapest = math.inf
    for m in range(count):
        cheapest = min(cheapest, prices[m] / scale)
    for m in range(count):
        sides[2, rows + m] = prices[m] / scale - cheapest
    _write_bounds(X, sides, rows, True)
    return rows + count + 1


@kernel
def standardise_slopes(X: Floats, slopes: Floats, sigma: float, to: Floats, reach: Floats) -> int:
    """For each column that some model uses, its slopes times its spread over σ, and the largest in size.

    Returns the number of those columns.
    """
    n, p = X.shape
    count = len(slopes)
    used = 0
    work = 0.0
    check_sizes(n > 0 and slopes.shape[1] == len(reach) == p and to.shape == (p, count))
    for j in range(p):
        work = polled(work + 10 * n)
        factor = centre_and_spread(advance(address(X), j), p, n, True)[1] / sigma
        for m in range(count):
            to[used, m] = slopes[m, j] * factor
        reach[used] = _largest_size(advance(address(to), used * count), count)
        used += reach[used] > 1e-10
    return used


@kernel
def write_penalised(
    fitted: Floats,
    y: Floats,
    quantile: float,
    sigma: float,
    standardised: Floats,
    reach: Floats,
    sizes: Ints,
    sum_to_one: bool,
    X: Floats,
    sides: Floats,
) -> float:
    """Rows for the data, for each standardised slope, for the models' sizes, and for the bounds.

    Every row is scaled to size one, and the costs make up for it. Returns what the data were divided by.
    """
    n, count = fitted.shape
    rows = n + len(reach) + 1 + count + (1 if sum_to_one else count)
    check_sizes(len(y) == n and len(sizes) == count and standardised.shape == (len(reach), count))
    check_sizes(X.shape == (rows, count) and sides.shape == (3, rows))
    unit = max(_largest_size(address(fitted), n * count), sigma)
    for i in range(n):
        for m in range(count):
            X[i, m] = fitted[i, m] / unit
        sides[0, i], sides[1, i], sides[2, i] = y[i] / unit, quantile, 1.0 - quantile
    for j in range(len(standardised)):
        for m in range(count):
            X[n + j, m] = standardised[j, m] / reach[j]
        sides[1, n + j] = sides[2, n + j] = sigma / unit * reach[j]
    row, most = n + len(standardised), 0
    for m in range(count):
        most = max(most, sizes[m])
    for m in range(count):
        X[row, m] = sizes[m] / most
    sides[2, row] = sigma / unit * most
    _write_bounds(X, sides, row + 1, sum_to_one)
    return unit
