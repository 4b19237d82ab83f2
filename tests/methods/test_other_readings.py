"""The estimators that only other readings of a paper use."""

import numpy as np
import pytest
from oracles import highs
from scipy import optimize
from scipy.interpolate import BSpline

from quantavg import SemiparametricAveraging
from quantavg.arrays import check_loss
from quantavg.methods.difference_splines import DifferenceSplineAveraging
from quantavg.methods.end_lines import continuation
from quantavg.methods.lasso import RawLasso
from quantavg.methods.local_constant import SHARES, LocalConstantCurve
from quantavg.methods.ridge import RawMeanRidge

RNG = np.random.default_rng(0)
X = RNG.normal(1, 2, (60, 3))
Y = 2 + X[:, 0] + RNG.normal(size=60)
COLUMNS = np.column_stack([np.ones(60), X])


def test_the_raw_lasso_is_the_optimum_that_highs_finds():
    model = RawLasso(0.25, random_state=0).fit(X, Y)
    prices = model.alpha_ * np.sqrt((COLUMNS**2).mean(axis=0))
    costs = np.concatenate([prices, prices, np.full(60, 0.25), np.full(60, 0.75)])
    best = optimize.linprog(costs, A_eq=np.hstack([COLUMNS, -COLUMNS, np.eye(60), -np.eye(60)]), b_eq=Y)
    ours = check_loss(Y - model.predict(X), 0.25).sum() + prices @ np.abs([model.intercept_, *model.coef_])
    assert ours == pytest.approx(best.fun)
    assert 1 < model.alpha_ / (0.25 * 0.75) ** 0.5 < 2.5  # a quantile of the largest of four normal scores


def test_the_mean_ridge_minimises_its_objective():
    def objective(coef):
        return check_loss(Y - COLUMNS @ coef, 0.5).mean() + 0.1 * coef @ coef

    model = RawMeanRidge(alpha=0.1).fit(X, Y)
    ours = np.array([model.intercept_, *model.coef_])
    assert objective(ours) <= optimize.minimize(objective, np.ones(4), method="Nelder-Mead", tol=1e-10).fun + 1e-7


def test_the_local_constant_curve_and_its_bandwidth_by_brute_force():
    x, y = X[:, 0], np.sin(X[:, 0]) + 0.3 * X[:, 1]
    curve = LocalConstantCurve(x, y, 0.0)

    def kernel(bandwidth):
        radii = LocalConstantCurve(x, y, bandwidth).radius(curve.x)
        return np.maximum(1 - ((curve.x[:, None] - curve.x) / radii[:, None]) ** 2, 0)

    def held_out(bandwidth):
        weights = kernel(bandwidth) - np.eye(60)
        return ((curve.y - weights @ curve.y / weights.sum(axis=1)) ** 2).sum()

    assert held_out(curve.bandwidth) == pytest.approx(min(map(held_out, SHARES * np.ptp(x))))
    weights = kernel(curve.bandwidth)
    assert curve(curve.x, None) == pytest.approx(weights @ curve.y / weights.sum(axis=1))


@pytest.mark.parametrize("loss", ["quantile", "squared"])
def test_a_continued_curve_follows_the_line_fitted_at_its_end(loss):
    x = X[:, 0]
    model = SemiparametricAveraging(0.3, loss=loss, bandwidth=4.0, penalty=None).fit(X, Y)
    for end, beyond in ((x.min(), -3.0), (x.max(), 5.0)):
        kernel = np.clip(1 - ((x - end) / 4) ** 2, 0, None)
        line = np.column_stack([np.ones(60), x - end])
        if loss == "squared":
            coef = np.polyfit(x - end, Y, 1, w=kernel**0.5)[::-1]
        else:
            coef = highs(line, Y, 0.3, weights=kernel)[0]
        new = np.array([[end + beyond, 1.0, 1.0]])
        assert continuation(model, new) == pytest.approx(model.weights_[0] * coef[1] * beyond)


def test_difference_splines_follow_the_printed_formulas():
    x, n, strength = X[:, 0], len(Y), 2.0
    options = {"candidates": [[1], [1, 2]], "smooth": [0], "smoothing": [strength], "lag_orders": [2, 3]}
    options |= {"n_knots": 4, "spline_order": 3, "standardize": False, "time_series": True, "criterion": "aic"}
    model = DifferenceSplineAveraging(**options).fit(X, Y)
    inner = np.linspace(x.min(), x.max(), 6)
    spacing, splines = inner[1] - inner[0], BSpline(np.pad(inner, 2, mode="edge"), np.eye(7), 2)
    delta = np.diff(np.eye(7), 2, axis=0) / spacing**2
    new, criteria = np.array([x.max() + 3, 1.0, 1.0]), []
    for m, (linear, reach) in enumerate(zip(options["candidates"], options["lag_orders"], strict=True)):
        design = np.column_stack([splines(x), X[:, linear]])
        penalty = np.pad(strength * spacing * delta.T @ delta, (0, len(linear)))
        coef = np.linalg.solve(design.T @ design + penalty, design.T @ Y)
        continued = np.append(splines(x.max()) + 3 * splines(x.max(), nu=1), new[linear])
        assert model.predict_candidates(new[None])[0, m] == pytest.approx(continued @ coef)
        kept = np.abs(np.arange(n) - 30) > reach
        refit = np.linalg.solve(design[kept].T @ design[kept] + penalty, design[kept].T @ Y[kept])
        assert model.held_out_residuals_[30, m] == pytest.approx(Y[30] - design[30] @ refit)
        criteria.append(n * np.log(np.sum((Y - design @ coef) ** 2)) + 2 * design.shape[1])
    assert model.weights_[0] / model.weights_[1] == pytest.approx(np.exp((criteria[1] - criteria[0]) / 2))
