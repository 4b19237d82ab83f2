"""Tests that outcomes fall below a quantile forecast as often as they should. `hits` marks those that do."""

import math
from functools import lru_cache

import numpy as np
from scipy import fft, special

from quantavg.arrays import Floats, Ints

PATHS, LONGEST = 4000, 2000  # of the simulated hits; a longer series has the same null distribution
MANY = 5  # expected hits, from which the chi-squared distribution serves Kupiec's test
Correlations = tuple[float, ...]  # of the errors of forecasts that overlap, from lag 1 on


def hits_with_ties(actual: Floats, forecast: Floats, quantile: float) -> Floats:
    """An outcome that equals its forecast may count either way, so as many do as bring the rate nearest to τ.

    Among counts, a forecast stands for the whole number nearest to it.
    """
    counts = (actual == actual.round()).all() and 2 * len(np.unique(actual)) <= len(actual)
    tied = np.abs(actual - forecast) <= (0.5 if counts else 1e-9 * np.abs(actual).max())
    hits = (actual < forecast) & ~tied
    wanted = max(round(quantile * len(actual)) - hits.sum(), 0)
    hits[np.random.default_rng(0).permutation(np.flatnonzero(tied))[:wanted]] = True
    return 1.0 * hits


def normal_scores(errors: Floats) -> Floats:
    """The standard normal quantiles at the errors' ranks."""
    return special.ndtri((errors.argsort(kind="stable").argsort() + 0.5) / len(errors))


