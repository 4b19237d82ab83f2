import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from running import benchmark
from sklearn.linear_model import LinearRegression, QuantileRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import quantavg
from quantavg import Calibrated, JackknifeAveraging, QuantileRegression

RNG = np.random.default_rng(0)
X = pd.DataFrame(RNG.normal(size=(39, 2)), columns=["a", "b"])
Y = (X["a"] + RNG.normal(size=39)).to_numpy()


@pytest.mark.parametrize(("quantile", "rank"), [(0.1, 3), (0.9, -4)])
def test_the_shift_is_an_order_statistic_of_the_errors_of_brute_force_refits(quantile, rank):
    errors = []
    for i in range(39):
        refit = QuantileRegressor(quantile=quantile, alpha=0).fit(X.drop(i), np.delete(Y, i))
        errors.append(Y[i] - refit.predict(X.loc[[i]])[0])
    model = Calibrated(QuantileRegression(quantile)).fit(X, Y)
    assert model.shift_ == pytest.approx(sorted(errors)[rank], abs=1e-7)
    assert_allclose(model.predict(X), X @ model.coef_ + model.intercept_)


@pytest.mark.parametrize("law", ["t(3)", "unequal variances"])
def test_true_rates_from_100_rows(law):
    true_rates = benchmark("calibration").true_rates
    (plain, one), (_, five) = (true_rates("QR", law, quantile, 200) for quantile in (0.01, 0.05))
    assert 0.006 < one < 0.015 < 0.04 < plain
    assert 0.04 < five < 0.06


@pytest.mark.parametrize(("name", "kind"), [("QR", QuantileRegression), ("JMA", JackknifeAveraging)])
def test_predict_calibrates_as_the_estimator_does(name, kind):
    frame = quantavg.predict(X.assign(y=Y), "y", new=X, methods=name, quantiles=0.2, calibrate=True)
    assert_allclose(frame["q0.2"], Calibrated(kind(0.2)).fit(X, Y).predict(X))


def test_it_wraps_a_pipeline_and_gives_a_mean_regression_a_quantile():
    pipeline = make_pipeline(StandardScaler(), QuantileRegression(0.2))
    assert abs(np.mean(Calibrated(pipeline).fit(X, Y).predict(X) > Y) - 0.2) < 0.11
    assert Calibrated(LinearRegression(), quantile=0.9).fit(X, Y).shift_ > 0.5
    with pytest.raises(ValueError, match="names no quantile"):
        Calibrated(LinearRegression()).fit(X, Y)


def test_whole_groups_are_left_out():
    twice, groups = np.tile(np.arange(39), 2), np.tile(np.arange(39), 2)
    model = Calibrated(QuantileRegression(0.1))
    leaky = model.fit(X.loc[twice], Y[twice]).shift_
    assert model.fit(X.loc[twice], Y[twice], groups=groups).shift_ <= leaky
    with pytest.raises(ValueError, match="at least two groups"):
        model.fit(X, Y, groups=np.zeros(39))


def test_a_quantile_beyond_the_rows_warns():
    with pytest.warns(UserWarning, match="beyond the 39 rows"):
        Calibrated(QuantileRegression(0.001)).fit(X, Y)
