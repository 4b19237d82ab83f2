"""From NumPy's arrays to the simplex's layout. It is compiled, since on small programs it would take longest."""

import math

from numba.extending import register_jitable

from quantavg.arrays import Floats
from quantavg.solvers.compiled.buffers import count_below, fill, larger
from quantavg.solvers.compiled.jit import helper
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, load, splat, store

# Tied responses could make the pivots cycle, so they steer by a nudged y. Coefficients are solved from the true y.
NUDGE = 1e-13  # relative to a typical y


@register_jitable
def packed_size(rows: int, columns: int) -> int:
    """The number of doubles that `pack` needs, for `rows` padded to whole vectors."""
    return (columns + 4) * rows


@helper
def typical(sizes: Pointer, length: int) -> float:
    """The power of two next below the median of the positive `sizes`; one if there is none."""
    zeros = count_below(sizes, length, 1e-300)
    if zeros == length:
        return 1.0
    low, high = -997, 1023
    while high - low > 1:
        middle = (low + high) // 2
        if count_below(sizes, length, math.ldexp(1.0, middle)) - zeros < (length - zeros) / 2:
            low = middle
        else:
            high = middle
    return math.ldexp(1.0, low)


@helper
def pack(X: Floats, y: Floats, length: int, data: Pointer) -> float:
    """Write y, the nudged y, two rows of zeros for the costs, and X's columns. Returns the size of a typical y."""
    n, p = X.shape
    source = address(X)
    target, columns = advance(data, length), advance(data, 4 * length)
    fill(data, (p + 4) * length, 0.0)
    for i in range(n):
        data[i] = y[i]
        target[i] = abs(y[i])
        for a in range(p):
            columns[a * length + i] = source[i * p + a]
    scale = typical(target, length)
    state = 0
    for i in range(n):
        state = state * 6364136223846793005 + 1442695040888963407  # Knuth's 64-bit generator
        target[i] = y[i] + NUDGE * (0.5 + ((state >> 33) & 0x7FFFFFFF) / 2.0**31) * (target[i] + scale)
    return scale


@helper
def price_rows(X: Floats, above: Floats, below: Floats, weights: Floats, length: int, costs: Pointer) -> float:
    """Write each row's two costs, with a finite one for a forbidden side. Returns the size of a typical cost."""
    n, p = X.shape
    heaviest = advance(costs, 2 * length)
    whole = n // LANES * LANES  # `weights` is not padded
    fill(costs, 3 * length, 0.0)
    for i in range(0, whole, LANES):
        most = splat(0.0)
        for step in range(len(weights)):
            most = larger(load(address(weights), step * n + i), most)
        store(heaviest, i, most)
    for i in range(whole, n):
        for step in range(len(weights)):
            heaviest[i] = max(heaviest[i], weights[step, i])
    steepest, largest = 0.0, 0.0
    for i in range(n):
        heaviest[i] *= (above[i] if above[i] < math.inf else 0.0) + (below[i] if below[i] < math.inf else 0.0)
        reach = 0.0
        for a in range(p):
            reach = max(reach, abs(X[i, a]))
        steepest = steepest + heaviest[i] * reach
        largest = max(largest, heaviest[i])
    # An exact penalty: no multiplier of a bound can exceed the steepest slope of the other rows.
    for i in range(n):
        costs[i] = above[i] if above[i] < math.inf else 4.0 * steepest + 1.0
        costs[length + i] = below[i] if below[i] < math.inf else 4.0 * steepest + 1.0
    return max(typical(heaviest, length), 1e-3 * largest)
