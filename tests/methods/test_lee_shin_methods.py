from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import clarabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import highs, linear_data, loss, refit_predictions, with_intercept
from scipy import sparse
from scipy.stats import norm

from quantavg import BaggedQuantileTrees, CompleteSubsetAveraging, LassoQuantileRegression, RidgeQuantileRegression


@pytest.mark.parametrize(("quantile", "cv", "most"), [(0.3, None, 100), (0.13, 4, 100), (0.57, 5, 3)])
@pytest.mark.slow
def test_csa_equals_brute_force(quantile, cv, most):
    X, y = linear_data(1, n=22)
    model = CompleteSubsetAveraging(quantile, cv=cv, shuffle=False, max_subsets=most, random_state=0).fit(X, y)
    folds, curve, fits = cv and np.array_split(np.arange(22), cv), [], []
    for k in range(1, 5):
        subsets = list(combinations(range(4), k)) if most == 100 else model.subsets_[k - 1]
        designs = [with_intercept(X[:, subset]) for subset in subsets]
        held_out = np.mean([refit_predictions(design, y, quantile, folds) for design in designs], axis=0)
        curve.append(loss(y - held_out, quantile) / 22)
        fits.append(np.mean([design @ highs(design, y, quantile)[0] for design in designs], axis=0))
    assert_allclose(model.cv_loss_, curve, rtol=1e-8)
    assert model.subset_size_ == np.argmin(curve) + 1
    assert_allclose(model.predict(X), fits[np.argmin(curve)], atol=1e-8)


@pytest.mark.slow
def test_csa_draws_distinct_subsets_of_40_columns_alike_in_any_thread():
    X, y = linear_data(2, n=500, p=40)

    def fit(seed):
        return CompleteSubsetAveraging(cv=2, max_subsets=20, random_state=seed).fit(X, y)

    with ThreadPoolExecutor(3) as pool:
        first, second, other = pool.map(fit, (1, 1, 2))
    assert [len(np.unique(subsets, axis=0)) for subsets in first.subsets_] == [20] * 39 + [1]
    assert_array_equal(first.cv_loss_, second.cv_loss_)
    assert_array_equal(first.coef_, fit(1).coef_)
    assert not np.array_equal(first.cv_loss_, other.cv_loss_)


@pytest.mark.parametrize(("n", "p"), [(60, 6), (30, 90)])
@pytest.mark.parametrize("alpha", [None, 0.7])
def test_lasso_reaches_the_optimum(n, p, alpha):
    X, y = linear_data(3, n, p)
    X = X * np.geomspace(0.01, 100, p) + 5
    model = LassoQuantileRegression(0.3, alpha=alpha, random_state=0).fit(X, y)
    prices = model.alpha_ * X.std(axis=0)
    optimum = highs(with_intercept(X), y, 0.3, l1=np.diag(np.append(0, prices)))[1]
    assert loss(y - model.predict(X), 0.3) + prices @ np.abs(model.coef_) == pytest.approx(optimum, rel=1e-8)
    assert np.count_nonzero(model.coef_) < n


def test_lasso_penalty_is_the_normal_limit_for_many_rows():
    X, y = linear_data(4, n=2000, p=5)
    limit = np.sqrt(2000 * 0.3 * 0.7) * norm.ppf((1 + 0.9**0.2) / 2)
    assert LassoQuantileRegression(0.3, alpha_scale=1, random_state=0).fit(X, y).alpha_ == pytest.approx(
        limit, rel=0.05
    )


def clarabel_ridge(X, y, quantile, alpha, new):
    (n, p), centre, spread = X.shape, X.mean(axis=0), X.std(axis=0)
    P = sparse.diags(np.concatenate([[0], np.full(p, alpha), np.zeros(2 * n)])).tocsc()
    cost = np.concatenate([np.zeros(p + 1), np.full(n, quantile / n), np.full(n, (1 - quantile) / n)])
    equalities = sparse.hstack([with_intercept((X - centre) / spread), sparse.eye(n), -sparse.eye(n)])
    A = sparse.vstack([equalities, -sparse.eye(2 * n, 2 * n + p + 1, p + 1)]).tocsc()
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, 1e-12, 1e-12
    cones = [clarabel.ZeroConeT(n), clarabel.NonnegativeConeT(2 * n)]
    solution = clarabel.DefaultSolver(P, cost, A, np.append(y, np.zeros(2 * n)), cones, settings).solve()
    return with_intercept((new - centre) / spread) @ solution.x[: p + 1]


