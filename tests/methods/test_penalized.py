from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import highs, linear_data, loss, with_intercept
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import minimize

from quantavg import PenalizedAveraging
from quantavg.methods.ordering import UtilityOrdering
from quantavg.solvers.penalties.lasso import lasso_path
from quantavg.solvers.penalties.scad import scad_slopes, scad_values
from quantavg.solvers.simplex.backend import SimplexSolver

PENALTIES = ("lasso", "adaptive_lasso", "scad")
X, Y = linear_data(1, n=63, p=5)
SIZES = np.arange(1, 7)


def ingredients(X, y, quantile):
    """Candidates' coefficients, σ and the standardised slopes, all from HiGHS."""
    coef = np.array([np.pad(highs(with_intercept(X)[:, :k], y, quantile)[0], (0, 6 - k)) for k in SIZES])
    sigma = highs(np.ones((len(y), 1)), y, quantile)[1] / len(y)
    return coef, sigma, coef[:, 1:].T * X.std(axis=0)[:, None] / sigma


def optimum(X, y, quantile, size_penalty, prices):
    coef, sigma, slopes = ingredients(X, y, quantile)
    fitted, l1 = with_intercept(X) @ coef.T, np.reshape(prices, (-1, 1)) * slopes
    return highs(fitted / sigma, y / sigma, quantile, linear=size_penalty * SIZES, l1=l1, bounds=(0, 1))


def criterion(model, quantile, size_penalty, prices):
    _, sigma, slopes = ingredients(X, Y, quantile)
    penalties = size_penalty * SIZES @ model.weights_ + np.sum(prices * np.abs(slopes @ model.weights_))
    return loss(Y - model.predict(X), quantile) / sigma + penalties


@pytest.mark.parametrize("weight_solver", ["simplex", "cbc"])
@pytest.mark.parametrize(("quantile", "first", "second"), [(0.5, 0, 0), (0.1, 2, 0), (0.3, 0, 3), (0.9, 1, 1.5)])
def test_lasso_weights_reach_the_objective_of_equation_7(weight_solver, quantile, first, second):
    model = PenalizedAveraging(quantile, size_penalty=first, slope_penalty=second, weight_solver=weight_solver).fit(
        X, Y
    )
    assert criterion(model, quantile, first, second) == pytest.approx(
        optimum(X, Y, quantile, first, second)[1], rel=1e-6
    )


def test_adaptive_lasso_prices_slopes_by_the_unpenalised_fit():
    pilot = ingredients(X, Y, 0.3)[2] @ optimum(X, Y, 0.3, 0, 0.0)[0]
    prices = 2 / np.abs(pilot)
    model = PenalizedAveraging(0.3, penalty="adaptive_lasso", size_penalty=1, slope_penalty=2).fit(X, Y)
    assert criterion(model, 0.3, 1, prices) == pytest.approx(optimum(X, Y, 0.3, 1, prices)[1], rel=1e-8)


def test_scad_weights_are_a_fixed_point_of_their_linearisation():
    model = PenalizedAveraging(0.3, penalty="scad", size_penalty=0.5, slope_penalty=5).fit(X, Y)
    size = np.abs(ingredients(X, Y, 0.3)[2] @ model.weights_) / (5 / (63 * 0.3 * 0.7))
    prices = 5 * np.clip((3.7 - size) / 2.7, 0, 1)
    assert prices.min() < prices.max()
    assert criterion(model, 0.3, 0.5, prices) == pytest.approx(optimum(X, Y, 0.3, 0.5, prices)[1], rel=1e-7)


def test_no_penalty_and_sum_one_give_the_in_sample_weight_program():
    candidates = [[0], [1, 2], [3, 4]]
    model = PenalizedAveraging(0.3, size_penalty=0, slope_penalty=0, sum_to_one=True, candidates=candidates).fit(X, Y)
    fitted = np.column_stack([(d := with_intercept(X[:, c])) @ highs(d, Y, 0.3)[0] for c in candidates])
    expected = highs(fitted, Y, 0.3, bounds=(0, 1), sum_to_one=True)[1]
    assert loss(Y - model.predict(X), 0.3) == pytest.approx(expected, rel=1e-9)


def test_tuning_equals_brute_force_over_folds_in_time_order():
    grid, losses = [(a, b) for a in (6, 0.1) for b in (8, 0.2)], np.zeros(4)
    for rows in np.split(np.arange(63), 3):
        train = np.delete(X, rows, 0), np.delete(Y, rows)
        predictions = with_intercept(X[rows]) @ ingredients(*train, 0.3)[0].T
        losses += [loss(Y[rows] - predictions @ optimum(*train, 0.3, a, b)[0], 0.3) for a, b in grid]
    model = PenalizedAveraging(0.3, size_penalty=[0.1, 6], slope_penalty=[0.2, 8], cv=3, shuffle=False).fit(X, Y)
    assert (model.size_penalty_, model.slope_penalty_) == grid[losses.argmin()]


@pytest.mark.parametrize(
    "options",
    [{"penalty": penalty} for penalty in PENALTIES]
    + [{"screening": name} for name in ("ordering", "path", "threshold")]
    + [{"likelihood": "log", "size_penalty": 1, "slope_penalty": 1}],
)
def test_rescaling_changes_only_the_scale(options):
    base = PenalizedAveraging(0.3, random_state=0, **options).fit(X, Y)
    stretched = X * [1e-6, 1, 1e4, 7, 1e9]
    other = PenalizedAveraging(0.3, random_state=0, **options).fit(stretched, 1e-7 * Y)
    assert_allclose(other.weights_, base.weights_, atol=1e-6)
    assert_allclose(other.predict(stretched) * 1e7, base.predict(X), atol=1e-6)


