"""Gao, Zhang, Wang and Zou (2016), section 4. The column that enters through a spline comes first."""

import math

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.protocols import Sample
from quantavg.papers.common.processes import autoregress

VISITS = 5
BURN_IN = 100
LINEAR = 1 / np.arange(1, 4)
UNIFORM_VARIANCE = 4 / 3  # on (−2, 2)


def _curve(x: Floats) -> Floats:
    return np.sin(2 * x) + x / 3 + x**2 / 2


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)
CURVE_VARIANCE = _WEIGHTS @ _curve(2 * _NODES) ** 2 / 2 - (_WEIGHTS @ _curve(2 * _NODES) / 2) ** 2


def longitudinal(rng: np.random.Generator, n: int, rho: float, r2: float) -> Sample:
    """The new rows are the training rows with their true mean, so that the loss is the in-sample risk."""
    X = rng.uniform(-2, 2, (n * VISITS, 4))
    spread = np.abs(X[:, 0].reshape(n, VISITS).mean(axis=1))
    errors = (autoregress(rng.standard_normal((VISITS, n)), rho) * spread).T.ravel()
    variance = r2 / (1 - r2) * UNIFORM_VARIANCE / VISITS / (1 - rho**2)
    linear = X[:, 1:] @ LINEAR * (variance / 3 / (UNIFORM_VARIANCE * (LINEAR @ LINEAR))) ** 0.5
    mean = linear + _curve(X[:, 0]) * (2 * variance / 3 / CURVE_VARIANCE) ** 0.5
    return Sample(X, mean + errors, X, mean, np.repeat(np.arange(n), VISITS))


def time_series(rng: np.random.Generator, T: int, rho_root_T: float, phi: float) -> Sample:
    """T rows of y on its first four lags, and the next row. The errors' autocorrelation is `rho_root_T`/√T."""
    rho, size = rho_root_T / math.sqrt(T), 2 / (3 * (1 + phi + phi**2))
    y, error, phi_squared = [], 0.0, phi**2
    first = second = third = fourth = 0.0  # the lags
    for shock in rng.standard_normal(BURN_IN + T + 1).tolist():
        error = rho * error + shock
        curve = (0.316 + 0.982 * first) * math.exp(-3.89 * (first * first)) / 3
        y.append(curve + size * (second - phi * third + phi_squared * fourth) + error)
        first, second, third, fourth = y[-1], first, second, third
    series = np.array(y[-T - 5 :])
    X = np.column_stack([series[4 - lag : -lag] for lag in range(1, 5)])
    return Sample(X[:-1], series[4:-1], X[-1:], series[-1:])
