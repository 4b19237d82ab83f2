"""Array aliases and the check loss, which every layer shares."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def check_loss(residuals: Floats, quantile: float) -> Floats:
    """The check function ρ_τ(u) = u (τ − 1{u < 0}), element by element."""
    return residuals * (quantile - (residuals < 0))


def effective_rows(weights: Floats) -> int:
    """How many rows of equal weight these sampling weights are worth (Kish)."""
    return round(float(weights.sum() ** 2 / (weights @ weights)))


def sample_quantile(values: Floats, quantile: float, weights: Floats | None = None) -> float:
    """The smallest value that minimises the check loss: the inverse of the empirical distribution."""
    if weights is not None:
        return float(np.quantile(values, quantile, weights=weights, method="inverted_cdf"))
    rank = max(math.ceil(len(values) * quantile - 1e-9) - 1, 0)
    ordered = values.copy()
    ordered.partition(rank)
    return float(ordered[rank])


def stacked(parts: Sequence[Any]) -> Floats:
    """The parts along a new first axis. Those that are shorter on any axis are filled up with NaN."""
    shapes = {np.shape(part) for part in parts}
    if len(shapes) == 1:
        return np.array(parts, dtype=float)
    result = np.full((len(parts), *map(max, zip(*shapes, strict=True))), np.nan)
    for row, part in zip(result, parts, strict=True):
        row[tuple(map(slice, np.shape(part)))] = part
    return result


def plain(values: Floats) -> Floats:
    """Contiguous, writable doubles, so that the kernels are compiled for one kind of array only."""
    return values if values.flags.carray and values.dtype.char == "d" else np.array(values, float, order="C")


def distinct(values: Ints) -> Ints:
    """The sorted distinct values. `np.unique` hashes, which takes ten times as long on a long run of periods."""
    ordered = np.sort(values)
    return ordered[np.append(True, ordered[1:] > ordered[:-1])[: len(ordered)]]