@pytest.mark.parametrize("power", [1, 2])
def test_log_family_finds_a_local_optimum_for_candidates_and_weights(power):
    options = {"size_penalty": 0.5, "slope_penalty": 0, "candidates": [[0], [1, 2]]}
    model = PenalizedAveraging(0.3, likelihood="log", power=power, **options).fit(X, Y)

    def negative_log_likelihood(fitted):
        y, eta = (np.sign(v) * np.log1p(np.abs(v * 0.21 / model.scale_) ** power) for v in (Y, fitted))
        return loss(y - eta, 0.3) / 0.21

    fitted = X @ model.candidate_coef_.T + model.candidate_intercept_
    problems = [
        (
            lambda b: negative_log_likelihood(b[0] + b[1] * X[:, 0]),
            [model.candidate_intercept_[0], model.candidate_coef_[0, 0]],
            None,
        ),
        (lambda w: negative_log_likelihood(fitted @ w) + 0.5 * w @ [2, 3], model.weights_, [(0, 1)] * 2),
    ]
    for objective, ours, bounds in problems:
        near = ours + 1e-3 * np.array([[0, 0], [-1, 0], [0, -1]])
        polished = minimize(objective, ours, method="Nelder-Mead", bounds=bounds, options={"initial_simplex": near})
        assert objective(np.array(ours)) <= polished.fun * (1 + 1e-4)
    # No plane through three rows is better. At a power of one the check loss's is the best, so the fit stays there.
    design, rows = with_intercept(X[:, 1:3]), np.array(list(combinations(range(len(Y)), 3)))
    planes = np.linalg.solve(design[rows], Y[rows, None])[..., 0] @ design.T
    ours, start = negative_log_likelihood(fitted[:, 1]), negative_log_likelihood(design @ highs(design, Y, 0.3)[0])
    assert ours <= negative_log_likelihood(planes).min() * (1 + 1e-9)
    assert ours == pytest.approx(start) if power == 1 else ours < 0.999 * start


@pytest.mark.parametrize("screening", ["ordering", "path", "threshold"])
@pytest.mark.parametrize("quantile", [0.25, 0.5])
def test_screening_finds_a_sparse_signal_among_1000_columns(screening, quantile):
    rng = np.random.default_rng(0)
    wide = rng.normal(size=(600, 1000))
    y = wide[:, [17, 503, 998]] @ [3, -2, 2] + rng.normal(size=600)
    model = PenalizedAveraging(quantile, screening=screening, random_state=0).fit(wide[:100], y[:100])
    benchmark = loss(y[100:] - np.quantile(y[:100], quantile), quantile)
    assert loss(y[100:] - model.predict(wide[100:]), quantile) < 0.9 * benchmark


def test_ordering_follows_marginal_quantile_utility():
    level = np.quantile(Y, 0.3, method="inverted_cdf")
    utility = [np.abs((d := with_intercept(x)) @ highs(d, Y, 0.3)[0] - level).mean() for x in X.T]
    assert_allclose(UtilityOrdering(0.3).fit(X, Y).transform(X), X[:, np.argsort(utility)[::-1]])


@pytest.mark.parametrize("sizes", [(6, 0.1), (2.2, 2.0)])
@pytest.mark.slow
def test_tuning_on_the_criterion_equals_brute_force(sizes):
    grid, values = [(a, b) for a in sizes for b in (8, 0.2)], np.zeros(4)
    for rows in np.split(np.arange(63), 3):
        train = np.delete(X, rows, 0), np.delete(Y, rows)
        coef, sigma, slopes = ingredients(*train, 0.3)
        for at, (a, b) in enumerate(grid):
            weights = optimum(*train, 0.3, a, b)[0]
            values[at] += loss(Y[rows] - with_intercept(X[rows]) @ coef.T @ weights, 0.3) / sigma
            values[at] += a * SIZES @ weights + b * np.abs(slopes @ weights).sum()
    options = {"size_penalty": sizes, "slope_penalty": [0.2, 8], "cv": 3, "shuffle": False}
    model = PenalizedAveraging(0.3, tuning="criterion", **options).fit(X, Y)
    assert (model.size_penalty_, model.slope_penalty_) == grid[values.argmin()]


def test_the_scad_penalty_is_the_integral_of_its_slope():
    sizes = np.linspace(0, 3, 30_001)
    assert_allclose(scad_values(sizes, 0.5), cumulative_trapezoid(scad_slopes(sizes, 0.5), sizes, initial=0), atol=1e-7)


@pytest.mark.parametrize("columns", [12, 150])
def test_each_penaltys_path_finds_the_signal(columns):
    rng = np.random.default_rng(1)
    wide = rng.normal(size=(90, columns))
    y = wide[:, [1, 5, 9]] @ [3, -2, 2] + rng.normal(size=90)
    largest = {}
    for kind in PENALTIES:
        options = {"screening": "path", "path_penalty": kind, "size_penalty": 1, "slope_penalty": 0}
        sets = [set(columns) for columns in PenalizedAveraging(**options).fit(wide, y).candidates_]
        assert {1, 5, 9} in sets
        largest[kind] = sets[-1]
    assert largest["adaptive_lasso"] < largest["lasso"] != largest["scad"]


def test_a_priced_lasso_equals_highs():
    wide, y = linear_data(2, n=30, p=45)
    design, prices = with_intercept(wide), np.random.default_rng(0).uniform(0, 2, 45)
    coef = next(lasso_path(design, y, 0.4, np.array([3.0]), 1, SimplexSolver(), prices))
    expected = highs(design, y, 0.4, l1=3 * prices[:, None] * np.eye(46)[1:])[1]
    assert loss(y - design @ coef, 0.4) + 3 * prices @ np.abs(coef[1:]) == pytest.approx(expected, rel=1e-8)
