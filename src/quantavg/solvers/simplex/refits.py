"""Compiled loops over many related programs: models with their refits, and paths of row weights."""

import math

from quantavg.arrays import Floats, Ints
from quantavg.solvers.compiled.buffers import aligned, copy, dot, padded
from quantavg.solvers.compiled.jit import helper, inlined, kernel
from quantavg.solvers.compiled.sizes import check_sets, check_sizes
from quantavg.solvers.compiled.vectors import LANES, Pointer, address, advance, load, store
from quantavg.solvers.simplex.deletion import Refits, refit
from quantavg.solvers.simplex.packing import pack, packed_size, price_rows
from quantavg.solvers.simplex.pivoting import descend, subgradient
from quantavg.solvers.simplex.vertex import (
    EMPTY,
    Vertex,
    buffer_size,
    lay_out,
    orthonormalise,
    refresh,
    spend,
    start_at_least_squares,
    write_coefficients,
)

FLAT_SLOPE = 1e-10  # relative to a row's cost
SINGULAR = 1e8  # the squared size of a basis's inverse, for each row, beyond which it is no place to start
LONG_STEP = 1e4  # relative to a typical y


@inlined
def _begin(v: Vertex, X: Pointer, columns: Pointer, costly_only: bool) -> Vertex:
    """The vertex of these columns with all slots empty."""
    v = lay_out(v.q, v.y, v.length, v.size, orthonormalise(v, X, columns, costly_only))
    start_at_least_squares(v)
    return v


@helper
def _optimise(v: Vertex, costly_only: bool, tolerance: float, long_step: float) -> bool:
    """Solve from nothing but the basis. Returns whether the optimum was reached."""
    successes, failures = 0, 0
    while successes < 2:  # the second round confirms the optimum on freshly computed residuals
        refresh(v)
        if successes + failures == 0 and not dot(v.inverse, v.inverse, v.rank * v.width) < SINGULAR * v.length:
            start_at_least_squares(v)
            refresh(v)
        if descend(v, tolerance, long_step, failures == 0):
            successes += 1
        elif not costly_only or failures == 5:
            return False
        else:
            # Some direction is held only by rows whose cost is below the tolerance, so any point on it
            # will do. If even that fails, rounding noise exceeds the tolerance.
            tolerance *= 10.0 if failures else 1.0
            failures += 1
    return True


@inlined
def _set_costs(v: Vertex, rows: Pointer, count: int, above: float, below: float) -> None:
    for r in range(count):
        v.above[rows[r]], v.below[rows[r]] = above, below


