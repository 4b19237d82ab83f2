"""What each average predicts for new rows, against candidates fitted by HiGHS or by least squares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import highs, linear_data, loss, with_intercept

import quantavg
from quantavg.methods.ridge import RawRidge

X, Y = linear_data(3, n=81, p=4)
NEW = linear_data(4, n=7, p=4)[0]


@pytest.mark.parametrize("fit_intercept", [True, False])
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("JackknifeAveraging", {}),
        ("QRICAveraging", {}),
        *(("SmoothedICAveraging", {"criterion": name}) for name in ("aic", "bic")),
        *(("ModelSelection", {"criterion": name}) for name in ("cv", "aic", "bic")),
        ("CompleteSubsetAveraging", {"random_state": 0}),
        *(
            ("PenalizedAveraging", {"screening": name, "random_state": 0})
            for name in (None, "ordering", "path", "threshold")
        ),
        ("PenalizedAveraging", {"tuning": "criterion", "random_state": 0}),
    ],
)
def test_a_prediction_is_the_weighted_sum_of_the_candidates(name, options, fit_intercept):
    model, expected = getattr(quantavg, name)(0.31, fit_intercept=fit_intercept, **options).fit(X, Y), 0
    design = with_intercept if fit_intercept else np.asarray
    for columns, weight in zip(model.candidates_, model.weights_, strict=True):
        expected += weight * design(NEW[:, columns]) @ highs(design(X[:, columns]), Y, 0.31)[0]
    assert_allclose(model.predict(NEW), expected, atol=1e-8)


def test_jackknife_on_a_panel_predicts_from_the_unweighted_fits():
    groups = np.arange(81) // 9
    y = Y + 2 * np.random.default_rng(0).normal(size=9)[groups]

    def fitted(criterion):
        return quantavg.LeaveSubjectOutAveraging(covariance="ar1", criterion=criterion).fit(X, y, groups)

    plain, weighted = fitted("jackknife"), fitted("jackknife_weighted")
    candidates = np.column_stack(
        [with_intercept(NEW[:, :k]) @ np.linalg.lstsq(with_intercept(X[:, :k]), y)[0] for k in range(5)]
    )
    assert_allclose(plain.predict_candidates(NEW), candidates, atol=1e-9)
    assert_allclose(plain.predict(NEW), candidates @ plain.weights_, atol=1e-9)
    assert_allclose(plain.predict(NEW), NEW @ plain.coef_ + plain.intercept_, atol=1e-9)
    assert_allclose(weighted.predict(NEW), fitted("lsocv").predict_candidates(NEW) @ plain.weights_, atol=1e-9)
    assert np.abs(weighted.predict(NEW) - plain.predict(NEW)).max() > 0.05


def test_raw_ridge_minimises_the_summed_loss_with_a_penalised_intercept():
    model = RawRidge(0.2, alpha=0.7).fit(X, Y + 3)

    def objective(coef):
        return loss(Y + 3 - coef @ with_intercept(X).T, 0.2) + 0.7 * (coef**2).sum(axis=-1)

    ours = np.append(model.intercept_, model.coef_)
    nearby = ours + 1e-4 * np.random.default_rng(0).normal(size=(5000, 5))
    assert objective(ours) < objective(nearby).min()
