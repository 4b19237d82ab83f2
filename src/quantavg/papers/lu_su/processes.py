"""Lu and Su (2015), section 4.1."""

import numpy as np

from quantavg.evaluation.protocols import Sample
from quantavg.papers.common.processes import DECAY, NEW_ROWS, decaying_regression, location_scale, signal_scale

LOGISTIC_VARIANCE = 0.5 - float(np.log(2)) ** 2  # of eˣ/(1 + eˣ) for a unit exponential x


def _models(n: int) -> int:
    return int(3 * n ** (1 / 3) + 1e-9)


def dgp_1(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    return decaying_regression(rng, n, r2, _models(n), heteroskedastic)


def dgp_2(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    """A logistic curve, approximated by Hermite terms. Their centre and spread are the training rows'."""
    x = rng.weibull(1.0, n + NEW_ROWS)
    centred = x - x[:n].mean()
    X = np.vander(centred, _models(n), increasing=True) * np.exp(-(centred**2) / (2 * x[:n].var(ddof=1)))[:, None]
    theta = signal_scale(r2, LOGISTIC_VARIANCE, 1 + 1.01**2 if heteroskedastic else 1.0)
    scale = 0.01 + x if heteroskedastic else 1.0
    return location_scale(X, theta / (1 + np.exp(-x)), scale, rng.standard_normal(len(x)))


def _chi_square_quantile(quantile: float) -> float:
    from scipy.special import chdtri

    return float((chdtri(3, 1 - quantile) - 3) / 6**0.5)


def dgp_3(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    """χ²(1) regressors and standardised χ²(3) errors."""
    X, coef = rng.standard_normal((n + NEW_ROWS, 29)) ** 2, DECAY[:29]
    signal = X @ coef
    variance = float(2 * coef @ coef)
    theta = signal_scale(r2, variance, variance + coef.sum() ** 2 if heteroskedastic else 1.0)
    errors = (rng.chisquare(3, len(X)) - 3) / 6**0.5
    scale = signal if heteroskedastic else 1.0
    return location_scale(X[:, :19], theta * (1 + signal), scale, errors, _chi_square_quantile)


def dgp_4(rng: np.random.Generator, n: int, r2: float, heteroskedastic: bool) -> Sample:
    """Each regressor enters through the normal distribution function."""
    from scipy.special import ndtr

    X = rng.standard_normal((n + NEW_ROWS, 24))
    coef = DECAY[:24]
    theta = signal_scale(r2, float(coef @ coef) / 12, 20 + 10.01**2 if heteroskedastic else 1.0)
    scale = 0.01 + (X[:, :10] ** 2).sum(axis=1) if heteroskedastic else 1.0
    return location_scale(X[:, :19], theta * (1 + ndtr(X) @ coef), scale, rng.standard_normal(len(X)))
