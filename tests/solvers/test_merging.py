"""Long programs, solved on the rows near the optimum: against HiGHS, and against the simplex on all rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import highs, loss, with_intercept

import quantavg
from quantavg.solvers.interface import Program
from quantavg.solvers.simplex import backend, merging
from quantavg.solvers.simplex.reweighting import Reweighted

KINDS = ("smooth", "ties", "counts", "rare dummies", "leverage", "dependent", "sorted", "badly scaled")


def long_problem(kind, seed, n=1500):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    X, noise = rng.normal(size=(n, 4)), rng.normal(size=n)
    if kind in ("ties", "counts"):
        X = 1.0 * rng.integers(0, 3, X.shape)
    elif kind == "rare dummies":
        X = np.column_stack([X[:, 0], np.equal.outer(np.arange(n) // 2, [3, 40, 41]), np.arange(n) == 9])
    elif kind == "leverage":
        X, noise = rng.standard_cauchy(X.shape), rng.standard_cauchy(n)
    elif kind == "dependent":
        X = np.column_stack([X[:, :2], X[:, 0] - X[:, 1], np.eye(3)[rng.integers(3, size=n)], np.zeros(n)])
    y = X @ rng.normal(size=X.shape[1]) + noise
    if kind == "sorted":
        X, y = X[y.argsort()], np.sort(y)
    elif kind == "badly scaled":
        X = X * [1e-5, 1, 1e6, 1] + [0, 2000, 0, 0]
    y = {"ties": y.round(1), "counts": y.round()}.get(kind, y)
    return X, y, [0.5, 0.1, 0.001, 0.99, 0.75][seed % 5], rng.integers(0, 4, n) if seed % 2 else np.ones(n)


@pytest.fixture
def pivoted(monkeypatch):
    """Makes a program long from 300 rows on, and lists the rows of those that reach the simplex."""
    sizes, pivot = [], backend.pivot
    for module in (
        "solvers.simplex.merging",
        "solvers.simplex.backend",
        "methods.regression",
        "solvers.simplex.reweighting",
    ):
        monkeypatch.setattr(f"quantavg.{module}.is_long", lambda n, p: n >= 300)
    monkeypatch.setattr(backend, "pivot", lambda program: sizes.append(len(program.y)) or pivot(program))
    return sizes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_the_optimum_and_the_tie_rule_are_those_of_all_rows(kind, pivoted):
    for seed in range(20):
        X, y, quantile, weights = long_problem(kind, seed)
        program = Program.regression(with_intercept(X), y, quantile, 1.0 * weights[None])
        merged = backend.SimplexSolver().solve(program)
        used = Program.regression(program.X[weights > 0], y[weights > 0], quantile, 1.0 * weights[None, weights > 0])
        assert_allclose(program.X @ merged.coef[0], program.X @ backend.pivot(used).coef[0], rtol=1e-7, atol=1e-7)
        assert np.abs(merged.dual @ program.X / (np.abs(program.X).sum(axis=0) + 1e-9)).max() < 1e-8
        if seed < 3:
            best = highs(program.X / np.abs(program.X).max(axis=0).clip(1e-9), y, quantile, weights)[1]
            assert program.objective(merged.coef)[0] == pytest.approx(best, rel=1e-7)
    assert min(pivoted) < 300


@pytest.mark.parametrize(
    "name", ["JackknifeAveraging", "QRICAveraging", "LassoQuantileRegression", "PenalizedAveraging"]
)
@pytest.mark.parametrize("kind", ["smooth", "ties", "rare dummies"])
def test_estimators_fit_the_same_by_either_path(name, kind, request):
    X, y, *_ = long_problem(kind, 0)
    model = getattr(quantavg, name)(0.2)
    model.set_params(**{key: 0 for key in model.get_params() if key == "random_state"})
    whole = model.fit(X, y).predict(X)
    pivoted = request.getfixturevalue("pivoted")
    assert_allclose(model.fit(X, y).predict(X), whole, atol=1e-7)
    assert min(pivoted) < 750


@pytest.mark.parametrize("kind", KINDS)
def test_reweighted_fits_are_those_of_each_draw_alone(kind):
    for seed in range(4):
        X, y, quantile, _ = long_problem(kind, seed)
        X, weights = with_intercept(X), 1.0 * np.random.default_rng(seed).poisson(1, (15, len(y)))
        weights[0] *= 1 + 9 * (y > X @ highs(X[:99], y[:99], 0.5)[0] if kind == "smooth" else 0)  # far from the band
        for own, coef in zip(weights, Reweighted(X, y, quantile)(weights), strict=True):
            used = own > 0
            alone = backend.pivot(Program.regression(X[used], y[used], quantile, own[None, used])).coef[0]
            assert_allclose(X @ coef, X @ alone, rtol=1e-7, atol=1e-7)


def test_a_really_long_fit_meets_the_conditions_of_an_optimum():
    X, y, *_ = long_problem("leverage", 0, n=70_000)
    assert merging.is_long(70_000, 5)
    design, model = with_intercept(X), quantavg.QuantileRegression(0.3).fit(X, y)
    residuals = y - model.predict(X)
    on, off = np.split(np.abs(residuals).argsort(), [5])
    dual = np.linalg.solve(design[on].T, -(0.3 - (residuals[off] < 0)) @ design[off])
    assert np.abs(residuals[on]).max() < 1e-8
    assert ((dual > -0.7) & (dual < 0.3)).all()


@pytest.mark.parametrize("long", [False, True])
def test_the_quantile_process_is_each_quantiles_own_fit(long, request):
    X, y, *_ = long_problem("ties", 0, n=600)
    quantiles = [0.9, 0.01, 0.5, 0.51, 0.5]
    models = [quantavg.QuantileRegression(quantile).fit(X, y) for quantile in quantiles]
    if long:
        request.getfixturevalue("pivoted")
    process = quantavg.quantile_process(X, y, quantiles)
    assert_allclose(process, [[model.intercept_, *model.coef_] for model in models], atol=1e-9)
    assert loss(y - with_intercept(X) @ process[0], 0.9) == pytest.approx(highs(with_intercept(X), y, 0.9)[1])
    with pytest.raises(ValueError, match="strictly between"):
        quantavg.quantile_process(X, y, [0.5, 50])
