"""The expected losses and best weights behind the study of the theorems, and the estimators of the wide design."""

import re

import numpy as np
import pytest
from oracles import with_intercept
from running import plan, run
from scipy.optimize import linprog

import quantavg
from quantavg.arrays import check_loss
from quantavg.methods.bagged import BaggedRegression
from quantavg.papers.beyond import hindsight, optimality, processes
from quantavg.solvers.backends import get_solver
from quantavg.solvers.weights import least_squares_weights, simplex_weights

RNG = np.random.default_rng


@pytest.mark.parametrize("quantile", [0.05, 0.5])
def test_the_closed_form_and_the_best_weights_agree_with_many_simulated_outcomes(quantile):
    means = RNG(0).normal(size=200)
    candidates = means[:, None] + RNG(1).normal(size=(200, 4)) * [0.3, 0.5, 0.8, 2] + [0, -1, -2, 0]
    outcomes = (means + RNG(2).normal(size=(500, 200))).ravel()
    residuals = outcomes - np.tile(candidates, (500, 1)).T
    weights = hindsight.best_weights(candidates, means, quantile, sum_to_one=True)
    assert weights == pytest.approx(simplex_weights(residuals, quantile, get_solver("simplex")), abs=0.02)
    expected = hindsight.normal_check_loss(candidates @ weights - means, quantile).mean()
    assert expected == pytest.approx(check_loss(weights @ residuals, quantile).mean(), rel=0.02)
    squared = hindsight.best_weights(candidates, means, None, sum_to_one=True)
    assert squared == pytest.approx(least_squares_weights(means - candidates.T), abs=1e-4)


def test_the_kullback_leibler_loss_is_the_papers():
    y = RNG(0).normal(size=400_000)
    gap = -(y**2) / 2 - np.log(2 * np.pi) / 2 - (np.log(0.25) - check_loss(y - 0.7, 0.5))
    assert gap.mean() == pytest.approx(hindsight.normal_check_loss(0.7, 0.5) + optimality.KULLBACK_LEIBLER, abs=0.01)


def test_the_series_true_mean_is_the_papers_function_of_its_lags():
    sample = processes.gao_series(RNG(0), 60)
    first, second, third, fourth = sample.X.T
    curve = (0.316 + 0.982 * first) * np.exp(-3.89 * first**2) / 3
    assert sample.y_new == pytest.approx(curve + 2 / 5.25 * (second - third / 2 + fourth / 4))


@pytest.mark.slow
def test_no_fit_beats_hindsight_on_its_own_rows_and_jmas_ratio_falls(folder):
    planned = plan("optimality", {"count": 10, "few_designs": True, "shard": 0})
    summary, _ = run(planned)
    for result in planned.main.scores.each(*planned.main.designs):
        if hindsight.BEST in result.measures:
            exact = result.design.label["theorem"].startswith(("bao", "gao"))
            assert (result[hindsight.EXPECTED] >= result[hindsight.BEST] * (1 - (1e-6 if exact else 0.01))).all()
    assert re.search(r"JMA's ratio falls from [\d.]+ to [\d.]+, and", summary.conclusions[1])  # and not "within noise"


def test_algorithm_2_ranks_over_all_quantiles_and_drops_the_last_group():
    X = RNG(0).uniform(size=(400, 6))
    y = 2 * X[:, 0] + 8 * X[:, 5] ** 2 * RNG(1).normal(size=400)  # the last column moves the tails, and not the median
    fit = quantavg.PenalizedAveraging(screening="groups", n_candidates=2, random_state=0).fit(X, y)
    assert [len(columns) for columns in fit.candidates_] == [0, 2, 2]
    assert fit.candidates_[1].tolist() == [0, 5]


def test_a_penalised_candidate_is_the_lasso_on_its_columns_however_many():
    sample = processes.wide(RNG(0), 60, "sparse", 0.0)
    options = {"candidates": [range(200), [7]], "candidate_penalty": "lasso", "random_state": 0}
    fit = quantavg.PenalizedAveraging(**options).fit(sample.X, sample.y)
    lasso = quantavg.LassoQuantileRegression(random_state=0).fit(sample.X[:, :200], sample.y)
    assert fit.candidate_coef_[0, :200] == pytest.approx(lasso.coef_)
    assert 0 < np.count_nonzero(fit.coef_) < 30


def test_bagged_regression_is_the_mean_of_fits_on_resampled_rows():
    X, y = RNG(0).normal(size=(41, 2)), RNG(1).normal(size=41)
    draws = RNG(5).multinomial(41, np.full(41, 1 / 41), size=4)
    fits = []
    for rows in (np.repeat(np.arange(41), times) for times in draws):
        A = np.hstack([with_intercept(X[rows]), np.eye(41), -np.eye(41)])
        costs, bounds = [0] * 3 + [0.3] * 41 + [0.7] * 41, [(None, None)] * 3 + [(0, None)] * 82
        fits.append(linprog(costs, A_eq=A, b_eq=y[rows], bounds=bounds).x[:3])
    fit = BaggedRegression(0.3, n_estimators=4, random_state=5).fit(X, y)
    assert [fit.intercept_, *fit.coef_] == pytest.approx(np.mean(fits, axis=0), abs=1e-6)
