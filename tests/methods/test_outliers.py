"""A value of extreme size is fitted exactly, or refused."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import highs, linear_data, refit_predictions, with_intercept

import quantavg
from quantavg.errors import InputError


@pytest.mark.parametrize("size", [1e9, 1e20, 3.4e38])
def test_one_regression_ignores_how_far_out_a_response_lies(size):
    X, y = linear_data(0, n=61)
    y[3] = 100
    expected, held_out = highs(with_intercept(X), y, 0.3)[0], refit_predictions(with_intercept(X), y, 0.3)
    y[3] = size
    assert_allclose(quantavg.QuantileRegression(0.3).fit(X, y).coef_, expected[1:], atol=1e-8)
    assert_allclose(quantavg.leave_one_out_predictions(X, y, 0.3), held_out, atol=1e-8)


@pytest.mark.parametrize("name", ["JackknifeAveraging", "QRICAveraging"])
@pytest.mark.parametrize("solver", ["simplex", "cbc"])
def test_so_do_the_weights_up_to_the_size_that_is_refused(name, solver):
    for seed in range(5):
        X, y = linear_data(seed, n=61)
        model = getattr(quantavg, name)(0.3, weight_solver=solver)
        near, far = (model.fit(X, np.append(size, y[1:])).weights_ for size in (100, 9e8))
        assert_allclose(far, near, atol=1e-5)
    with pytest.raises(InputError, match=r"^y, row 0 .*1e\+12 is too far"):
        model.fit(X, np.append(1e12, y[1:]))


def test_a_table_names_its_own_row_and_column():
    X, y = linear_data(0)
    frame = pd.DataFrame(X, columns=list("abcd")).assign(y=y)
    frame.loc[17, ["b", "c"]] = 2e20
    with pytest.raises(InputError, match=r"column 'b', row 18: 2e\+20 is too far"):
        quantavg.predict(frame, "y", new=frame[:2])
