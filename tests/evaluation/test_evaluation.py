from dataclasses import replace
from pkgutil import resolve_name

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from oracles import linear_data, loss

from quantavg import JackknifeAveraging
from quantavg.analysis.backtest.recorded import PREDICTIONS
from quantavg.evaluation.catalogue import GENERAL, JMA, OFFERED, QR
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import fit_method, run_task
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import RandomSplits, RollingWindows
from quantavg.papers.bao import empirical as bao
from quantavg.papers.gao import empirical as gao
from quantavg.stats.accuracy import model_confidence_set
from quantavg.stats.standard_errors import mean, median_terms, ratio_terms, series_mean, standard_deviation

X, Y = linear_data(0, n=90, p=12)


def predictions(method, X, y, horizon, task=70):
    windows = RollingWindows(seed=0, X=X, y=y, periods=np.arange(90), window=50, horizon=horizon)
    quantiles = (None,) if method in gao.METHODS else (0.1,)
    return run_task(
        Design(label={}, protocol=windows, quantiles=quantiles, methods=(method,), measures=("prediction",), data=""),
        method,
        task,
    )["prediction"]


@pytest.mark.parametrize("method", [*GENERAL.values(), *bao.METHODS, *gao.METHODS], ids=lambda method: method.name)
def test_later_data_never_changes_a_forecast(method):
    later_X, later_y = X.copy(), Y.copy()
    later_X[71:], later_X[68:70], later_y[68:] = 9.0, -9.0, 1e6
    before = predictions(method, X, Y, 3)
    assert_array_equal(predictions(method, later_X, later_y, 3), before)
    assert not np.array_equal(predictions(method, X, np.where(np.arange(90) < 68, Y + 1, Y), 3), before)


def test_windows():
    rolling = RollingWindows(seed=0, X=X, y=Y, periods=np.delete(np.arange(91), 60), window=50, horizon=2)
    assert rolling.tasks == [*range(51, 60), *range(61, 91)]
    assert_array_equal(rolling.sample(62).y, Y[10:60])
    assert_array_equal(rolling.sample(62).y_new, Y[[61]])
    assert_array_equal(replace(rolling, expanding=True).sample(64).y, Y[:62])
    assert replace(rolling, step=10, first=71).tasks == [80, 90]


def test_splits_hold_out_whole_groups_and_do_not_depend_on_their_number():
    groups = np.arange(90) % 9
    few, many = (
        RandomSplits(seed=1, X=groups[:, None] * 1.0, y=Y, count=count, size=6, groups=groups) for count in (2, 50)
    )
    sample = few.sample(1)
    assert len(set(sample.X[:, 0])) == 6
    assert not set(sample.X[:, 0]) & set(sample.X_new[:, 0])
    assert_array_equal(many.sample(1).y, sample.y)
    assert few.identity([1]) == many.identity([1]) != many.identity([2])


def test_measures_follow_their_definitions():
    splits = RandomSplits(seed=1, X=X, y=Y, count=2, size=60)
    design = Design(
        label={},
        protocol=splits,
        quantiles=(0.2,),
        methods=(JMA,),
        measures=("loss", "benchmark_loss", "reversed_loss"),
        data="",
    )
    sample = splits.sample(0)
    errors = sample.y_new - JackknifeAveraging(0.2).fit(sample.X, sample.y).predict(sample.X_new)
    constant = np.quantile(sample.y, 0.2, method="inverted_cdf")
    expected = [loss(errors, 0.2), loss(sample.y_new - constant, 0.2), loss(errors, 0.8)]
    assert_allclose([30 * value.item() for value in run_task(design, JMA, 0).values()], expected)


def test_rearranged_quantiles_never_cross():
    design = Design(
        label={},
        protocol=RollingWindows(seed=0, X=X, y=Y, periods=np.arange(90), window=25),
        quantiles=(0.4, 0.5, 0.6),
        methods=(QR,),
        measures=("prediction", PREDICTIONS),
        data="",
    )
    raw, ordered = (
        np.array([run_task(design, QR, t)[name].ravel() for t in range(25, 90)]) for name in design.measures
    )
    assert (np.diff(raw) < 0).any()
    assert_array_equal(ordered, np.sort(raw))


@pytest.mark.parametrize(("horizon", "lags"), [(1, 4), (9, 8)])
def test_a_series_standard_error_equals_a_regression_with_hac_errors(horizon, lags):
    values = np.random.default_rng(0).exponential(size=200)
    fit = sm.OLS(values, np.ones(200)).fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})
    assert series_mean(values, horizon).std_error == pytest.approx(fit.bse[0])


def test_confidence_set_drops_only_the_clearly_worse_and_copes_with_twins():
    losses = np.random.default_rng(1).exponential(size=(300, 3)) + np.array([0, 1, 0])
    levels = model_confidence_set(losses[:, [0, 1, 2, 0]], 0)
    assert levels[1] < 0.01 < 0.1 < min(levels[0], levels[2])
    assert levels[0] == levels[3]


def test_standard_errors_match_the_spread_over_repetitions():
    bottom, noise = np.random.default_rng(2).exponential(size=(2, 600, 300))
    for estimates in (
        [mean(ratio_terms(b + e, b)) for b, e in zip(bottom, noise, strict=True)],
        [standard_deviation(e) for e in noise],
        [mean(median_terms(e)) for e in noise],
    ):
        values, errors = np.array([estimate[:2] for estimate in estimates]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.12)
    assert mean(np.array([1.0, 3.0]), overlap=1 / 3).std_error == pytest.approx(np.sqrt(2 * (1 / 2 + 1 / 3)))


@pytest.mark.parametrize("name", [name for name, method in OFFERED.items() if method.kind != "univariate"])
def test_a_method_gets_the_same_quantile_and_seed_by_its_path_or_as_an_object(name):
    by_path = OFFERED[name]
    as_object = Method(name=name, estimator=resolve_name(by_path.estimator)(**by_path.options))
    sample = RandomSplits(seed=1, X=X[:, :5], y=Y, count=1, size=60).sample(0)
    fits = [fit_method(method, sample, quantiles=(0.2, 0.7), seed=2**40 + 5) for method in (by_path, as_object)]
    (low, high), again = ([fit.predictions for (fit,) in each] for each in fits)
    assert_array_equal([low, high], again)
    assert low.mean() < high.mean()
