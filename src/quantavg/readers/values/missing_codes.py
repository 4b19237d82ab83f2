"""Numbers that stand for a missing value, such as −99.99."""

import math
import re
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats

# As surveys and data vendors use them: 999, −99.99, 9998, −888.
_WELL_KNOWN = re.compile(r"-?(?:9{2,}(?:\.9+)?|9{2,}[678]|8{3,}|7{3,})")
_SHORT = re.compile(r"-?(?:9[678]|88|77)|-9")  # well known only among counts
_FILL_VALUES = (1e20, 1e30, 9.969209968386869e36, 3.4028234663852886e38)  # of climate data, netCDF and 32-bit rasters
_REPEATED_DIGIT = re.compile(r"-?([1-9])\1{2,}")
EXTREMES = 6  # distinct values at each end that are looked at


class Suspects(NamedTuple):
    codes: list[float]  # well known, and so taken as missing
    doubtful: list[float]  # kept, with a warning


def _is_fill_value(value: float) -> bool:
    return any(math.isclose(abs(value), fill, rel_tol=1e-3) for fill in _FILL_VALUES)


def _looks_like_code(value: float) -> bool:
    text = f"{value:.12g}"
    by_digits = (
        _WELL_KNOWN.fullmatch(text) or _SHORT.fullmatch(text) or _REPEATED_DIGIT.fullmatch(text.replace(".", ""))
    )
    return bool(by_digits) or _is_fill_value(value)


def _gap(value: float, others: Floats) -> float:
    return float(max(others.min() - value, value - others.max()))


def _is_code(value: float, repeated: bool, others: Floats) -> bool:
    """Whether an outlying value is surely a code. One that occurs once must be negative and long, or a fill value."""
    text = f"{value:.12g}"
    if _WELL_KNOWN.fullmatch(text):
        return repeated or (value < 0 and sum(map(str.isdigit, text)) >= 3)
    if _SHORT.fullmatch(text):
        return repeated and bool(((others >= 0) & (others % 1 == 0)).all())
    return _is_fill_value(value)


def find_codes(values: Floats) -> Suspects:
    """Find the codes among the values far outside a column's others. A crash or a limit looks the same, and is kept."""
    present = values[~np.isnan(values)]
    distinct, counts = np.unique(present, return_counts=True)
    ends = sorted({*range(len(distinct))[:EXTREMES], *range(len(distinct))[-EXTREMES:]})
    usual = [at for at in ends if _looks_like_code(distinct[at])]
    others = present[~np.isin(present, distinct[usual])]
    found = Suspects([], [])
    if len(distinct) - len(usual) < 2:
        return found
    low, middle, high = np.quantile(others, [0.25, 0.5, 0.75])
    spread = (high - low) or np.ptp(others)
    for at in usual:
        value = float(distinct[at])
        if abs(value - middle) > 6 * spread and _gap(value, others) > 0.2 * abs(value - middle):
            (found.codes if _is_code(value, counts[at] > 1, others) else found.doubtful).append(value)
    rest = np.unique(others)
    if len(rest) > 10:
        for value, inner in ((rest[0], rest[1:]), (rest[-1], rest[:-1])):
            if value and np.count_nonzero(others == value) > 1 and _gap(value, inner) > 10 * np.ptp(inner):
                found.doubtful.append(float(value))
    return found
