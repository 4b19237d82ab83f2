"""Independent reference solutions, built on HiGHS through SciPy, and hard problems to try."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def loss(residuals, quantile):
    return np.maximum(quantile * residuals, (quantile - 1) * residuals).sum(axis=-1)


def with_intercept(X):
    return np.column_stack([np.ones(len(X)), X])


def highs(X, y, quantile, weights=1.0, linear=0.0, l1=None, bounds=(None, None), sum_to_one=False):
    """The textbook primal LP. `l1` is a matrix A for a further cost of |Ab|. Returns b and the optimum."""
    n, k = X.shape
    above, below = quantile * weights * np.ones(n), (1 - quantile) * weights * np.ones(n)
    if l1 is not None:
        X, y = np.vstack([X, l1]), np.append(y, np.zeros(len(l1)))
        above, below, n = np.append(above, np.ones(len(l1))), np.append(below, np.ones(len(l1))), len(y)
    A = sparse.hstack([X, sparse.eye(n), -sparse.eye(n)])
    if sum_to_one:
        A, y = sparse.vstack([A, np.append(np.ones(k), np.zeros(2 * n))[None]]), np.append(y, 1)
    cost = np.concatenate([linear * np.ones(k), above, below])
    result = linprog(cost, A_eq=A, b_eq=y, bounds=[bounds] * k + [(0, None)] * 2 * n, options=TIGHT)
    assert result.status == 0, result.message
    return result.x[:k], result.fun


def refit_predictions(X, y, quantile, folds=None):
    predictions = np.empty(len(y))
    for rows in np.arange(len(y))[:, None] if folds is None else folds:
        predictions[rows] = X[rows] @ highs(np.delete(X, rows, 0), np.delete(y, rows), quantile)[0]
    return predictions


def linear_data(seed, n=60, p=4):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, p))
    return X, 1 + X @ (1 / np.arange(1, p + 1)) + rng.normal(size=n)


KINDS = ("smooth", "ties", "dummies", "rank deficient", "badly scaled", "wide", "heavy tails")


def hard_problem(kind, seed):
    """X with an intercept, y, a quantile, and the column and response scales that were applied."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n, p = rng.integers(5, 90), rng.integers(1, 12)
    if kind == "wide":
        n = rng.integers(1, p + 3)
    X = rng.normal(size=(n, p))
    y = X @ rng.normal(size=p) + rng.normal(size=n)
    columns, response = np.ones(p + 1), 1.0
    if kind == "ties":
        X, y = rng.integers(0, 3, (n, p)).astype(float), rng.integers(0, 4, n).astype(float)
    elif kind == "dummies":
        X = (rng.random((n, p)) < rng.choice([0.03, 0.2, 0.5, 0.97], p)).astype(float)
        y = np.round(X @ rng.normal(size=p) + rng.normal(size=n), 1)
    elif kind == "rank deficient":
        X = np.column_stack([X, X[:, 0] - X[:, -1], np.full(n, 3.0), np.eye(4)[rng.integers(0, 4, n)]])
        columns = np.ones(X.shape[1] + 1)
    elif kind == "badly scaled":
        columns[1:], response = 10.0 ** rng.integers(-6, 10, p), 10.0 ** rng.integers(-8, 9)
    elif kind == "heavy tails":
        X, y = rng.standard_cauchy((n, p)), rng.standard_cauchy(n)
    quantile = rng.choice([0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.5, 0.9, 0.99])
    return with_intercept(X) * columns, y * response, quantile, columns, response
