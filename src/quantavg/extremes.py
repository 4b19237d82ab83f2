"""Values so far from their column's others that doubles cannot hold both, such as a fill value of 1e20."""

import numpy as np

from quantavg.arrays import Floats, Mask

RATIO = 1e9  # to a column's usual spread. Ten times more, and one row makes different columns look the same.
LUMP, LONE, FEWEST_VALUES = 1, 6, 20  # the first two in times the range of the others
OVERFLOW = 1e150  # whose square is about the largest double


def is_small(values: Floats) -> bool:
    """The quickest test: a sum of squares so small that every value is finite, and none is extreme."""
    flat = values.ravel(order="K")
    return bool(np.vdot(flat, flat) < RATIO**2 / 4)


def is_moderate(values: Floats) -> bool:
    """A quick test that rules `extremes` out."""
    return is_small(values) or max(values.max(), -values.min()) < RATIO / 2


def extremes(column: Floats) -> Mask:
    """Which values are extreme. A repeated value counts once towards the spread, and a missing one not at all."""
    distinct = np.unique(column[~np.isnan(column)])
    if len(distinct) < 3:
        return np.zeros(len(column), bool)
    centre = distinct[len(distinct) // 2]
    distances = np.sort(np.abs(distinct - centre))
    spread = distances[len(distinct) // 2]
    # Values that differ by rounding alone, around a dummy's zero, make no ordinary number extreme.
    return np.abs(column - centre) > RATIO * max(spread, 1.0)


def extreme_problem(value: float, fix: str = "drop or fill that row") -> str:
    """The cause and the fix, for a message that has named the place."""
    return (
        f"{value:.6g} is too far from the column's other values for an exact fit. Take the column's logarithm "
        f"or, if it stands for a missing value, {fix}"
    )


def stray_values(column: Floats) -> list[float]:
    """The values that stand apart from all the rest: a lump of equal ones, or a lone one far beyond them.

    Zero never does, and a minimum wage or a top code has neighbours. benchmarks/strays.py counts the false alarms.
    """
    distinct, counts = np.unique(column[~np.isnan(column)], return_counts=True)
    if len(distinct) < 5 or counts.sum() < FEWEST_VALUES:
        return []
    ends = int(np.clip(len(distinct) // 10, 1, 3))
    low, high = distinct[ends], distinct[-1 - ends]
    beyond = np.maximum(low - distinct, distinct - high) / (high - low)
    alone = np.minimum(np.diff(distinct, prepend=-np.inf), np.diff(distinct, append=np.inf)) > (high - low) * LUMP
    stray = (beyond > LONE) | ((counts > 2) & (beyond > LUMP) & alone)
    # A few negative whole numbers, each repeated, among values that are otherwise never negative.
    negative = distinct < 0
    codes = negative & (counts > 2) & (distinct % 1 == 0)
    if (
        (codes == negative).all()
        and negative.sum() <= ends
        and (distinct[~negative][:1] - distinct[negative][-1:] > 1).all()
    ):
        stray |= codes
    return distinct[stray & (distinct != 0)].tolist()
