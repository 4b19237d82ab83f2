import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import KINDS, hard_problem, highs, linear_data, loss, refit_predictions, with_intercept

from quantavg import JackknifeAveraging, QuantileRegression, leave_one_out_predictions
from quantavg.errors import InputError
from quantavg.solvers.interface import IndexSets, Program
from quantavg.solvers.simplex.backend import SimplexSolver


def fitted_loss(X, y, quantile, **options):
    return loss(y - QuantileRegression(quantile, **options).fit(X, y).predict(X), quantile)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_loss_equals_highs_on_300_problems_of_each_kind(kind):
    for seed in range(300):
        X, y, quantile, columns, response = hard_problem(kind, seed)
        expected = highs(X / columns, y / response, quantile)[1] * response
        # The absolute term is rounding, for the fits that interpolate every row.
        assert fitted_loss(X[:, 1:], y, quantile) == pytest.approx(expected, rel=1e-9, abs=1e-12 * np.abs(y).sum())


@pytest.mark.parametrize("kind", KINDS)
def test_nested_models_fitted_together_equal_each_fitted_alone(kind):
    for seed in range(40):
        X, y, quantile, _, response = hard_problem(kind, seed)
        sets = [range(size) for size in (*range(1, X.shape[1] + 1), 1, X.shape[1])]
        together = SimplexSolver().fit_models(X, y, quantile, IndexSets.of(sets)).coef
        alone = np.array([SimplexSolver().fit_models(X, y, quantile, IndexSets.of([s])).coef[0] for s in sets])
        assert_allclose(together @ X.T, alone @ X.T, rtol=1e-8, atol=1e-8 * response, err_msg=f"seed {seed}")


def test_responses_that_differ_in_the_tenth_digit_are_told_apart():
    for seed in range(20):
        y = np.append(1 + 1e-10 * np.random.default_rng(seed).permutation(101), [-1e3, 1e4])
        model = IndexSets.of([[0]])
        assert SimplexSolver().fit_models(np.ones((103, 1)), y, 0.5, model).coef[0, 0] == pytest.approx(
            np.median(y), abs=1e-13
        )


@pytest.mark.parametrize("kind", KINDS)
def test_warm_refits_equal_cold_ones_even_in_ties(kind):
    for seed in range(15):
        X, y, quantile, _, response = hard_problem(kind, seed)
        n, model = len(y), IndexSets.of([range(X.shape[1])])
        for folds in (np.arange(n)[:, None], np.array_split(np.arange(n), min(n, 4)))[: 2 * (n > 1)]:
            warm = SimplexSolver().fit_models(X, y, quantile, model, IndexSets.of(folds)).held_out[0]
            for rows in folds:
                cold = SimplexSolver().fit_models(np.delete(X, rows, 0), np.delete(y, rows), quantile, model).coef[0]
                assert_allclose(warm[rows], X[rows] @ cold, rtol=1e-8, atol=1e-8 * response)


@pytest.mark.parametrize("quantile", [0.05, 0.37, 0.5])
def test_refits_equal_highs(quantile):
    X, y = linear_data(1, n=42)
    expected = refit_predictions(with_intercept(X), y, quantile)
    assert_allclose(leave_one_out_predictions(X, y, quantile), expected, atol=1e-8)


def assert_no_leak(X, y, quantile, rows):
    before = leave_one_out_predictions(X, y, quantile)
    for i in rows:
        for value in (y.min() - 1, y.max() + 1, np.median(y), before[i], 1e9):
            changed = np.where(np.arange(len(y)) == i, value, y)
            assert leave_one_out_predictions(X, changed, quantile)[i] == pytest.approx(before[i], abs=1e-9)


@pytest.mark.parametrize("kind", ["ties", "dummies", "rank deficient"])
@pytest.mark.slow
def test_own_response_never_reaches_a_prediction(kind):
    for seed in range(12):
        X, y, quantile, *_ = hard_problem(kind, seed)
        assert_no_leak(X[:, 1:], y, quantile, range(len(y)))


