"""A guess at the optimum of a long program, by Newton's method on a smoothed loss. No answer depends on its quality."""

from typing import NamedTuple, Self

import numpy as np

from quantavg.arrays import Floats, Ints, plain
from quantavg.solvers.compiled.interrupts import poll
from quantavg.solvers.simplex.sweeps import add_smoothed_gradient, write_distances, write_reach

SAMPLED = 8  # one row in so many gives the first guess
MOST_STEPS = 12


class Rows(NamedTuple):
    """The rows of one program. A row's residual can move about `reach` times as far as a typical row's."""

    X: Floats
    y: Floats
    above: Floats
    below: Floats
    reach: Floats

    @classmethod
    def of(cls, X: Floats, y: Floats, above: Floats, below: Floats) -> Self:
        """The reach is a row's length in columns of equal size, so a rare dummy or an outlier has a long one."""
        X, reach = plain(X), np.empty(len(y))
        write_reach(X, np.zeros(X.shape[1]), reach)
        return cls(X, plain(y), above, below, reach)

    @property
    def costs(self) -> tuple[Floats, Floats]:
        """`above` and `below` as the sweeps take them: one of each, where all rows share them."""
        rows = 1 if self.above.strides == self.below.strides == (0,) else None
        return plain(self.above[:rows]), plain(self.below[:rows])

    def distances(self, coef: Floats) -> Floats:
        """Each row's residual over its reach."""
        distances = np.empty(len(self.y))
        write_distances(self.X, self.y, self.reach, plain(coef), distances)
        return distances

    def take(self, rows: Ints) -> "Rows":
        return Rows(self.X.take(rows, axis=0), *(values[rows] for values in self[1:]))

    def sample(self) -> Ints:
        """One row from each run of `SAMPLED`, the same ones every time."""
        count = len(self.y) // SAMPLED
        return SAMPLED * np.arange(count) + np.random.default_rng(0).integers(SAMPLED, size=count)


def _stride(count: int) -> int:
    """One row in so many is enough to find the `count` nearest."""
    return max(count // 200, 1) | 1


def radius(distances: Floats, count: int) -> float:
    """About `count` of the distances are no larger than this."""
    some = distances[:: _stride(count)]
    rank = min(count // _stride(count), len(some) - 1)
    return float(np.partition(some, rank)[rank])


def _solved(matrix: Floats, vector: Floats) -> Floats:
    """Solve the normal equations with a little ridge, since columns may be dependent."""
    unit = 1 / np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), np.inf))
    scaled = matrix * unit * unit[:, None] + 1e-11 * np.eye(len(unit))
    return unit * np.linalg.solve(scaled, unit * vector)


def _slopes(rows: Rows, scaled: Floats) -> Floats:
    """The smoothed loss's derivative, which is linear where the `scaled` residual lies between −1 and 1."""
    slopes = scaled.clip(-1, 1)
    slopes += 1
    slopes *= rows.above + rows.below
    slopes *= 0.5
    slopes -= rows.below
    return slopes


def _step_length(rows: Rows, coef: Floats, step: Floats, width: float, descent: float) -> float:
    """One, unless that goes far past the least loss on the line. The slope at the start is −`descent`."""
    length, scaled, moves = 1.0, rows.distances(coef) / width, rows.X @ step
    scaled_moves = moves / (width * rows.reach)
    for _ in range(20):
        rise = -float(_slopes(rows, scaled - length * scaled_moves) @ moves)
        if rise < 0.5 * descent:
            break
        length *= min(descent / (descent + rise), 0.5)
    return length


def band_size(rows: Rows) -> tuple[int, int]:
    """How many rows the smoothing covers, and how many may then change side between the guess and the optimum."""
    n, p = rows.X.shape
    above, below = (costs.sum() for costs in rows.costs)
    tail = max(n * min(above, below) / (above + below), 1.0)
    band = max(min((n * n * p) ** (1 / 3), tail, n / 4), 2.5 * p)
    return int(band), int(1.7 * (p * band) ** 0.5 + p + 30 + min(band / tail, 1) * band / 20)


def improved(rows: Rows, coef: Floats) -> Floats:
    """Better coefficients. The loss is smoothed over the rows nearest to the plane."""
    n, p = rows.X.shape
    band, _ = band_size(rows)
    some, listed = rows.take(np.arange(0, n, _stride(band))), np.empty(n, np.int64)
    for _ in range(MOST_STEPS):
        poll()
        width = radius(np.abs(some.distances(coef)), band // _stride(band))
        if not width > 1e-13 * np.abs(rows.y[:1000]).max():  # so many rows tie that nothing is smooth
            break
        gradient = np.zeros(p)
        count = add_smoothed_gradient(rows.X, rows.y, *rows.costs, rows.reach, plain(coef), width, gradient, listed)
        near = rows.take(listed[:count])
        weighted = near.X * np.sqrt((near.above + near.below) / (2 * width * near.reach))[:, None]
        step = _solved(weighted.T @ weighted, gradient)
        size = float(np.sqrt(np.mean((some.X @ step / some.reach) ** 2))) / width  # in widths of the band
        length = _step_length(rows, coef, step, width, float(gradient @ step)) if size > 0.5 or band < 20 * p else 1
        coef = coef + length * step
        if size * max(size / 2, (p / band) ** 0.5) < 0.3 * (p / band) ** 0.5:  # the next step is within the noise
            break
    return coef


def first_guess(rows: Rows) -> Floats:
    """Starting coefficients: from a sample of the rows or, among few, by least squares without the wildest y."""
    n, p = rows.X.shape
    if n >= SAMPLED * max(60 * p, 500):
        sample = rows.take(rows.sample())
        if sample.above.any() and sample.below.any():
            return improved(sample, first_guess(sample))
    return _solved(rows.X.T @ rows.X, rows.y.clip(*np.sort(rows.y)[[n // 50, -1 - n // 50]]) @ rows.X)