def overlap_correlations(scores: Floats, overlap: int, *, sums: bool) -> Correlations:
    """Estimate the autocorrelations of the errors of overlapping forecasts.

    `scores` are the errors' normal scores, with a row for each period, a column for each group, and NaN for none.

    Errors say far more of the dependence than a few hits do. The correlations are those of the forecast errors of
    an autoregression seen through noise, fitted to the mean squared changes. `sums` over periods are its limit.
    """
    lags = np.arange(1, min(overlap, len(scores) // 2))
    if sums or not len(lags):
        return tuple((1 - lags / overlap).tolist())
    squares = [(scores[lag:] - scores[:-lag]) ** 2 for lag in lags]
    steps = np.array([np.nansum(square) / max(np.isfinite(square).sum(), 1) for square in squares])
    persistence = np.linspace(0, 0.999, 50)[:, None]
    shapes = persistence**lags * (1 - persistence ** (2 * (overlap - lags))) / (1 - persistence ** (2 * overlap))
    models = (np.linspace(0.1, 1, 10)[:, None, None] * shapes).reshape(-1, len(lags))
    variances = np.nanvar(scores) / (1 - np.minimum((1 + 2 * models.sum(axis=1)) / len(scores), 0.5) / scores.shape[1])
    misfit = (np.log((steps + 1e-9) / (2 * variances[:, None] * (1 - models))) ** 2 / lags).sum(axis=1)
    return tuple(models[misfit.argmin()].round(2).tolist())


def _hit_correlation(correlation: Floats | float, quantile: float) -> Floats:
    """The correlation of two violations whose forecast errors are normal with this correlation."""
    slope = np.sqrt((1 - np.asarray(correlation)) / (1 + np.asarray(correlation)))
    return 1 - 2 * special.owens_t(special.ndtri(quantile), slope) / (quantile * (1 - quantile))


def _long_run(share: float, correlations: Correlations, quantile: float) -> float:
    """The correlation of two hits whose errors have this share in common, summed over all leads and lags."""
    lagged = _hit_correlation(share * np.array(correlations), quantile).sum()
    return float(_hit_correlation(share, quantile) + 2 * lagged)


def _common_share(scores: Floats, clusters: Ints) -> float:
    """The share of the variance that the rows of a cluster (0, 1, ...) have in common, by an analysis of variance."""
    sizes = np.bincount(clusters)
    if not 1 < len(sizes) < len(scores):
        return 0.0
    means = np.bincount(clusters, scores) / sizes
    within = ((scores - means[clusters]) ** 2).sum() / (len(scores) - len(sizes))
    between = sizes @ (means - scores.mean()) ** 2 / (len(sizes) - 1)
    common = max(between - within, 0) / sizes.mean()
    return float(common / (common + within))


def cluster_inflation(scores: Floats, clusters: Ints, quantile: float, correlations: Correlations = ()) -> float:
    """The factor by which overlap, and shocks that a cluster shares, raise the variance of a count of hits."""
    sizes = np.bincount(clusters)
    across = (sizes @ sizes / len(scores) - 1) * _long_run(_common_share(scores, clusters), correlations, quantile)
    return _long_run(1.0, correlations, quantile) + max(across, 0.0)


def _deviance(ones: Floats | float, count: Floats | float, rate: Floats | float) -> Floats:
    """Twice the log likelihood ratio of the best-fitting rate to this one."""
    return 2 * (special.rel_entr(ones, count * rate) + special.rel_entr(count - ones, count * (1 - rate))).clip(0)


def _statistics(hits: Floats, quantile: float, lag: int) -> tuple[Floats, Floats]:
    """Kupiec's and Christoffersen's, along the last axis. Independence is of the hit `lag` periods before."""
    coverage = _deviance(hits.sum(axis=-1), hits.shape[-1], quantile)
    earlier, later = hits[..., :-lag], hits[..., lag:]
    pairs, before, after = max(later.shape[-1], 1), earlier.sum(axis=-1), later.sum(axis=-1)
    both = (earlier * later).sum(axis=-1)
    clustering = _deviance(both, before, after / pairs) + _deviance(after - both, pairs - before, after / pairs)
    return coverage, coverage + clustering


@lru_cache(maxsize=64)
def _null_statistics(length: int, quantile: float, correlations: Correlations) -> tuple[Floats, Floats]:
    """Simulate the test statistics under the null, for normal errors with these autocorrelations."""
    size = fft.next_fast_len(length + 2 * len(correlations), real=True)
    errors = np.random.default_rng(0).standard_normal((PATHS, size), np.float32)
    if correlations:
        circle = np.concatenate([[1], correlations, np.zeros(size - 1 - 2 * len(correlations)), correlations[::-1]])
        spectrum = fft.rfft(circle).real.clip(0)
        errors = fft.irfft(fft.rfft(errors) * np.sqrt(spectrum / fft.irfft(spectrum, size)[0]).astype(np.float32), size)
    return _statistics(errors[:, :length] < special.ndtri(quantile), quantile, len(correlations) + 1)


def _mid_p(statistic: float, null: Floats) -> float:
    """Half of the ties count, which keeps the size of a discrete test near its level. Never below one draw's share."""
    equal = np.isclose(null, statistic)
    return float((np.sum((null > statistic) & ~equal) + equal.sum() / 2 + 0.5) / (len(null) + 1))


def rate_test(rate: float, count: float, quantile: float, freedom: float = math.inf) -> float:
    """Two-sided test of a rate among `count` independent trials.

    If that count is an estimate, it has `freedom` degrees of freedom.
    """
    if count * min(quantile, 1 - quantile) >= MANY or math.isfinite(freedom):
        return float(2 * special.stdtr(freedom, -np.sqrt(_deviance(rate * count, count, quantile))))
    from scipy.stats import binom

    chances = binom.pmf(np.arange(round(count) + 1), round(count), quantile)
    observed = chances[round(rate * round(count))]
    equal = np.isclose(chances, observed, atol=0)
    return float(chances[(chances < observed) & ~equal].sum() + chances[equal].sum() / 2)


def kupiec(hits: Floats, quantile: float, correlations: Correlations = ()) -> float:
    """Test of unconditional coverage: the violation rate is τ (Kupiec 1995).

    It is exact with few expected violations.
    """
    if not correlations:
        return rate_test(float(hits.mean()), len(hits), quantile)
    null = _null_statistics(min(len(hits), LONGEST), quantile, correlations)[0]
    return _mid_p(float(_deviance(hits.sum(), len(hits), quantile)), null)


def christoffersen(hits: Floats, quantile: float, correlations: Correlations = ()) -> float:
    """Test of conditional coverage (Christoffersen 1998).

    The null is that the violation rate is τ, whatever the last violation known when the forecast was made.
    """
    statistic = float(_statistics(hits, quantile, len(correlations) + 1)[1])
    return _mid_p(statistic, _null_statistics(min(len(hits), LONGEST), quantile, correlations)[1])


def panel_test(hits: Floats, scores: Floats, periods: Ints, quantile: float, correlations: Correlations) -> float:
    """Test that a panel's violation rate is τ, allowing for the shocks that its groups share in a period."""
    inflation = cluster_inflation(scores, periods, quantile, correlations)
    estimated = 1 - _long_run(1.0, correlations, quantile) / inflation  # that share rests on the periods alone
    freedom = max(periods.max() / (1 + sum(correlations)), 1) / estimated**2 if estimated > 1e-6 else math.inf
    return rate_test(float(hits.mean()), len(hits) / inflation, quantile, freedom)


def groups_test(hits: Floats, scores: Floats, periods: Ints, groups: Ints, correlations: Correlations) -> float:
    """Test that every group has the same violation rate: Pearson's statistic, against simulated counts."""

    def dispersion(counts: Floats) -> Floats:
        rate = counts.sum(axis=-1, keepdims=True) / len(hits)
        return ((counts - sizes * rate) ** 2 / np.maximum(sizes * rate * (1 - rate), 1e-12)).sum(axis=-1)

    sizes = np.bincount(groups)
    rate = float(hits.mean())
    if rate in (0, 1):
        return 1.0
    # Shocks that all groups share do not tell them apart.
    inflation = _long_run(1.0, correlations, rate) - _long_run(_common_share(scores, periods), correlations, rate)
    null = dispersion(1.0 * np.random.default_rng(0).binomial(sizes, rate, (PATHS // 4, len(sizes))))
    return _mid_p(float(dispersion(np.bincount(groups, hits).astype(float))) / max(inflation, 0.01), null)
