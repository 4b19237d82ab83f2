import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from oracles import KINDS, hard_problem, linear_data
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import quantavg
from quantavg.errors import InputError

NAMES = [name for name in quantavg.__all__ if name[0].isupper()]
pytestmark = pytest.mark.parametrize("name", NAMES)


def make(name):
    estimator = getattr(quantavg, name)()
    small = {"n_estimators": 30, "max_subsets": 8, "random_state": 0}
    return estimator.set_params(**{key: value for key, value in small.items() if key in estimator.get_params()})


def test_check_estimator_without_exemptions(name):
    results = check_estimator(getattr(quantavg, name)(), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_pipeline_search_and_pickle(name):
    X, y = linear_data(0)
    frame, estimator = pd.DataFrame(X, columns=list("abcd")), make(name)
    option, values = ("quantile", [0.3, 0.6]) if hasattr(estimator, "quantile") else ("criterion", ["aic", "lsocv"])
    pipeline = make_pipeline(StandardScaler().set_output(transform="pandas"), estimator)
    search = GridSearchCV(pipeline, {f"{name.lower()}__{option}": values}, cv=3, error_score="raise").fit(frame, y)
    assert search.best_score_ > 0
    assert_array_equal(pickle.loads(pickle.dumps(search)).predict(frame), search.predict(frame))


@pytest.mark.filterwarnings("error")
def test_hard_inputs_give_finite_predictions_without_warnings(name):
    for kind in KINDS:
        for seed in range(5):
            X, y, quantile, *_ = hard_problem(kind, seed)
            y = [y, 2 * X[:, 1] + 1, np.full(len(y), 3.0), y + 1e8 * np.abs(y).mean(), 1.0 * (y > np.median(y))][seed]
            estimator = clone(make(name))
            if len(y) > 2:
                estimator.set_params(**({"quantile": quantile} if hasattr(estimator, "quantile") else {}))
                assert np.isfinite(estimator.fit(X[:, 1:], y).predict(1.1 * X[:, 1:])).all()


def test_text_column_is_named(name):
    with pytest.raises(InputError, match="'region' is not numeric"):
        make(name).fit(pd.DataFrame({"age": [1, 2, 3], "region": list("abc")}), [1, 2, 3])
