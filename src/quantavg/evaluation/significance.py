"""Tests of forecasts: equal accuracy, the set of best methods, and coverage. Each returns p-values."""

import math
import warnings

import numpy as np

from quantavg.arrays import Floats
from quantavg.results.estimates import series_mean

FEWEST_FORECASTS = 10


def diebold_mariano(loss: Floats, reference: Floats, horizon: int = 1) -> float:
    """Two-sided test of equal expected loss (Diebold and Mariano 1995), with a HAC variance."""
    difference = series_mean(loss - reference, horizon)
    if len(loss) < FEWEST_FORECASTS or not difference.std_error > 0:
        return np.nan
    return math.erfc(abs(difference.value / difference.std_error) / math.sqrt(2))


def model_confidence_set(losses: Floats, seed: int) -> Floats:
    """For each column, the level at which it leaves the set (Hansen, Lunde and Nason 2011)."""
    from arch.bootstrap import MCS

    if len(losses) < FEWEST_FORECASTS:
        return np.full(losses.shape[1], np.nan)
    # Methods with the same forecasts stand or fall together; their difference has no variance to divide by.
    scaled = losses / (np.abs(losses).mean() or 1.0)
    twins = (np.abs(scaled[:, :, None] - scaled[:, None, :]).max(axis=0) < 1e-6).argmax(axis=0)
    distinct, back = np.unique(twins, return_inverse=True)
    if len(distinct) == 1:
        return np.ones(losses.shape[1])
    confidence_set = MCS(scaled[:, distinct], size=0.1, reps=1000, seed=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        confidence_set.compute()
    return confidence_set.pvalues.sort_index().to_numpy()[back, 0]


def _log_likelihood(hits: Floats, rate: float | None = None) -> float:
    """Of independent trials with that rate, or with the best-fitting one."""
    ones = hits.sum()
    zeros = len(hits) - hits.sum()
    rate = ones / max(len(hits), 1) if rate is None else rate
    return (ones * math.log(rate) if ones else 0.0) + (zeros * math.log1p(-rate) if zeros else 0.0)


def _coverage_statistic(hits: Floats, quantile: float) -> float:
    return max(2 * (_log_likelihood(hits) - _log_likelihood(hits, quantile)), 0.0)


def kupiec(hits: Floats, quantile: float) -> float:
    """Likelihood-ratio test that outcomes fall below the forecast at the rate τ (Kupiec 1995)."""
    return math.erfc(math.sqrt(_coverage_statistic(hits, quantile) / 2))


def christoffersen(hits: Floats, quantile: float) -> float:
    """Joint test of that rate and of independence from the previous period (Christoffersen 1998)."""
    after_hit, following = hits[:-1] > 0, hits[1:]
    chain = _log_likelihood(following[after_hit]) + _log_likelihood(following[~after_hit])
    clustering = max(2 * (chain - _log_likelihood(following)), 0.0)
    return math.exp(-(_coverage_statistic(hits, quantile) + clustering) / 2)


def dickey_fuller(
    values: Floats, *, regression: str, autolag: str | None, maxlag: int | None = None
) -> tuple[float, ...]:
    """The augmented test of a unit root, in statsmodels' terms: its statistic, p-value and number of lags."""
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return tuple(map(float, adfuller(values, maxlag=maxlag, regression=regression, autolag=autolag)[:3]))
