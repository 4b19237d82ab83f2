"""Means, ratios and spreads of recorded losses, with their standard errors."""

from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats

FEWEST_WAVES = 6  # with fewer, one wave that happens to be flat makes any mean look certain


class Estimate(NamedTuple):
    """A statistic with its standard error."""

    value: float
    std_error: float = np.nan
    # One for each task, with the value as their mean to first order. Differences of them compare two methods.
    terms: Floats | None = None

    def scaled(self, factor: float, shift: float = 0.0) -> "Estimate":
        terms = None if self.terms is None else shift + factor * self.terms
        return Estimate(shift + factor * self.value, abs(factor) * self.std_error, terms)


def mean(values: Floats, overlap: float = 0.0) -> Estimate:
    """The mean over independent draws or splits.

    With `overlap`, the ratio of test to training rows, the standard error is for the population rather
    than for the data at hand: it allows for splits that share rows (Nadeau and Bengio 2003).
    """
    spread = values.std(ddof=1) if len(values) > 1 else np.nan
    return Estimate(float(values.mean()), float(spread * np.sqrt(1 / len(values) + overlap)), values)


def series_mean(values: Floats, horizon: int = 1) -> Estimate:
    """The mean of a series, with Newey and West's standard error over at least `horizon` − 1 lags."""
    n = len(values)
    centred = values - values.mean()
    lags = min(max(horizon - 1, int(4 * (n / 100) ** (2 / 9))), n - 1)
    products = [2 * (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)]
    variance = max(centred @ centred + sum(products), 0.0)
    return Estimate(float(values.mean()), float(np.sqrt(variance) / n) if n > 1 else np.nan, values)


def cosine_variance(values: Floats, most: float = np.inf) -> tuple[float, int]:
    """The variance of a series' sum, and its degrees of freedom for a t test (Lazarus, Lewis, Stock and Watson 2018).

    It is the mean square of the series' slowest cosine waves, of which there are at `most` so many.
    """
    from scipy.fft import dct

    waves = max(1, int(min(max(0.4 * len(values) ** (2 / 3), FEWEST_WAVES), most, len(values) - 1)))
    return float(np.mean(dct(values)[1 : waves + 1] ** 2) / 2), waves


def ratio_terms(top: Floats, bottom: Floats) -> Floats:
    """Terms whose mean is mean(top)/mean(bottom), and whose spread is that of the ratio (delta method)."""
    scale = bottom.mean() or np.nan
    ratio = top.mean() / scale
    return ratio + (top - ratio * bottom) / scale


def median_terms(values: Floats) -> Floats:
    """Terms whose mean is the median and whose spread is the median's, with the density from a quantile spacing."""
    width = min(0.5, len(values) ** (-1 / 3))
    low, middle, high = np.quantile(values, [0.5 - width, 0.5, 0.5 + width])
    sides = np.sign(values - middle)
    return middle + (sides - sides.mean()) * (high - low) / (4 * width)


def standard_deviation(values: Floats) -> Estimate:
    """The sample standard deviation, with its standard error."""
    if len(values) < 2:
        return Estimate(np.nan)
    spread = float(values.std(ddof=1))
    # Few draws understate the fourth moment, so the error is never taken below that for normal draws.
    by_moments = mean((values - values.mean()) ** 2).std_error / (2 * spread) if spread else 0.0
    return Estimate(spread, max(by_moments, spread / (2 * len(values) - 2) ** 0.5))


def relative_to_best_candidate(loss: Floats, candidate_loss: Floats) -> Estimate:
    """Mean loss over that of the candidate with the smallest mean loss (Hansen 2007)."""
    return mean(ratio_terms(loss, candidate_loss[:, candidate_loss.mean(axis=0).argmin()]))