@pytest.mark.parametrize("quantile", [0.05, 0.5])
@pytest.mark.parametrize(("rows", "columns"), [(526, 10), (51, 10), (101, 1), (21, 0)])
def test_own_response_never_reaches_a_prediction_on_the_wage_data(wage, quantile, rows, columns):
    X, y = wage[0][:rows, :columns], wage[1][:rows]
    assert_no_leak(X, y, quantile, range(0, rows, 1 + rows // 100))


def test_path_of_row_weights_equals_highs():
    rng = np.random.default_rng(0)
    for seed in range(20):
        X, y, quantile, *_ = hard_problem("dummies", seed)
        weights = rng.random((6, len(y))) * (rng.random((6, len(y))) < 0.7)
        program = Program.regression(X, y, quantile, weights)
        expected = [highs(X, y, quantile, row)[1] for row in weights]
        assert_allclose(program.objective(SimplexSolver().solve(program).coef), expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("solver", ["simplex", "cbc"])
class TestHardInputs:
    def test_redundant_columns_leave_the_loss_of_the_reduced_model(self, solver):
        X, y = linear_data(2, n=70, p=2)
        weekdays = np.eye(7)[np.arange(70) % 7]
        full = np.column_stack([X, weekdays, X[:, 0], np.full(70, 0.1)])
        reduced = highs(np.column_stack([X, weekdays]), y, 0.3)[1]
        assert fitted_loss(full, y, 0.3, solver=solver) == pytest.approx(reduced, rel=1e-6)
        assert not QuantileRegression(0.3, solver=solver).fit(full, y).coef_[-3:].any()

    def test_dummy_whose_only_one_is_left_out(self, solver):
        X, y = linear_data(3, n=16, p=2)
        predictions = leave_one_out_predictions(np.column_stack([np.arange(16) == 5, X]), y, 0.4, solver=solver)
        assert predictions[5] == pytest.approx(refit_predictions(with_intercept(X), y, 0.4, [[5]])[5], abs=1e-6)

    def test_even_median_and_identical_candidates(self, solver):
        X, y = np.zeros((4, 1)), np.array([1.0, 2, 3, 4])
        assert fitted_loss(X, y, 0.5, solver=solver) == pytest.approx(2)
        model = JackknifeAveraging(candidates=[[0], [0]], solver=solver).fit(X, y)
        assert model.weights_.sum() == pytest.approx(1)
        assert loss(y - model.predict(X), 0.5) == pytest.approx(2)

    @pytest.mark.parametrize(("scale", "shift"), [(1e-8, 0), (1, 1e8)])
    def test_predictions_follow_the_units(self, solver, scale, shift):
        X, y = linear_data(4, n=150)
        stretched = X * [1e-6, 1, 1e3, 1e9]
        expected = with_intercept(X) @ highs(with_intercept(X), y, 0.01)[0]
        predictions = QuantileRegression(0.01, solver=solver).fit(stretched, y * scale + shift).predict(stretched)
        assert_allclose((predictions - shift) / scale, expected, atol=1e-5)

    @pytest.mark.parametrize(("n", "constant"), [(1, False), (5, False), (30, True)])
    def test_few_rows_or_a_constant_response_are_interpolated(self, solver, n, constant):
        X, y = linear_data(5, n=n, p=8)
        y = np.full(n, 2.5) if constant else y
        assert_allclose(QuantileRegression(solver=solver).fit(X, y).predict(X), y, atol=1e-6)


@pytest.mark.parametrize("quantile", [0, 1, 50, np.nan, "0.5", None])
def test_bad_quantile(quantile):
    with pytest.raises(InputError, match="between 0 and 1"):
        QuantileRegression(quantile).fit(*linear_data(0))


@pytest.mark.parametrize(("value", "word"), [(np.nan, "missing"), (np.inf, "infinity")])
def test_bad_cell_is_named(value, word):
    X, y = linear_data(0, p=2)
    X[7, 1] = value
    for call in (JackknifeAveraging(solver="cbc").fit, leave_one_out_predictions):
        with pytest.raises(InputError, match=f"{word}.*column 'b', row 7"):
            call(pd.DataFrame(X, columns=["a", "b"]), y)


def test_one_row_cannot_be_left_out():
    with pytest.raises(InputError, match="at least 2 rows"):
        leave_one_out_predictions([[1.0]], [1.0])


def test_50000_rows_take_linear_memory_and_meet_the_optimality_condition():
    X, y = linear_data(6, n=50_000)
    QuantileRegression().fit(X[:9], y[:9])
    tracemalloc.start()
    residuals = y - QuantileRegression(0.2).fit(X, y).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * X.nbytes
    design, basic = with_intercept(X), np.abs(residuals) < 1e-10
    multipliers = np.linalg.solve(design[basic].T, -(0.2 - (residuals[~basic] < 0)) @ design[~basic])
    assert ((multipliers > -0.8) & (multipliers < 0.2)).all()


@pytest.mark.parametrize("solver", ["simplex", "cbc"])
def test_sample_weights_equal_highs(solver):
    X, y = linear_data(7)
    weights = np.random.default_rng(0).exponential(size=60) * (np.arange(60) % 7 > 0)
    model = QuantileRegression(0.3, solver=solver).fit(X, y, sample_weight=1e-9 * weights)
    assert_allclose([model.intercept_, *model.coef_], highs(with_intercept(X), y, 0.3, weights)[0], atol=1e-6)
