"""The estimators that only other readings of a paper use."""

import numpy as np
import pytest
from scipy import optimize

from quantavg.arrays import check_loss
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
