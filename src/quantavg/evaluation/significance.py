"""Tests of forecasts: equal accuracy, and the set of best methods. Each returns p-values."""

import math
import warnings

import numpy as np

from quantavg.arrays import Floats
from quantavg.results.estimates import cosine_variance

FEWEST_FORECASTS = 10


def lead_chance(leads: Floats, overlap: int = 1) -> float:
    """The one-sided p-value of a series' mean lead, by a cosine-series variance and Student's t.

    Forecasts that `overlap` so many periods leave only the slower waves to tell the variance.
    """
    from scipy.special import stdtr

    if len(leads) < FEWEST_FORECASTS:
        return np.nan
    variance, freedom = cosine_variance(leads, most=len(leads) / (1.5 * overlap))
    return float(stdtr(freedom, -leads.sum() / math.sqrt(variance))) if variance > 0 else np.nan


def diebold_mariano(loss: Floats, reference: Floats, overlap: int = 1) -> float:
    """Two-sided test of equal expected loss (Diebold and Mariano 1995)."""
    chance = lead_chance(reference - loss, overlap)
    return 2 * min(chance, 1 - chance)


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


def dickey_fuller(
    values: Floats, *, regression: str, autolag: str | None, maxlag: int | None = None
) -> tuple[float, ...]:
    """The augmented test of a unit root, in statsmodels' terms: its statistic, p-value and number of lags."""
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return tuple(map(float, adfuller(values, maxlag=maxlag, regression=regression, autolag=autolag)[:3]))
