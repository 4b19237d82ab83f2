"""Numbers that stand for a missing value, such as −99.99."""

import re

import numpy as np

from quantavg.arrays import Floats

# Runs of one digit as surveys and data vendors use them (999, −99.99, −888, 9998), and −9.
_USUAL = re.compile(r"-?(?:9{2,}[678]?|8{2,}|7{2,})|-9|-([1-6])\1{2,}")
EXTREMES = 6  # distinct values at each end that are looked at


def _looks_like_code(value: float) -> bool:
    return bool(_USUAL.fullmatch(f"{value:.12g}".replace(".", "")))


def _gap(value: float, others: Floats) -> float:
    return float(max(others.min() - value, value - others.max()))


def find_codes(values: Floats) -> tuple[list[float], list[float]]:
    """The codes far outside a column's other values; and single values that only may be codes.

    A usual code must be repeated, or be negative with three digits or more. Any other number must be repeated and lie
    much further out. Zero is never taken for a code.
    """
    present = values[~np.isnan(values)]
    distinct, counts = np.unique(present, return_counts=True)
    ends = sorted({*range(len(distinct))[:EXTREMES], *range(len(distinct))[-EXTREMES:]})
    usual = [at for at in ends if _looks_like_code(distinct[at])]
    others = present[~np.isin(present, distinct[usual])]
    if len(distinct) - len(usual) < 2:
        return [], []
    low, middle, high = np.quantile(others, [0.25, 0.5, 0.75])
    spread, codes, doubtful = (high - low) or np.ptp(others), [], []
    for at in usual:
        value = float(distinct[at])
        if abs(value - middle) > 6 * spread and _gap(value, others) > 0.2 * abs(value - middle):
            long = sum(map(str.isdigit, f"{value:.12g}")) >= 3
            if counts[at] > 1 or (long and value < 0):
                codes.append(value)
            elif long:
                doubtful.append(value)
    rest = np.unique(others)
    if len(rest) > 10:
        for value, inner in ((rest[0], rest[1:]), (rest[-1], rest[:-1])):
            if value and np.count_nonzero(others == value) > 1 and _gap(value, inner) > 10 * np.ptp(inner):
                codes.append(float(value))
    return codes, doubtful
