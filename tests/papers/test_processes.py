import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from quantavg.papers.bao import processes as bao
from quantavg.papers.common import processes as common
from quantavg.papers.gao import processes as gao
from quantavg.papers.lee_shin import processes as lee_shin
from quantavg.papers.lu_su import processes as lu_su
from quantavg.papers.tu import processes as tu


def pooled(process, draws=300, **parameters):
    """X, y and the truth function over the training and new rows of many draws."""
    samples = [process(np.random.default_rng(seed), **parameters) for seed in range(draws)]
    X = np.concatenate([part for s in samples for part in (s.X, s.X_new)])
    y = np.concatenate([part for s in samples for part in (s.y, s.y_new)])
    return X, y, lambda quantile: np.concatenate([s.truth(quantile) for s in samples])


def assert_coverage(y, truth):
    for quantile in (0.05, 0.5, 0.75):
        assert np.mean(y < truth(quantile)) == pytest.approx(
            quantile, abs=4 * np.sqrt(quantile * (1 - quantile) / len(y))
        )


SIGNALS = ("decreasing", "constant", "sparse")
REGRESSIONS = [
    (process, {"n": 150, "r2": 0.3, "heteroskedastic": errors}, columns)
    for process, columns in [
        (lu_su.dgp_1, 14), (lu_su.dgp_2, 15), (lu_su.dgp_3, 19), (lu_su.dgp_4, 19),
        (bao.dgp_1, 12), (bao.dgp_1_independent, 12), (bao.dgp_2, 9),
    ]
    for errors in (False, True)
] + [
    (lee_shin.misspecified, {"n": 50, "r2": 0.7, "rho": 0.4}, 14),
    (lee_shin.misspecified, {"n": 150, "r2": 0.2, "rho": 0.0}, 19),
    *((lee_shin.correctly_specified, {"n": 150, "K": 10, "signal": signal}, 9) for signal in SIGNALS),
]  # fmt: skip


@pytest.mark.parametrize(("process", "parameters", "columns"), REGRESSIONS)
@pytest.mark.slow
def test_population_r2_coverage_and_size(process, parameters, columns):
    X, y, truth = pooled(process, 600, **parameters)
    assert X.shape[1] == columns
    assert 1 - np.var(y - truth(None)) / np.var(y) == pytest.approx(parameters.get("r2", 0.5), abs=0.015)
    assert_coverage(y, truth)


def test_omitted_regressors_relate_to_the_observed_ones_as_in_the_full_model():
    X, signal, variance = common.equicorrelated(np.random.default_rng(0), 200_000, 3, common.DECAY, 0.4)
    full = 0.4 + 0.6 * np.eye(999)
    assert variance == pytest.approx(common.DECAY @ full @ common.DECAY)
    covariance = np.cov(X.T, signal)
    assert_allclose(covariance[:3, :3], full[:3, :3], atol=0.01)
    assert_allclose(covariance[3], [*(full @ common.DECAY)[:3], variance], rtol=0.015)


def test_bao_regressors_are_correlated_autoregressions():
    X = np.array([bao.dgp_1(np.random.default_rng(seed), 50, 0.5, False).X for seed in range(1500)])
    assert np.corrcoef(X[:, 1:, 0].ravel(), X[:, :-1, 0].ravel())[0, 1] == pytest.approx(0.5, abs=0.015)
    assert np.corrcoef(X[..., 0].ravel(), X[..., 5].ravel())[0, 1] == pytest.approx(0.75, abs=0.015)
    assert X[:, 0].var() == pytest.approx(4 / 3, rel=0.1)


def test_lu_su_dgp_3_has_chi_square_regressors_and_errors():
    X, y, truth = pooled(lu_su.dgp_3, 20, n=50, r2=0.5, heteroskedastic=False)
    assert stats.kstest(X[:, 4], stats.chi2(1).cdf).pvalue > 0.001
    assert stats.kstest((y - truth(None)) * 6**0.5 + 3, stats.chi2(3).cdf).pvalue > 0.001


LAWS = {
    "normal": stats.norm.cdf,
    "t3": stats.t(3).cdf,
    "mixture": lambda e: 0.95 * stats.norm.cdf(e) + 0.05 * stats.norm.cdf(e / 10),
}


@pytest.mark.parametrize("errors", LAWS)
@pytest.mark.parametrize(("process", "scale", "correlation"), [(tu.example_1, 1, 0), (tu.example_2, 1.74**0.5, 0.5)])
def test_tu_error_laws_and_correlations(errors, process, scale, correlation):
    X, y, truth = pooled(process, 60, n=400, errors=errors)
    assert X.shape[1] == 20
    assert np.corrcoef(X[:, 0], X[:, 9])[0, 1] == pytest.approx(correlation, abs=0.02)
    assert stats.kstest((y - truth(None)) / scale, LAWS[errors]).pvalue > 0.001
    assert_coverage(y, truth)


def test_tu_example_3_has_the_stated_quantiles_everywhere():
    X, y, truth = pooled(tu.example_3, 60, n=400)
    for half in (X[:, 4] < 0.5, X[:, 4] >= 0.5):
        assert_coverage(y[half], lambda quantile, half=half: truth(quantile)[half])


@pytest.mark.parametrize("rho", [0.0, 0.8])
def test_gao_panel(rho):
    sample = gao.longitudinal(np.random.default_rng(0), 40_000, rho, 0.6)
    errors = (sample.y - sample.y_new).reshape(-1, 5)
    linear = sample.X[:, 1:] @ np.linalg.lstsq(sample.X[:, 1:], sample.y_new - sample.y_new.mean())[0]
    assert sample.y_new.var() / sample.y.var() == pytest.approx(0.6, abs=0.01)
    assert linear.var() / (sample.y_new - linear).var() == pytest.approx(0.5, abs=0.02)
    assert np.corrcoef(errors[:, 1:].ravel(), errors[:, :-1].ravel())[0, 1] == pytest.approx(rho, abs=0.015)


def test_gao_series():
    sample = gao.time_series(np.random.default_rng(0), 40_000, 60, 0.5)
    lag = sample.X[:, 0]
    errors = sample.y - (0.316 + 0.982 * lag) * np.exp(-3.89 * lag**2) / 3 - sample.X[:, 1:] @ [8 / 21, -4 / 21, 2 / 21]
    assert stats.kstest(errors[1:] - 0.3 * errors[:-1], "norm").pvalue > 0.001
    assert np.corrcoef(errors[1:], errors[:-1])[0, 1] == pytest.approx(0.3, abs=0.015)
    assert_allclose(sample.X_new[0], sample.y[:-5:-1])
