"""Compiled loops over many related programs: models with their refits, and paths of row weights.

Throughout, X is transposed and padded to (columns, length), and `data` is (4, length): y, the moved y,
and the costs of positive and of negative residuals.
"""

import math

from quantavg.arrays import Floats, Ints
from quantavg.solvers.buffers import copy
from quantavg.solvers.jit import helper, inlined, kernel
from quantavg.solvers.simplex.pivoting import add_to_gradient, descend, subgradient
from quantavg.solvers.simplex.vertex import (
    EMPTY,
    Vertex,
    lay_out,
    locate,
    orthonormalise,
    refresh,
    start_at_least_squares,
    state_size,
    write_coefficients,
)
from quantavg.solvers.vectors import Pointer, address, advance


@helper
def _solve_cold(
    v: Vertex, X: Pointer, columns: Pointer, costly_only: bool, tolerance: float, long_step: float
) -> tuple[int, bool]:
    """Solve from nothing. Returns the rank, and whether the optimum was reached."""
    rank = orthonormalise(v, X, columns, costly_only)
    v = lay_out(v.q, v.y, v.length, v.size, rank)
    start_at_least_squares(v)
    successes, failures = 0, 0
    while successes < 2:  # the second round confirms the optimum on freshly computed residuals
        refresh(v)
        if descend(v, tolerance, long_step, failures == 0):
            successes += 1
        elif not costly_only or failures == 5:
            return rank, False
        else:
            # Some direction is held only by rows whose cost is below the tolerance, so any point on it
            # will do. If even that fails, rounding noise exceeds the tolerance.
            tolerance *= 10.0 if failures else 1.0
            failures += 1
    return rank, True


@inlined
def _set_costs(v: Vertex, rows: Pointer, count: int, above: float, below: float) -> None:
    for r in range(count):
        v.above[rows[r]], v.below[rows[r]] = above, below


@inlined
def _delete(v: Vertex, rows: Pointer, count: int) -> None:
    for r in range(count):
        i = rows[r]
        if v.side[i] != 0.0:
            add_to_gradient(v, i, -subgradient(v, i))
            v.side[i] = 0.0
        else:
            for j in range(v.rank):
                if v.basis[j] == i:
                    v.slot_above[j] = v.slot_below[j] = 0.0


@kernel
def fit_models(
    X: Floats,
    data: Floats,
    quantile: float,
    columns: Ints,
    model_starts: Ints,
    rows: Ints,
    fold_starts: Ints,
    tolerance: float,
    long_step: float,
    buffer: Floats,
    coef: Floats,
    held_out: Floats,
) -> bool:
    """Fit each model, then refit it without each fold from the full-sample vertex.

    `coef` is (models + 1, columns), its last row scratch; `held_out` is (models, rows).
    """
    matrix, length, models = address(X), X.shape[1], len(model_starts) - 1
    always = length > 0  # not the literal True, for which Numba would compile the helpers again
    for m in range(models):
        chosen, size = advance(address(columns), model_starts[m]), model_starts[m + 1] - model_starts[m]
        blank = lay_out(address(buffer), address(data), length, size, size)
        rank, solved = _solve_cold(blank, matrix, chosen, always, tolerance, long_step)
        if not solved:
            return False
        v = lay_out(blank.q, blank.y, length, size, rank)
        write_coefficients(v, chosen, advance(address(coef), m * coef.shape[1]))
        copy(v.gap, v.saved, state_size(v))
        predictions = advance(address(held_out), m * held_out.shape[1])
        for f in range(len(fold_starts) - 1):
            fold, count = advance(address(rows), fold_starts[f]), fold_starts[f + 1] - fold_starts[f]
            _delete(v, fold, count)
            _set_costs(v, fold, count, 0.0, 0.0)
            if descend(v, tolerance, long_step, always):
                locate(v, v.y)
                for r in range(count):
                    value = 0.0
                    for a in range(rank):
                        value += v.direction[a] * v.q[a * length + fold[r]]
                    predictions[fold[r]] = value
            else:
                predictions[fold[0]] = math.nan
            _set_costs(v, fold, count, quantile, 1.0 - quantile)
            copy(v.saved, v.gap, state_size(v))
        # A fold that took the only rows identifying some column is solved from nothing, without that column.
        for f in range(len(fold_starts) - 1):
            fold, count = advance(address(rows), fold_starts[f]), fold_starts[f + 1] - fold_starts[f]
            if math.isnan(predictions[fold[0]]):
                _set_costs(v, fold, count, 0.0, 0.0)
                rank, solved = _solve_cold(blank, matrix, chosen, always, tolerance, long_step)
                if not solved:
                    return False
                reduced = advance(address(coef), models * coef.shape[1])
                write_coefficients(lay_out(blank.q, blank.y, length, size, rank), chosen, reduced)
                for r in range(count):
                    value = 0.0
                    for a in range(size):
                        value += reduced[chosen[a]] * matrix[chosen[a] * length + fold[r]]
                    predictions[fold[r]] = value
                _set_costs(v, fold, count, quantile, 1.0 - quantile)
    return True


@kernel
def solve_path(
    X: Floats,
    data: Floats,
    costs: Floats,
    weights: Floats,
    columns: Ints,
    tolerance: float,
    long_step: float,
    buffer: Floats,
    coef: Floats,
    dual: Floats,
) -> bool:
    """Solve once for each row of `weights` times `costs`, each time from the previous optimum.

    `dual` receives the last program's dual solution.
    """
    size, length = X.shape
    matrix, chosen = address(X), address(columns)
    v = lay_out(address(buffer), address(data), length, size, size)
    warm = False
    for step in range(len(weights)):
        weight, unit = advance(address(weights), step * weights.shape[1]), address(costs)
        for i in range(weights.shape[1]):
            v.above[i], v.below[i] = unit[i] * weight[i], unit[weights.shape[1] + i] * weight[i]
        solved = False
        if warm:
            refresh(v)
            solved = descend(v, tolerance, long_step, warm)
        attempt = 1 if warm else 0
        while not solved:  # first on all rows, which serves later steps too; then on this step's rows alone
            if attempt == 2:
                return False
            warm = attempt == 0
            rank, solved = _solve_cold(v, matrix, chosen, not warm, tolerance, long_step)
            v = lay_out(v.q, v.y, length, size, rank)
            attempt += 1
        write_coefficients(v, chosen, advance(address(coef), step * size))
    for i in range(len(dual)):
        dual[i] = subgradient(v, i)
    for j in range(v.rank):
        if v.basis[j] != EMPTY:
            dual[int(v.basis[j])] = -v.dual[j]
    return True
