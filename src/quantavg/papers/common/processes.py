"""Building blocks of several papers' processes."""

from collections.abc import Callable
from functools import cache
from statistics import NormalDist

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.protocols import Sample

NORMAL = NormalDist()
NEW_ROWS = 100  # out-of-sample rows in each replication
DECAY = 1 / np.arange(2, 1001)  # j⁻¹ for the regressors after the constant


def signal_scale(r2: float, signal_variance: float, error_variance: float = 1.0) -> float:
    """The θ for which θ × signal + error has the population R²."""
    return (r2 / (1 - r2) * error_variance / signal_variance) ** 0.5


def split(X: Floats, y: Floats, truth: Callable[[float | None], Floats]) -> Sample:
    return Sample(X[:-NEW_ROWS], y[:-NEW_ROWS], X[-NEW_ROWS:], y[-NEW_ROWS:], truth=truth)


def location_scale(
    X: Floats,
    location: Floats,
    scale: Floats | float,
    errors: Floats,
    error_quantile: Callable[[float], float] = NORMAL.inv_cdf,
) -> Sample:
    """y = location + scale × error, for errors of mean zero and a scale that is not negative."""
    return split(X, location + scale * errors, lambda q: location + (0 if q is None else scale * error_quantile(q)))


@cache
def _autoregression(rows: int, phi: float) -> Floats:
    lag = np.subtract.outer(np.arange(rows), np.arange(rows))
    response = np.where(lag >= 0, phi ** np.abs(lag), 0.0)
    response[:, 0] /= (1 - phi**2) ** 0.5
    return response


def autoregress(innovations: Floats, phi: float) -> Floats:
    """Stationary AR(1) series down the first axis."""
    return _autoregression(len(innovations), phi) @ innovations if phi else innovations


def equicorrelated(
    rng: np.random.Generator, rows: int, observed: int, coef: Floats, rho: float, phi: float = 0.0
) -> tuple[Floats, Floats, float]:
    """The first `observed` of many equicorrelated normal regressors, Σ_j coef_j x_j, and its variance.

    Each regressor is a common factor plus its own noise, so the unobserved ones add up to a multiple of
    the factor and one further normal draw. With `phi`, all are AR(1) series with innovations of variance one.
    """
    draws = autoregress(rng.standard_normal((rows, observed + 2)), phi)
    factor, rest, hidden = rho**0.5 * draws[:, -1], (1 - rho) ** 0.5 * draws[:, -2], coef[observed:]
    X = (1 - rho) ** 0.5 * draws[:, :observed] + factor[:, None]
    signal = X @ coef[:observed] + hidden.sum() * factor + (hidden @ hidden) ** 0.5 * rest
    return X, signal, float(rho * coef.sum() ** 2 + (1 - rho) * (coef @ coef)) / (1 - phi**2)


def decaying_regression(
    rng: np.random.Generator, n: int, r2: float, models: int, heteroskedastic: bool, rho: float = 0, phi: float = 0
) -> Sample:
    """y = θ Σ_{j≤1000} x_j/j + ε with x_1 = 1, of which the first `models` regressors are observed.

    The heteroskedastic error is (x_2² + ... + x_6²) times a standard normal.
    """
    X, signal, variance = equicorrelated(rng, n + NEW_ROWS, models - 1, DECAY, rho, phi)
    scale = (X[:, :5] ** 2).sum(axis=1) if heteroskedastic else 1.0
    theta = signal_scale(r2, variance, (35 + 40 * rho**2) / (1 - phi**2) ** 2 if heteroskedastic else 1.0)
    return location_scale(X, theta * (1 + signal), scale, rng.standard_normal(len(X)))
