"""A guess at the optimum of a long program, by Newton's method on a smoothed loss. No answer depends on its quality."""

from typing import NamedTuple, Self

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.interrupts import poll

BLOCK = 50_000  # cells of X that are worked on at a time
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
        squares = np.einsum("ij,ij->j", X, X)
        prices = len(y) / X.shape[1] / np.where(squares > 0, squares, 1.0)
        step = max(BLOCK // X.shape[1], 1)
        reach = np.concatenate([np.square(X[at : at + step]) @ prices for at in range(0, len(y), step)])
        return cls(X, y, above, below, np.sqrt(reach + 1e-12))

    def take(self, rows: Ints) -> "Rows":
        return Rows(*(values.take(rows, axis=0) for values in self))

    def sample(self) -> Ints:
        """One row from each run of `SAMPLED`, the same ones every time."""
        count = len(self.y) // SAMPLED
        return SAMPLED * np.arange(count) + np.random.default_rng(0).integers(SAMPLED, size=count)


def radius(distances: Floats, count: int) -> float:
    """About `count` of the distances are no larger than this."""
    stride = max(count // 200, 1) | 1
    some = distances[::stride]
    rank = min(count // stride, len(some) - 1)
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


def _step_length(rows: Rows, scaled: Floats, moves: Floats, width: float, descent: float) -> float:
    """One, unless that goes far past the least loss on the line. The slope at the start is −`descent`."""
    length = 1.0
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
    above, below = rows.above.sum(), rows.below.sum()
    tail = max(n * min(above, below) / (above + below), 1.0)
    band = max(min((n * n * p) ** (1 / 3), tail, n / 4), 2.5 * p)
    return int(band), int(1.7 * (p * band) ** 0.5 + p + 30 + min(band / tail, 1) * band / 20)


def improved(rows: Rows, coef: Floats) -> tuple[Floats, Floats]:
    """Better coefficients, and their residuals. The loss is smoothed over the rows nearest to the plane."""
    X, p = rows.X, rows.X.shape[1]
    band, _ = band_size(rows)
    costly = rows.above + rows.below > 0
    residuals = rows.y - X @ coef
    for _ in range(MOST_STEPS):
        poll()
        scaled = residuals / rows.reach
        distances = np.abs(scaled)
        width = radius(distances, band)
        if not width > 1e-13 * np.abs(rows.y[:1000]).max():  # so many rows tie that nothing is smooth
            break
        near = np.flatnonzero((distances <= width) & costly)
        curvatures = (rows.above[near] + rows.below[near]) / (2 * width * rows.reach[near])
        weighted = X.take(near, axis=0) * np.sqrt(curvatures)[:, None]
        scaled /= width
        gradient = _slopes(rows, scaled) @ X
        step = _solved(weighted.T @ weighted, gradient)
        moves = X @ step
        size = float(np.sqrt(np.mean((moves[::7] / rows.reach[::7]) ** 2))) / width  # in widths of the band
        length = _step_length(rows, scaled, moves, width, float(gradient @ step)) if size > 0.5 or band < 20 * p else 1
        coef = coef + length * step
        residuals -= length * moves
        if size * max(size / 2, (p / band) ** 0.5) < 0.3 * (p / band) ** 0.5:  # the next step is within the noise
            break
    return coef, residuals


def first_guess(rows: Rows) -> Floats:
    """Starting coefficients: from a sample of the rows or, among few, by least squares without the wildest y."""
    n, p = rows.X.shape
    if n >= SAMPLED * max(60 * p, 500):
        sample = rows.take(rows.sample())
        if sample.above.any() and sample.below.any():
            return improved(sample, first_guess(sample))[0]
    return _solved(rows.X.T @ rows.X, rows.y.clip(*np.quantile(rows.y, [0.02, 0.98])) @ rows.X)
