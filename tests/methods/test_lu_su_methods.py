import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import highs, linear_data, loss, refit_predictions, with_intercept
from scipy.stats import norm

from quantavg import JackknifeAveraging, ModelSelection, QRICAveraging, SmoothedICAveraging
from quantavg.errors import InputError

N, SIZES = 38, np.arange(1, 6)
X, Y = linear_data(7, n=N)
NESTED = [with_intercept(X)[:, :size] for size in SIZES]


@pytest.fixture(scope="module", params=[0.05, 0.45])
def reference(request):
    quantile = request.param
    fitted = np.column_stack([model @ highs(model, Y, quantile)[0] for model in NESTED])
    return quantile, fitted, np.column_stack([refit_predictions(model, Y, quantile) for model in NESTED])


@pytest.mark.parametrize("weight_solver", ["simplex", "cbc"])
def test_jackknife_equals_brute_force(reference, weight_solver):
    quantile, fitted, held_out = reference
    weights, _ = highs(held_out, Y, quantile, bounds=(0, 1), sum_to_one=True)
    model = JackknifeAveraging(quantile, weight_solver=weight_solver).fit(X, Y)
    assert_allclose(model.weights_, weights, atol=1e-6)
    assert_allclose(model.predict(X), fitted @ weights, atol=1e-6)
    assert_allclose(model.predict_candidates(X), fitted, atol=1e-8)


def test_qric_minimises_equation_3_6(reference):
    quantile, fitted, _ = reference
    z = norm.ppf(quantile)
    h = N**-0.2 * (4.5 * norm.pdf(z) ** 4 / (2 * z**2 + 1) ** 2) ** 0.2
    levels = np.clip([quantile - h, quantile + h], 0, 1)
    sparsity = np.ptp(np.quantile(Y - fitted[:, -1], levels, method="inverted_cdf")) / np.ptp(levels)
    cost = quantile * (1 - quantile) * sparsity * SIZES
    weights = QRICAveraging(quantile).fit(X, Y).weights_
    optimum = highs(fitted, Y, quantile, linear=cost, bounds=(0, 1), sum_to_one=True)[1]
    assert loss(Y - fitted @ weights, quantile) + cost @ weights == pytest.approx(optimum, rel=1e-9)


@pytest.mark.parametrize(("criterion", "price"), [("aic", 2), ("bic", np.log(N))])
def test_information_criteria(reference, criterion, price):
    quantile, fitted, _ = reference
    values = 2 * N * np.log(loss(Y - fitted.T, quantile) / N) + price * SIZES
    weights = SmoothedICAveraging(quantile, criterion=criterion).fit(X, Y).weights_
    assert_allclose(weights, np.exp(-values / 2) / np.exp(-values / 2).sum(), atol=1e-8)
    assert ModelSelection(quantile, criterion=criterion).fit(X, Y).selected_ == values.argmin()


def test_selection_by_cross_validation(reference):
    quantile, fitted, held_out = reference
    best = loss(Y - held_out.T, quantile).argmin()
    assert_allclose(ModelSelection(quantile).fit(X, Y).predict(X), fitted[:, best], atol=1e-8)


@pytest.mark.parametrize("kind", [JackknifeAveraging, QRICAveraging, SmoothedICAveraging, ModelSelection])
def test_averages_follow_the_units(kind):
    expected = kind(0.3).fit(X, Y).predict(X)
    stretched = X * [1e-6, 1, 1e3, 1e9]
    assert_allclose(kind(0.3).fit(stretched, 1e-8 * Y).predict(stretched) * 1e8, expected, atol=1e-8)
    assert_allclose(kind(0.3).fit(X, Y + 1e8).predict(X) - 1e8, expected, atol=1e-5)


def test_candidates_by_name():
    frame = pd.DataFrame(X, columns=["size", "age", "rate", "debt"])
    named = JackknifeAveraging(candidates=[["rate"], ["debt", "size"]]).fit(frame, Y)
    assert_allclose(named.coef_, JackknifeAveraging(candidates=[[2], [0, 3]]).fit(X, Y).coef_)
    assert named.coef_[1] == 0
    for candidates, message in (([["rte"]], "Did you mean 'rate'"), ([[4]], "0 to 3"), ([0, 1], "is a list")):
        with pytest.raises(InputError, match=message):
            JackknifeAveraging(candidates=candidates).fit(frame, Y)