@kernel
def fit_models(
    X: Floats,
    y: Floats,
    quantile: float,
    columns: Ints,
    model_starts: Ints,
    rows: Ints,
    fold_starts: Ints,
    bases: Ints,
    widest: int,
    memory: Floats,
    coef: Floats,
    held_out: Floats,
) -> bool:
    """Fit each model, of at most `widest` columns, and then refit it without each fold.

    `coef` is (models + 1, columns), its last row scratch; `held_out` is (models, rows). `bases` is empty, or has
    for each model the rows of a vertex to start from, if any is known.
    """
    n = len(y)
    length = padded(len(y))
    models = len(model_starts) - 1
    folds = len(fold_starts) - 1
    check_sizes(len(X) == n and (len(bases) == 0 or (len(bases) == models and bases.shape[1] <= widest)))
    check_sets(columns, model_starts, X.shape[1], 0, widest)
    check_sets(rows, fold_starts, n, 1, n)
    data = aligned(memory)
    matrix, buffer = advance(data, 4 * length), advance(data, packed_size(length, X.shape[1]))
    last_basis = advance(buffer, buffer_size(n, widest))  # each model starts from the rows of the last one's optimum
    scratch = advance(last_basis, padded(widest))
    long_step = LONG_STEP * pack(X, y, length, data)
    tolerance = FLAT_SLOPE * (1 + n / 1000) * min(1.0, 100 * min(quantile, 1 - quantile))
    for i in range(n):
        data[2 * length + i], data[3 * length + i] = quantile, 1.0 - quantile
    always = length > 0  # not the literal True, for which Numba would compile the helpers again
    work, last_rank = 0.0, 0
    for m in range(models):
        chosen = advance(address(columns), model_starts[m])
        size = model_starts[m + 1] - model_starts[m]
        blank = lay_out(buffer, data, length, size, size)
        blank.work[0] = work
        v = _begin(blank, matrix, chosen, always)
        if len(bases) and 0 < v.rank == size <= bases.shape[1] and bases[m, 0] != EMPTY:
            for j in range(size):
                check_sizes(0 <= bases[m, j] < n)
                v.basis[j] = bases[m, j]
        elif last_rank <= v.rank:
            for j in range(last_rank):
                v.basis[j] = last_basis[j]
        if not _optimise(v, always, tolerance, long_step):
            return False
        copy(v.basis, last_basis, v.width)
        last_rank = v.rank
        write_coefficients(v, chosen, advance(address(coef), m * coef.shape[1]))
        predictions = advance(address(held_out), m * held_out.shape[1])
        if folds:
            job = Refits(
                address(rows), address(fold_starts), folds, quantile, tolerance, long_step, scratch, predictions
            )
            refit(v, job)
        # A fold that took the only rows identifying some column is solved from nothing, without that column.
        for f in range(folds):
            fold = advance(address(rows), fold_starts[f])
            count = fold_starts[f + 1] - fold_starts[f]
            if math.isnan(predictions[fold[0]]):
                _set_costs(v, fold, count, 0.0, 0.0)
                smaller = _begin(blank, matrix, chosen, always)
                if not _optimise(smaller, always, tolerance, long_step):
                    return False
                reduced = advance(address(coef), models * coef.shape[1])
                write_coefficients(smaller, chosen, reduced)
                for r in range(count):
                    value = 0.0
                    for a in range(size):
                        value += reduced[chosen[a]] * matrix[chosen[a] * length + fold[r]]
                    predictions[fold[r]] = value
                _set_costs(v, fold, count, quantile, 1.0 - quantile)
        work = blank.work[0]
    return True


@inlined
def _weigh_costs(v: Vertex, costs: Pointer, weights: Pointer, n: int) -> None:
    whole = n // LANES * LANES  # `weights` is not padded
    for i in range(0, whole, LANES):
        store(v.above, i, load(costs, i) * load(weights, i))
        store(v.below, i, load(costs, v.length + i) * load(weights, i))
    for i in range(whole, n):
        v.above[i], v.below[i] = costs[i] * weights[i], costs[v.length + i] * weights[i]


@kernel
def solve_path(
    X: Floats,
    y: Floats,
    above: Floats,
    below: Floats,
    weights: Floats,
    columns: Ints,
    memory: Floats,
    coef: Floats,
    dual: Floats,
) -> bool:
    """Solve a `Program` once for each row of `weights`, each time from the previous optimum.

    `columns` counts X's columns, and `dual` receives the last program's dual solution.
    """
    n, size = X.shape
    length = padded(len(y))
    chosen = address(columns)
    check_sizes(len(y) == len(above) == len(below) == weights.shape[1] == n)
    costs = aligned(memory)
    data = advance(costs, 3 * length)
    matrix = advance(data, 4 * length)
    long_step = LONG_STEP * pack(X, y, length, data)
    tolerance = FLAT_SLOPE * (1 + n / 1000) * price_rows(X, above, below, weights, length, costs)
    v = lay_out(advance(data, packed_size(length, size)), data, length, size, size)
    v.work[0], warm = 0.0, False
    for step in range(len(weights)):
        _weigh_costs(v, costs, advance(address(weights), step * n), n)
        spend(v, length * (size + 16))
        solved = False
        if warm:
            refresh(v)
            solved = descend(v, tolerance, long_step, warm)
        attempt = 1 if warm else 0
        while not solved:  # first on all rows, which serves later steps too; then on this step's rows alone
            if attempt == 2:
                return False
            warm = attempt == 0
            v = _begin(v, matrix, chosen, not warm)
            solved = _optimise(v, not warm, tolerance, long_step)
            attempt += 1
        write_coefficients(v, chosen, advance(address(coef), step * size))
    for i in range(len(dual)):
        dual[i] = subgradient(v, i)
    for j in range(v.rank):
        if v.basis[j] != EMPTY:
            dual[int(v.basis[j])] = -v.dual[j]
    return True
