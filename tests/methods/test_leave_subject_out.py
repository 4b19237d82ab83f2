import tracemalloc

import clarabel
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import linear_data, with_intercept
from scipy import sparse
from scipy.interpolate import BSpline
from statsmodels.tsa.stattools import pacf

from quantavg import LeaveSubjectOutAveraging
from quantavg.errors import InputError
from quantavg.papers.gao import processes as gao
from quantavg.solvers.weights import least_squares_weights
from quantavg.stats.autocorrelation import partial_autocorrelations


def simplex_qp(residuals):
    count, settings = residuals.shape[1], clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, 1e-12, 1e-12
    A, cones = (
        sparse.csc_matrix(np.vstack([np.ones(count), -np.eye(count)])),
        [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(count)],
    )
    P = sparse.triu(residuals.T @ residuals, format="csc")
    return np.array(clarabel.DefaultSolver(P, np.zeros(count), A, np.eye(count + 1)[0], cones, settings).solve().x)


def paper_design(X, linear, smooth, lambdas, order):
    """Whole B-spline bases and the penalty Δ'RΔ of the paper's section 2.1, with five knots."""
    blocks, penalties = [X[:, linear]], [np.zeros((len(linear),) * 2)]
    for j, weight in zip(smooth, lambdas, strict=True):
        inner = np.linspace(X[:, j].min(), X[:, j].max(), 7)
        knots = np.pad(inner, order - 1, mode="edge")
        blocks.append(BSpline.design_matrix(X[:, j], knots, order - 1).toarray())
        steps = BSpline(knots, np.eye(5 + order), order - 1).derivative(order - 1)((inner[1:] + inner[:-1]) / 2)
        penalties.append(weight * (inner[1] - inner[0]) * steps.T @ steps)
    return np.hstack(blocks), sparse.block_diag(penalties).toarray()


def refit(design, penalty, y, V, kept):
    weighted = np.linalg.solve(V[np.ix_(kept, kept)], design[kept]).T
    return design @ np.linalg.lstsq(weighted @ design[kept] + penalty, weighted @ y[kept], rcond=1e-12)[0]


@pytest.mark.parametrize("covariance", ["independent", "exchangeable", "ar1"])
def test_shortcut_3_equals_refits_on_an_unsorted_unbalanced_panel(covariance):
    rng = np.random.default_rng(0)
    groups = rng.permutation(np.repeat(np.arange(16), [*rng.integers(1, 9, 15), 45]))
    n, times = len(groups), rng.permutation(len(groups))
    X = rng.uniform(-2, 2, (n, 4))
    y = np.sin(2 * X[:, 0]) + X[:, 1] ** 2 + X[:, 2] + rng.normal(size=16)[groups] + rng.normal(size=n)
    options = {"smooth": [0, 1], "smoothing": [(0.01, 0.5), (3, 0.02)], "n_knots": 5, "standardize": False}
    model = LeaveSubjectOutAveraging(covariance=covariance, **options).fit(X, y, [f"s{g}" for g in groups], times)
    same = groups[:, None] == groups
    place = (same & (times < times[:, None])).sum(axis=1)
    distance = np.abs(place[:, None] - place)
    for m, (linear, lambdas, rho) in enumerate(
        zip(model.candidates_, model.smoothing_, model.correlation_, strict=True)
    ):
        design, penalty = paper_design(X, linear, [0, 1], lambdas, 4)
        first = y - refit(design, penalty, y, np.eye(n), np.ones(n, bool))
        pairs = same & (distance == 1 if covariance == "ar1" else distance > 0)
        assert rho == pytest.approx(
            0 if covariance == "independent" else np.outer(first, first)[pairs].mean() / np.mean(first**2)
        )
        V = same * rho ** (distance if covariance == "ar1" else distance > 0)
        assert_allclose(model.predict_candidates(X)[:, m], refit(design, penalty, y, V, np.ones(n, bool)), atol=1e-8)
        for group in range(16):
            expected = (y - refit(design, penalty, y, V, groups != group))[groups == group]
            assert_allclose(model.held_out_residuals_[groups == group, m], expected, atol=1e-8)
    assert_allclose(model.weights_, simplex_qp(model.held_out_residuals_), atol=1e-5)


def test_shortcut_7_equals_refits_without_the_neighbours():
    sample = gao.time_series(np.random.default_rng(1), 70, 5, 0.3)
    X, y = sample.X, sample.y
    options = {"smooth": [0], "smoothing": [1, 9], "n_knots": 5, "spline_order": 3, "standardize": False}
    model = LeaveSubjectOutAveraging(time_series=True, **options).fit(X, y)
    partials = pacf(y, 20, "ldb")
    assert_allclose(list(partial_autocorrelations(y))[:20], partials[1:], atol=1e-10)
    cut_off = np.argmax(np.abs(partials) < 1.96 / np.sqrt(70))
    for m, (linear, lambdas) in enumerate(zip(model.candidates_, model.smoothing_, strict=True)):
        design, penalty = paper_design(X, linear, [0], lambdas, 3)
        far = np.abs(np.arange(70)[:, None] - np.arange(70)) > max(cut_off, len(linear))
        expected = [y[t] - refit(design, penalty, y, np.eye(70), far[t])[t] for t in range(70)]
        assert_allclose(model.held_out_residuals_[:, m], expected, atol=1e-8)


