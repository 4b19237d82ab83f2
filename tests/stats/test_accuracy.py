"""The tests of forecasts, against textbook formulas and by their size."""

import numpy as np
import pytest
from running import benchmark
from scipy import stats

from quantavg.stats import coverage
from quantavg.stats.accuracy import diebold_mariano


def test_diebold_mariano_is_a_t_test_on_the_slowest_cosine_waves():
    first, second = np.random.default_rng(0).exponential(size=(2, 200))
    waves = np.sqrt(2 / 200) * np.cos(np.pi * np.outer(np.arange(1, 14), np.arange(200) + 0.5) / 200) @ (first - second)
    score = np.sqrt(200) * (first - second).mean() / np.sqrt(np.mean(waves**2))
    assert diebold_mariano(first, second) == pytest.approx(2 * stats.t(13).sf(abs(score)))


def test_coverage_tests_agree_with_scipys_likelihood_ratio_tests():
    hits = 1.0 * (np.random.default_rng(3).random(2000) < 0.315)
    rate = stats.power_divergence([hits.sum(), 2000 - hits.sum()], [600, 1400], lambda_="log-likelihood")
    transitions = stats.contingency.crosstab(hits[:-1], hits[1:]).count
    independence = stats.chi2_contingency(transitions, correction=False, lambda_="log-likelihood")
    assert coverage.kupiec(hits, 0.3) == pytest.approx(rate.pvalue)
    joint = stats.chi2.sf(rate.statistic + independence.statistic, 2)
    assert coverage.christoffersen(hits, 0.3) == pytest.approx(joint, abs=0.03)
    assert coverage.christoffersen(np.sort(hits), 0.3) < 0.001


def test_with_few_expected_hits_kupiec_is_the_exact_mid_p():
    expected = stats.binomtest(6, 250, 0.01).pvalue - stats.binom.pmf(6, 250, 0.01) / 2
    assert coverage.kupiec(1.0 * (np.arange(250) < 6), 0.01) == pytest.approx(expected)


@pytest.mark.parametrize(
    "case",
    [
        "100 forecasts, horizon 1, τ = 0.05",
        "100 forecasts, horizon 12, τ = 0.05",
        "30 periods, 20 groups, 30% shared, horizon 1",
    ],
)
@pytest.mark.slow
def test_sizes(case):
    assert all(0.02 <= size <= 0.09 for size in benchmark("sizes").sizes(case, 400).values())


def test_ties_among_counts_fail_no_right_forecast_and_hide_no_wrong_one():
    actual = 1.0 * np.random.default_rng(0).poisson(1.5, 500)
    for forecast, passes in ((1.0, True), (1.02, True), (0.97, True), (2.0, False), (0.0, False)):
        hits = coverage.hits_with_ties(actual, np.full(500, forecast), 0.4)
        assert (min(coverage.kupiec(hits, 0.4), coverage.christoffersen(hits, 0.4)) > 0.05) == passes
