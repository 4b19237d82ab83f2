"""Bao, Cai, Sun and Wang, section 5."""

import numpy as np

from quantavg.evaluation.protocols import Sample
from quantavg.papers.common.processes import NEW_ROWS, decaying_regression, equicorrelated, location_scale, signal_scale

RHO = 0.75
SPARSE = np.array([3, 0, 0, 1.5, 0, 0, 7, 0, 0])
SPREAD = 1 / np.arange(1, 10)


def _models(n: int) -> int:
    return int(4 * n**0.25)


def dgp_1(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    """Correlated AR(1) regressors. The new rows continue the series."""
    return decaying_regression(rng, n, r2, _models(n), heteroskedastic, RHO, 0.5)


def dgp_1_independent(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    return decaying_regression(rng, n, r2, _models(n), heteroskedastic)


def dgp_2(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    """Three of nine regressors matter. The error is symmetric, so its scale's sign is immaterial."""
    X, signal, variance = equicorrelated(rng, n + NEW_ROWS, 9, SPARSE, RHO)
    error_variance = RHO * SPREAD.sum() ** 2 + (1 - RHO) * (SPREAD @ SPREAD) if heteroskedastic else 1.0
    scale = np.abs(X @ SPREAD) if heteroskedastic else 1.0
    return location_scale(X, signal_scale(r2, variance, error_variance) * signal, scale, rng.standard_normal(len(X)))
