import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.metrics import mean_pinball_loss
from sklearn.preprocessing import StandardScaler

from quantavg.methods.design import RegressionData
from quantavg.solvers.compiled.columns import centres_and_spreads, summed_check_loss


@pytest.mark.parametrize("rows", [7, 300_000])
def test_columns_are_standardised_as_by_scikit_learn_and_a_constant_becomes_zero(rows):
    X = np.asfortranarray(np.random.default_rng(0).normal(size=(rows, 3)) * [1e-6, 1e3, 0] + [0, 1e7, 0.1])
    design, scaler = RegressionData(X, X[:, 0], intercept=True, standardise=True), StandardScaler().fit(X)
    assert_allclose(design.X[:, 1:3], scaler.transform(X)[:, :2], atol=1e-9)
    assert (design.X[:, [0, 3]] == [1, 0]).all()
    assert_allclose(centres_and_spreads(X), [scaler.mean_, scaler.scale_], rtol=1e-9)


def test_summed_check_loss_equals_the_pinball_loss():
    y, *predictions = np.random.default_rng(1).normal(size=(4, 30))
    expected = [30 * mean_pinball_loss(y, row, alpha=0.2) for row in predictions]
    assert_allclose(summed_check_loss(y, np.array(predictions), 0.2), expected)
