"""The SCAD penalty of Fan and Li (2001), for check loss and for least squares."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.compiled.interrupts import polled
from quantavg.solvers.compiled.jit import kernel
from quantavg.solvers.compiled.sizes import check_sizes
from quantavg.solvers.interface import Program

A = 3.7
MAX_STEPS = 25


def scad_slopes(values: Floats, thresholds: Floats) -> Floats:
    """The penalty's slope at `values`, as a share of the lasso's."""
    size = np.abs(values) / np.maximum(thresholds, 1e-300)
    return ((A - size) / (A - 1)).clip(0.0, 1.0)


def scad_values(sizes: Floats, thresholds: Floats) -> Floats:
    """The penalty over λ: the integral of `scad_slopes` from zero to `sizes`."""
    bent = np.clip(sizes, thresholds, A * thresholds) - thresholds
    return np.minimum(sizes, thresholds) + bent - bent**2 / (2 * (A - 1) * np.maximum(thresholds, 1e-300))


def scad_steps(
    program: Program, rows: slice, thresholds: Floats, solve: Callable[[Program], Floats]
) -> Iterator[Floats]:
    """Local linear approximation (Zou and Li 2008): the lasso solution, then each improvement on it.

    `rows` are the program's L1 penalty rows. `thresholds` is λ in the units of their residuals, and
    broadcasts to (programs, penalty rows). Each step minimises a majorant, so none raises the objective.
    """
    coef = solve(program)
    yield coef
    factors = np.ones_like(program.weights[:, rows])
    for _ in range(MAX_STEPS):
        updated = scad_slopes(coef @ program.X[rows].T, thresholds)
        moving = np.abs(updated - factors).max(axis=1, initial=0.0) > 1e-7
        if not moving.any():
            return
        factors[moving] = updated[moving]
        weights = program.weights[moving]
        weights[:, rows] *= factors[moving]
        coef = coef.copy()
        coef[moving] = solve(replace(program, weights=weights))
        yield coef


@kernel
def scad_least_squares(gram: Floats, moments: Floats, penalties: Floats, coef: Floats) -> None:
    """Coordinate descent (Breheny and Huang 2011) along a falling path of penalties, into zeroed `coef`.

    `gram` is X'X/n for standardised columns, and `moments` X'y/n, which is used up.
    """
    check_sizes(gram.shape == (len(moments), len(moments)) and coef.shape == (len(penalties), len(moments)))
    work = 0.0
    for step in range(len(penalties)):
        penalty = penalties[step]
        for j in range(len(moments)):
            coef[step, j] = coef[max(step - 1, 0), j]
        for _ in range(10_000):
            largest_change = 0.0
            work = polled(work + gram.size)
            for j in range(len(moments)):
                free = moments[j] + coef[step, j]
                size = abs(free)
                if size <= 2 * penalty:
                    size = max(size - penalty, 0.0)
                elif size <= A * penalty:
                    size = ((A - 1) * size - A * penalty) / (A - 2)
                change = (size if free > 0 else -size) - coef[step, j]
                if change != 0.0:
                    coef[step, j] += change
                    for other in range(len(moments)):
                        moments[other] -= change * gram[j, other]
                    largest_change = max(largest_change, abs(change))
            if largest_change <= 1e-6 * penalties[0]:
                break
