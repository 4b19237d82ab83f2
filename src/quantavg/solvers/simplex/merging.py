"""A long program, solved exactly on the few rows near its optimum (after Portnoy and Koenker 1997).

The other rows are merged into one above the plane and one below. That program's objective is nowhere above the true
one, and equals it wherever no merged row has changed side. An optimum found there is therefore the true one, and as
every true optimum is also one of its own, so is the choice that the tie rule makes.
"""

from collections.abc import Callable

import numpy as np

from quantavg.arrays import Floats, Mask
from quantavg.errors import SolverError
from quantavg.solvers.interface import Program, Solution
from quantavg.solvers.simplex.guess import SAMPLED, Rows, band_size, first_guess, improved, radius
from quantavg.solvers.simplex.sweeps import add_merged_rows

Simplex = Callable[[Program], Solution]
MOST_KEPT = 0.6  # the share of the rows beyond which merging the others does not pay
ROUNDING = 1e-13  # of a residual, relative to the sizes behind it


def is_long(n: int, p: int) -> bool:
    """Whether merging rows is faster than pivoting over them all."""
    return n >= max(2000, 6 * p) and n * (p + 4) ** 2 >= 5e6


def _whole(rows: Rows, simplex: Simplex) -> Solution:
    return simplex(Program(rows.X, rows.y, rows.above, rows.below, np.ones((1, len(rows.y)))))


def _merged(rows: Rows, kept: Mask, up: Mask) -> tuple[Rows, Floats]:
    """The kept rows and the two means of the others; and each merged row's slope, which is its dual value."""
    parts, slopes, sums = [rows.take(np.flatnonzero(kept))], np.empty(len(kept)), np.zeros((4, rows.X.shape[1] + 2))
    add_merged_rows(rows.X, rows.y, *rows.costs, kept, up, sums, slopes)
    for side in (1, 0):
        if total := sums[side, -1]:
            mean, (above, below) = sums[side] / total, total * np.array([[side], [1 - side]])
            parts.append(Rows(mean[None, :-2], mean[-2:-1], above, below, np.ones(1)))
    return Rows(*map(np.concatenate, zip(*parts, strict=True))), slopes


def _overlooked(rows: Rows, small: Rows, coef: Floats) -> Mask | bool:
    """The rows that identify a column which the small program took for a combination of the earlier ones."""
    overlooked: Mask | bool = False
    for j in np.flatnonzero(coef == 0):
        size = np.abs(small.X[:, : j + 1]).max(axis=0)
        size[size == 0] = 1.0
        scaled = small.X[:, : j + 1] / size
        direction = np.append(-np.linalg.lstsq(scaled[:, :j], scaled[:, j])[0], 1.0)
        if np.abs(scaled @ direction).max() < 1e-8:
            overlooked |= np.abs(rows.X[:, : j + 1] @ (direction / size)) > 1e-7 * np.abs(direction).sum()
    return overlooked


def _start(rows: Rows, bounds: Mask, guess: Floats | None, simplex: Simplex) -> tuple[Floats, int]:
    """A guess, and how many rows to keep. A program with bounds takes the optimum of a sample."""
    if not bounds.any():
        return improved(rows, first_guess(rows) if guess is None else guess), band_size(rows)[1]
    sample = rows.take(np.union1d(rows.sample(), np.flatnonzero(bounds)))
    return solve_rows(sample, simplex).coef[0], int(2 * (SAMPLED * rows.X.size) ** 0.5)


def solve_rows(rows: Rows, simplex: Simplex, guess: Floats | None = None) -> Solution:
    """The optimum that `simplex` would find on all rows. A `guess` near it saves time."""
    n, p = rows.X.shape
    if not is_long(n, p):
        return _whole(rows, simplex)
    costs = np.add(*rows.costs)
    bounds, costly = np.full(n, np.isinf(costs)), np.full(n, costs > 0)
    guess, count = _start(rows, bounds, guess, simplex)
    distances = rows.distances(guess)
    up = distances > 0
    np.abs(distances, out=distances)
    distances[~costly] = np.inf
    kept = bounds | (distances <= radius(distances, count)) & costly
    while np.isfinite(guess).all() and 0 < (size := int(np.count_nonzero(kept))) < MOST_KEPT * n and count < n:
        small, dual = _merged(rows, kept, up)
        try:
            solution = solve_rows(small, simplex, guess)
        except SolverError:  # rounding in the merged rows; the whole program has none
            break
        coef = solution.coef[0]
        sides = rows.distances(coef)
        sides *= dual  # negative where a merged row has changed side
        suspects = np.flatnonzero(sides < 0)
        noise = ROUNDING * (np.abs(rows.y[suspects]) / rows.reach[suspects] + np.abs(small.X[:size] * coef).mean() * p)
        crossed = suspects[sides[suspects] < -noise * np.abs(dual[suspects])]
        if len(crossed) > size / 2:
            count = 2 * max(count, size)
            influential = rows.reach > -radius(-rows.reach, count // 2)  # the guess is worst along rare columns
            kept |= (influential | (distances <= radius(distances, count))) & costly
        elif len(crossed):
            kept[crossed] = True
        elif (overlooked := _overlooked(rows, small, coef) & costly & ~kept).any():
            kept |= overlooked
        else:
            dual[kept] = solution.dual[:size]
            return Solution(solution.coef, dual)
    return _whole(rows, simplex)
