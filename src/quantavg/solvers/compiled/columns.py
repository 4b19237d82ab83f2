"""Compiled summaries of small tables, on which NumPy spends longer in calls than in arithmetic."""

import numpy as np

from quantavg.arrays import Floats, plain
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import helper, kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, load, store


@helper
def centre_and_spread(column: Pointer, stride: int, n: int, centred: bool) -> tuple[float, float]:
    """The mean (or zero) and the root mean square about it, which is one for a column constant up to rounding."""
    centre, squares = 0.0, 0.0
    if centred:
        for i in range(n):
            centre += column[i * stride] - column[0]  # so that a constant's mean is exact, however many rows it has
        centre = column[0] + centre / n
    for i in range(n):
        squares += (column[i * stride] - centre) ** 2
    spread = (squares / n) ** 0.5
    return centre, spread if spread > 1e-13 * abs(centre) else 1.0


@kernel
def _measure_columns(X: Floats, centred: bool, centres: Floats, spreads: Floats) -> None:
    (n, p), work = X.shape, 0.0
    check_sizes(n > 0 and len(centres) == len(spreads) == p)
    for j in range(p):
        work = polled(work + 10 * n)
        centres[j], spreads[j] = centre_and_spread(advance(address(X), j), p, n, centred)


def centres_and_spreads(X: Floats) -> tuple[Floats, Floats]:
    """The columns' means and standard deviations, with one for the latter where a column is constant."""
    centres, spreads = np.empty(X.shape[1]), np.empty(X.shape[1])
    _measure_columns(plain(X), True, centres, spreads)
    return centres, spreads


@kernel
def write_columns(X: Floats, to: Floats) -> None:
    """X's columns. If `to` has a column more, that is an intercept, and it comes first."""
    (n, p), free = X.shape, to.shape[1] - X.shape[1]
    check_sizes(len(to) == n and 0 <= free <= 1)
    whole = p // LANES * LANES
    for i in range(n):
        row, copy = advance(address(X), i * p), advance(address(to), i * (free + p))
        if free:
            copy[0] = 1.0
        for j in range(0, whole, LANES):
            store(copy, free + j, load(row, j))
        for j in range(whole, p):
            copy[free + j] = row[j]


@kernel
def write_standardised(X: Floats, centres: Floats, spreads: Floats, to: Floats) -> None:
    """X's columns at unit size. If `to` has a column more, that is an intercept, and they are centred too."""
    (n, p), free = X.shape, to.shape[1] - X.shape[1]
    check_sizes(len(to) == n and 0 <= free <= 1)
    _measure_columns(X, free > 0, centres, spreads)
    for i in range(n):
        if free:
            to[i, 0] = 1.0
        for j in range(p):
            to[i, free + j] = (X[i, j] - centres[j]) / spreads[j]


@kernel
def _sum_check_losses(y: Floats, predictions: Floats, quantile: float, sums: Floats) -> None:
    for m in range(len(predictions)):
        loss = 0.0
        for i in range(len(y)):
            residual = y[i] - predictions[m, i]
            loss += max(residual * quantile, residual * (quantile - 1.0))
        sums[m] = loss


def summed_check_loss(y: Floats, predictions: Floats, quantile: float) -> Floats:
    """Σ_i ρ_τ(y_i − prediction_i) for each row of `predictions`."""
    check_sizes(predictions.shape[1:] == y.shape)
    sums = np.empty(len(predictions))
    _sum_check_losses(plain(y), plain(predictions), float(quantile), sums)
    return sums