def test_one_row_a_subject_is_least_squares_jma_and_the_rivals_follow_their_formulas():
    X, y = linear_data(2, n=40, p=6)
    designs = [with_intercept(X[:, :k]) for k in range(7)]
    held_out = np.array(
        [[y[i] - d[i] @ np.linalg.lstsq(np.delete(d, i, 0), np.delete(y, i))[0] for d in designs] for i in range(40)]
    )

    def weights(groups=None, **options):
        return LeaveSubjectOutAveraging(**options).fit(X, y, groups).weights_

    for ours in (
        weights(),
        weights(np.arange(40), covariance="ar1"),
        weights(np.arange(40) // 4, criterion="jackknife"),
    ):
        assert_allclose(ours, simplex_qp(held_out), atol=1e-5)
    assert weights(select=True).argmax() == (held_out**2).sum(axis=0).argmin()
    for criterion, price in (("aic", 2), ("bic", np.log(40))):
        values = np.array([40 * np.log(np.linalg.lstsq(d, y)[1][0] / 40) + price * d.shape[1] for d in designs])
        assert_allclose(weights(criterion=criterion), np.exp(-values / 2) / np.exp(-values / 2).sum(), atol=1e-9)
        assert weights(criterion=criterion, select=True).argmax() == values.argmin()


@pytest.mark.parametrize("distance", [1, 1e-4, 1e-9, 0])
@pytest.mark.parametrize("rows", [8, 60, 1500])
def test_weights_match_clarabel_with_near_identical_candidates(distance, rows):
    rng = np.random.default_rng(3)
    residuals = np.repeat(rng.normal(size=(rows, 4)) + rng.normal(size=(rows, 1)), 3, axis=1) + distance * rng.normal(
        size=(rows, 12)
    )
    weights = least_squares_weights(residuals.T)
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert np.sum((residuals @ weights) ** 2) == pytest.approx(
        np.sum((residuals @ simplex_qp(residuals)) ** 2), rel=1e-8, abs=1e-9
    )


def test_a_column_that_one_subject_identifies_is_dropped_with_it():
    X, y = linear_data(4, n=40, p=2)
    groups = np.arange(40) // 4
    model = LeaveSubjectOutAveraging(candidates=[[0, 1], [0, 1, 2]]).fit(np.column_stack([X, groups == 3]), y, groups)
    assert_allclose(*model.held_out_residuals_[groups == 3].T, atol=1e-8)


def test_5000_subjects_of_10_rows_take_linear_memory():
    X, y = linear_data(5, n=50_000, p=3)
    model = LeaveSubjectOutAveraging(smooth=[0], covariance="ar1").fit(X[:99], y[:99])
    tracemalloc.start()
    model.fit(X, y, np.arange(50_000) // 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6
    assert_allclose(model.coef_[1:], [1 / 2, 1 / 3], atol=0.02)


@pytest.mark.parametrize(
    ("groups", "message"),
    [([1] * 60, "single subject"), ([1, 2], "60 rows"), ([np.nan] + [1, 2] * 29 + [3], "missing")],
)
def test_bad_groups(groups, message):
    with pytest.raises(InputError, match=message):
        LeaveSubjectOutAveraging().fit(*linear_data(0), groups)


@pytest.mark.parametrize("distinct", [2, 3, 5, 8, 12, 1000])
@pytest.mark.parametrize("rows", [10, 20, 100])
def test_rounding_does_not_choose_a_spline_that_the_rows_leave_open(distinct, rows):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        X, y = linear_data(seed, n=rows, p=3)
        X[:, 0] = rng.integers(0, distinct, rows)
        new = np.column_stack([np.linspace(X[:, 0].min(), X[:, 0].max(), rows), X[:, 1:]])
        model = LeaveSubjectOutAveraging(smooth=[0], covariance="ar1")
        groups = np.arange(rows) // 2 if seed % 2 else None
        first, *others = (model.fit(X * unit, y, groups).predict(new * unit) for unit in (1, 1 + 1e-6, 1.37))
        assert_allclose(others, [first, first], atol=1e-4)


@pytest.mark.parametrize("distinct", [2, 3, 8])
def test_an_unpenalised_spline_of_few_values_is_a_regression_on_their_dummies(distinct):
    X, y = linear_data(0, n=80, p=2)
    X[:, 0] = np.arange(80) % distinct
    design = np.column_stack([np.eye(distinct)[X[:, 0].astype(int)], X[:, 1]])
    model = LeaveSubjectOutAveraging(smooth=[0], smoothing=[0], candidates=[[1]]).fit(X, y)
    assert_allclose(model.predict(X), design @ np.linalg.lstsq(design, y)[0], atol=1e-3)
