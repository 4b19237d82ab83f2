"""Refits in a band, and from known vertices, against fits from nothing."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import refit_predictions, with_intercept

from quantavg import leave_one_out_predictions
from quantavg.solvers.interface import IndexSets
from quantavg.solvers.simplex.backend import SimplexSolver

KINDS = ("normal", "heavy tails", "high leverage", "rare dummies", "ties", "repeated rows", "collinear")


def long_problem(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    n, p = rng.choice([130, 260, 700, 1500]), rng.integers(1, 11)
    X, noise = rng.normal(size=(n, p)), rng.normal(size=n)
    if kind == "heavy tails":
        X, noise = rng.standard_cauchy((n, p)), rng.standard_cauchy(n)
    elif kind == "high leverage":
        X[rng.integers(n, size=4)] *= 10.0 ** rng.integers(1, 5, (4, 1))
    elif kind == "rare dummies":
        X = (rng.random((n, p)) < rng.choice([1.5 / n, 5 / n, 0.05, 0.5], p)).astype(float)
    elif kind == "collinear":
        X = np.column_stack([X + 1000 * X[:, :1], X[:, 0]])
    y = X @ rng.normal(size=X.shape[1]) + noise
    if kind == "ties":
        X, y = rng.integers(0, 3, (n, p)).astype(float), rng.integers(0, 5, n).astype(float)
    elif kind == "repeated rows":
        rows = rng.integers(n // 4, size=n)
        X, y = X[rows], y[rows]
    return with_intercept(X), y, rng.choice([0.01, 0.05, 0.25, 0.5, 0.5, 0.9])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fold_rows", [1, 3])
@pytest.mark.slow
def test_every_refit_equals_a_cold_one(kind, fold_rows):
    solver = SimplexSolver()
    for seed in range(10):
        X, y, quantile = long_problem(kind, seed)
        model, folds = IndexSets.of([range(X.shape[1])]), np.array_split(np.arange(len(y)), len(y) // fold_rows)
        warm, cold = solver.fit_models(X, y, quantile, model, IndexSets.of(folds)).held_out[0], np.empty(len(y))
        for rows in folds:
            cold[rows] = X[rows] @ solver.fit_models(np.delete(X, rows, 0), np.delete(y, rows), quantile, model).coef[0]
        assert_allclose(warm, cold, rtol=1e-7, atol=1e-7, err_msg=f"seed {seed}")


@pytest.mark.slow
def test_refits_of_long_data_equal_highs():
    rng = np.random.default_rng(0)
    X, y = rng.standard_t(2, (1200, 5)), rng.standard_t(2, 1200)
    rows = np.append(np.argsort(-np.abs(X).max(axis=1))[:8], np.arange(8))
    expected = refit_predictions(with_intercept(X), y, 0.3, rows[:, None])[rows]
    assert_allclose(leave_one_out_predictions(X, y, 0.3)[rows], expected, atol=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_own_response_never_reaches_a_prediction(kind):
    for seed in range(4):
        X, y, quantile = long_problem(kind, seed)
        before = leave_one_out_predictions(X[:, 1:], y, quantile)
        for i in range(0, len(y), len(y) // 10):
            for value in (y.min() - 1, before[i], 1e9):
                after = leave_one_out_predictions(X[:, 1:], np.where(np.arange(len(y)) == i, value, y), quantile)
                assert after[i] == pytest.approx(before[i], rel=1e-8, abs=1e-8)