@pytest.mark.parametrize("seed", range(24))
def test_ridge_equals_clarabel(seed):
    X, y = linear_data(seed, n=41, p=(3, 12, 60)[seed % 3])
    if seed % 2:
        X, y = np.round(X), np.round(y)
    quantile, alpha = (0.05, 0.5, 0.9, 0.01)[seed % 4], (0.01, 1, 0.1, 1e-3, 30)[seed % 5]
    predictions = RidgeQuantileRegression(quantile, alpha=alpha).fit(X, y).predict(X + 0.1)
    assert_allclose(predictions, clarabel_ridge(X, y, quantile, alpha, X + 0.1), atol=1e-4)


@pytest.mark.parametrize("alpha", [0.01, 0.05, 0.1, 0.5, 1.0])
def test_ridge_converges_where_predictor_corrector_steps_cycle(alpha):
    X, y = linear_data(11829, n=41, p=8)
    predictions = RidgeQuantileRegression(0.05, alpha=alpha).fit(X, 0.04 * y).predict(X)
    assert_allclose(predictions, clarabel_ridge(X, 0.04 * y, 0.05, alpha, X), atol=1e-6)


def test_ridge_cross_validation_standardises_within_each_fold():
    X, y = linear_data(5, n=44)
    model = RidgeQuantileRegression(0.3, cv=4, shuffle=False).fit(X, y)
    curve = [
        sum(
            loss(y[rows] - clarabel_ridge(np.delete(X, rows, 0), np.delete(y, rows), 0.3, alpha, X[rows]), 0.3)
            for rows in np.split(np.arange(44), 4)
        )
        for alpha in model.alpha
    ]
    assert_allclose(model.cv_loss_ * 44, curve, rtol=1e-5)
    assert model.alpha_ == model.alpha[np.argmin(curve)]


def test_ridge_with_a_scaled_target_follows_the_units():
    X, y = linear_data(6, n=61)
    fits = [RidgeQuantileRegression(alpha=0.1, scale_target=True).fit(X, y * unit).coef_ / unit for unit in (1, 1e6)]
    assert_allclose(*fits, atol=1e-6)


@pytest.mark.parametrize("n", [90, 700])
def test_one_tree_equals_quantile_forest(n):
    X, y = linear_data(7, n=n)
    X = X.astype(np.float32).astype(float)  # the library works in single precision
    options = {"n_estimators": 1, "bootstrap": False, "max_features": 1.0, "min_samples_split": 12}
    theirs = (
        pytest.importorskip("quantile_forest")
        .RandomForestQuantileRegressor(max_samples_leaf=None, random_state=0, **options)
        .fit(X, y)
    )
    ours = BaggedQuantileTrees(**options).fit(X, y)
    for quantile, library_quantile in ((1e-6, 0.0), (1 - 1e-6, 1.0)):  # elsewhere the library interpolates
        assert_allclose(ours.set_params(quantile=quantile).predict(X), theirs.predict(X, library_quantile))
    assert_allclose(ours.set_params(quantile=0.5).predict(X), theirs.predict(X, 0.5, interpolation="lower"))


@pytest.mark.parametrize("bootstrap", [False, True])
def test_a_forest_predicts_each_row_as_it_would_alone(bootstrap):
    (X, y), new = linear_data(3, n=130), linear_data(4, n=70)[0]
    forest = BaggedQuantileTrees(0.3, n_estimators=20, bootstrap=bootstrap, random_state=0).fit(X.round(1), y)
    assert forest.predict(new).tolist() == [forest.predict(row[None])[0] for row in new]


def test_forest_agrees_with_quantile_forest_up_to_sampling():
    (X, y), (new, outcomes) = linear_data(8, n=200, p=6), linear_data(9, n=500, p=6)
    theirs = (
        pytest.importorskip("quantile_forest")
        .RandomForestQuantileRegressor(300, max_features=2, min_samples_split=5, max_samples_leaf=None, random_state=0)
        .fit(X, y)
    )
    ours = BaggedQuantileTrees(random_state=0).fit(X, y)
    for quantile in (0.1, 0.5):
        mine = ours.set_params(quantile=quantile).predict(new)
        library = theirs.predict(new, quantile, weighted_leaves=True, weighted_quantile=True)
        assert np.corrcoef(mine, library)[0, 1] > 0.96
        assert loss(outcomes - mine, quantile) == pytest.approx(loss(outcomes - library, quantile), rel=0.04)
