import matplotlib as mpl
import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import highs, linear_data, loss, with_intercept
from scipy.stats import norm

from quantavg import SemiparametricAveraging
from quantavg.papers.tu.processes import example_1
from quantavg.solvers.penalties.lasso import lasso_program
from quantavg.solvers.penalties.scad import scad_least_squares, scad_steps
from quantavg.solvers.simplex.backend import SimplexSolver

SAMPLE = example_1(np.random.default_rng(0), 150, "normal")
X, Y = SAMPLE.X[:, :5], SAMPLE.y


def scad(size, threshold):
    middle = (2 * 3.7 * threshold * size - size**2 - threshold**2) / (2 * 2.7)
    return np.where(
        size <= threshold, threshold * size, np.where(size <= 3.7 * threshold, middle, 4.7 * threshold**2 / 2)
    )


@pytest.mark.parametrize("kind", ["quantile", "squared"])
def test_local_fits_equal_weighted_regressions(kind):
    model = SemiparametricAveraging(0.3, loss=kind, bandwidth=0.9).fit(X, Y)
    for point, value in zip(*model.marginal_curve(1, np.linspace(-2.3, 2.3, 15)), strict=True):
        design, weights = with_intercept(X[:, 1] - point), 0.75 * np.maximum(1 - ((X[:, 1] - point) / 0.9) ** 2, 0)
        root = np.sqrt(weights)
        coef = (
            highs(design, Y, 0.3, weights)[0]
            if kind == "quantile"
            else np.linalg.lstsq(design * root[:, None], Y * root)[0]
        )
        assert value == pytest.approx(coef[0], abs=1e-7)


def test_bandwidth_is_the_rule_of_thumb_times_yu_and_jones_factor():
    x = X[:, 1]
    quartic = np.polynomial.Polynomial.fit(x, Y, 4)
    variance = np.sum((Y - quartic(x)) ** 2) / (150 - 5)
    rule = 1.719 * (variance * np.ptp(x) / np.sum(quartic.deriv(2)(x) ** 2)) ** 0.2
    factor = (0.25 * 0.75 / norm.pdf(norm.ppf(0.25)) ** 2) ** 0.2
    assert SemiparametricAveraging(0.25).fit(X, Y).bandwidths_[1] == pytest.approx(rule * factor)


@pytest.mark.parametrize("kind", ["quantile", "squared"])
def test_unpenalised_weights_are_a_regression_on_the_curves(kind):
    model = SemiparametricAveraging(0.3, penalty=None, loss=kind).fit(X, Y)
    curves = with_intercept(np.column_stack([model.marginal_curve(j, X[:, j])[1] for j in range(5)]))
    expected = highs(curves, Y, 0.3)[0] if kind == "quantile" else np.linalg.lstsq(curves, Y)[0]
    assert_allclose([model.intercept_, *model.weights_], expected, atol=1e-7)
    assert_allclose(model.predict(X), model.fitted_values_, atol=1e-9)


def test_scad_steps_never_raise_the_objective():
    thresholds, falls = np.geomspace(0.3, 0.02, 8), 0
    for seed in range(20):
        columns, y = linear_data(seed, n=50, p=8)
        program = lasso_program(with_intercept(columns), y, 0.4, 50 * thresholds, 1)
        steps = scad_steps(program, slice(50, None), thresholds[:, None], lambda p: SimplexSolver().solve(p).coef)
        values = [
            loss(y - coef @ with_intercept(columns).T, 0.4)
            + 50 * scad(np.abs(coef[:, 1:]), thresholds[:, None]).sum(axis=1)
            for coef in steps
        ]
        assert (np.diff(values, axis=0) < 1e-9).all()
        falls += (np.diff(values, axis=0) < -1e-6).sum()
    assert falls > 50


def test_least_squares_scad_is_optimal_in_each_coordinate():
    columns, y = linear_data(1, n=80, p=6)
    columns, y = (columns - columns.mean(axis=0)) / columns.std(axis=0), y - y.mean()
    penalties, path = np.array([1, 0.3, 0.12]), np.zeros((3, 6))
    scad_least_squares(columns.T @ columns / 80, y @ columns / 80, penalties, path)
    for penalty, coef in zip(penalties, path, strict=True):
        moves = np.linspace(-1, 1, 401)[:, None, None] * np.eye(6)
        values = ((y - (coef + moves) @ columns.T) ** 2).mean(axis=2) / 2 + scad(np.abs(coef + moves), penalty).sum(
            axis=2
        )
        assert (values.argmin(axis=0) == 200).all()


def test_the_four_true_components_are_found_in_most_draws():
    samples = (example_1(np.random.default_rng(seed), 400, "normal") for seed in range(20))
    supports = [np.flatnonzero(SemiparametricAveraging().fit(s.X, s.y).weights_).tolist() for s in samples]
    assert supports.count([0, 1, 2, 3]) >= 16


@pytest.mark.parametrize("kind", ["quantile", "squared"])
def test_discrete_columns_sparse_tails_and_far_points(kind):
    rng = np.random.default_rng(2)
    columns = np.column_stack([rng.random(121) < 0.4, rng.integers(0, 4, 121), rng.standard_cauchy(121), np.ones(121)])
    y = 3 * columns[:, 0] + columns[:, 1] + rng.normal(size=121)
    model = SemiparametricAveraging(0.47, loss=kind, random_state=0).fit(columns, y)
    groups = [y[columns[:, 0] == value] for value in (0, 1)]
    expected = [np.quantile(g, 0.47, method="inverted_cdf") if kind == "quantile" else g.mean() for g in groups]
    assert_allclose(model.marginal_curve(0, [0, 1])[1], expected, atol=1e-8)
    assert_allclose(model.predict([[1e9] * 4]), model.predict([columns.max(axis=0)]))
    predictions = model.predict(rng.uniform(columns.min(axis=0), columns.max(axis=0), (200, 4)))
    assert y.min() < predictions.min() < predictions.max() < y.max()


def test_predictions_follow_the_units():
    expected = SemiparametricAveraging(0.3).fit(X, Y).predict(X)
    other = SemiparametricAveraging(0.3).fit(X * 1e6 + 5, Y * 1e-8)
    assert_allclose(other.predict(X * 1e6 + 5) * 1e8, expected, atol=1e-6)


def test_plot_shows_each_curve():
    mpl.use("agg")
    model = SemiparametricAveraging().fit(X, Y)
    figure = model.plot_marginals()
    assert len(figure.axes) == 5
    assert_allclose(figure.axes[2].lines[1].get_ydata(), model.marginal_curve(2)[1])


def test_a_revised_fit_equals_a_new_one_and_only_the_last_stage_can_be_revised():
    X, y = linear_data(0)
    plain = SemiparametricAveraging(penalty=None).fit(X, y)
    assert_allclose(plain.revised(penalty="scad").predict(X), SemiparametricAveraging().fit(X, y).predict(X))
    assert plain.penalty is None
    with pytest.raises(ValueError, match="bandwidth needs a new fit"):
        plain.revised(bandwidth=1.0)
