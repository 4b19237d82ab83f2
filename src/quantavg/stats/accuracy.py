"""Tests of forecasts: equal accuracy, and the set of best methods. Each returns p-values."""

import math
import warnings
from collections.abc import Mapping

import numpy as np

from quantavg.arrays import Floats
from quantavg.stats.standard_errors import cosine_variance

FEWEST_FORECASTS = 10
FEWEST_VIOLATIONS = 5  # expected in a series; with fewer, the bolder forecast wins nearly always without any skill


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
    """The p-value of each column of losses in the model confidence set (Hansen, Lunde and Nason 2011)."""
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


def accuracy_tests(
    losses: Mapping[str, Floats], benchmark: str, *, seed: int, overlap: int = 1
) -> dict[str, dict[str, float]]:
    """Each forecast's p-values by metric: Diebold and Mariano's against the `benchmark`, and the confidence set's."""
    levels = model_confidence_set(np.column_stack(list(losses.values())), seed)
    tests = {}
    for (name, loss), level in zip(losses.items(), levels, strict=True):
        against = {} if name == benchmark else {"dm_p": diebold_mariano(loss, losses[benchmark], overlap)}
        tests[name] = {**against, "mcs_p": level}
    return tests
