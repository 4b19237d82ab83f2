import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from oracles import KINDS, hard_problem, linear_data
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import quantavg
from quantavg.errors import InputError
from quantavg.methods import base

NAMES = [name for name in quantavg.__all__ if name[0].isupper()]
pytestmark = pytest.mark.parametrize("name", NAMES)


def make(name):
    estimator = getattr(quantavg, name)()
    small = {"n_estimators": 30, "max_subsets": 8, "random_state": 0}
    return estimator.set_params(**{key: value for key, value in small.items() if key in estimator.get_params()})


@pytest.mark.slow
def test_check_estimator(name):
    whole = {"check_sample_weight_equivalence_on_dense_data": "A row is left out whole, whatever its weight."}
    exempt = whole if name in ("JackknifeAveraging", "CompleteSubsetAveraging") else None
    results = check_estimator(getattr(quantavg, name)(), on_skip=None, expected_failed_checks=exempt)
    assert not exempt or sum("sample_weight" in result["check_name"] for result in results) > 4
    assert sum(result["status"] == "passed" for result in results) > 40


def test_pipeline_search_and_pickle(name):
    X, y = linear_data(0)
    frame, estimator = pd.DataFrame(X, columns=list("abcd")), make(name)
    option, values = ("quantile", [0.3, 0.6]) if hasattr(estimator, "quantile") else ("criterion", ["aic", "lsocv"])
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), estimator)
    search = GridSearchCV(pipeline, {f"{name.lower()}__{option}": values}, cv=3, error_score="raise").fit(frame, y)
    assert search.best_score_ > 0
    assert_array_equal(pickle.loads(pickle.dumps(search)).predict(frame), search.predict(frame))


@pytest.mark.filterwarnings("error", "ignore:.*calibration is an extrapolation")
def test_hard_inputs_give_finite_predictions_without_warnings(name):
    for kind in KINDS:
        for seed in range(5):
            X, y, quantile, *_ = hard_problem(kind, seed)
            y = [y, 2 * X[:, 1] + 1, np.full(len(y), 3.0), y + 1e8 * np.abs(y).mean(), 1.0 * (y > np.median(y))][seed]
            estimator = clone(make(name))
            if len(y) > (9 if name == "Calibrated" else 2):
                estimator.set_params(**({"quantile": quantile} if hasattr(estimator, "quantile") else {}))
                assert np.isfinite(estimator.fit(X[:, 1:], y).predict(1.1 * X[:, 1:])).all()


def test_text_column_is_named(name):
    with pytest.raises(InputError, match="'region' is not numeric"):
        make(name).fit(pd.DataFrame({"age": [1, 2, 3], "region": list("abc")}), [1, 2, 3])


def refuse_late(monkeypatch):
    """Ctrl-C, once a fit has stored the size of its data."""
    original = base.response

    def interrupted(*arguments):
        original(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(base, "response", interrupted)


@pytest.mark.parametrize("fault", ["missing y", "option", "interrupt"])
def test_a_failed_fit_leaves_the_earlier_fit_or_none(name, fault, monkeypatch):
    (X, y), (other_X, other_y) = linear_data(0), linear_data(1, n=200, p=2)
    fitted, fresh = make(name).fit(X, y), make(name)
    options, before = fitted.get_params(), fitted.predict(X)
    refused = next(key for key in ("solver", "min_samples_split", "criterion", "cv", "quantile") if key in options)
    if fault == "missing y":
        other_y[7] = np.nan
    elif fault == "interrupt":
        refuse_late(monkeypatch)
    for estimator in (fitted, fresh):
        if fault == "option":
            estimator.set_params(**{refused: 1})
        with pytest.raises((InputError, KeyboardInterrupt)):
            estimator.fit(pd.DataFrame(other_X, columns=["a", "b"]), other_y)
    assert_array_equal(fitted.set_params(**options).predict(X), before)
    with pytest.raises(NotFittedError):
        fresh.predict(other_X)


@pytest.mark.parametrize("fill", [1e12, 1e20, -3.4e38, 1.7e308])
def test_a_fill_value_is_refused_by_row_and_column(name, fill):
    X, y = linear_data(0, n=100)
    X[[17, 40], 1:] = y[[17, 40]] = fill
    frame = pd.DataFrame(X, columns=list("abcd"))
    if name == "BaggedQuantileTrees" and fill < 1e300:
        assert np.abs(make(name).fit(frame, y).predict(frame[:10])).max() < 10
        return
    with pytest.raises(InputError, match=r"column 'b', row 17 .*too far from"):
        make(name).fit(frame, y)


@pytest.mark.filterwarnings("error")
def test_large_but_ordinary_columns_and_extreme_quantiles_are_fitted(name):
    X, y = linear_data(0)
    noisy_dummy = np.where(X[:, 0] > 1, 1.0, 1e-17 * X[:, 1])
    X = np.column_stack([X, np.full(60, 1e18), 1e15 * np.exp(X[:, 2]), noisy_dummy])
    options = make(name).get_params()
    changes = [{"quantile": 1e-300}, {"quantile": 1 - 1e-16}] if name == "QRICAveraging" else []
    for change in [{}, *changes, *([{"loss": "squared"}] if "loss" in options else [])]:
        assert np.abs(make(name).set_params(**change).fit(X, y).predict(X)).max() < 3 * np.abs(y).max()
