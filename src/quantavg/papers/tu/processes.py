"""Tu, Yang and Guo, section 4.1."""

from collections.abc import Callable
from math import isqrt
from typing import Any

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.protocols import Sample
from quantavg.papers.common.processes import NEW_ROWS, location_scale, split


def _errors(rng: np.random.Generator, rows: int, law: str) -> tuple[Floats, Callable[[float], float]]:
    """Draws from the law, and its quantile function."""
    from scipy import optimize, special

    if law == "t3":
        return rng.standard_t(3, rows), lambda q: special.stdtrit(3, q)
    if law == "normal":
        return rng.standard_normal(rows), special.ndtri

    def mixture_quantile(q: float) -> float:
        return optimize.brentq(lambda e: 0.95 * special.ndtr(e) + 0.05 * special.ndtr(e / 10) - q, -100, 100)

    return rng.standard_normal(rows) * np.where(rng.random(rows) < 0.05, 10, 1), mixture_quantile


def example_1(rng: np.random.Generator, n: int, errors: str) -> Sample:
    X = rng.uniform(-2.5, 2.5, (n + NEW_ROWS, isqrt(n)))
    a, b, c, d = X.T[:4]
    location = -np.sin(2 * a) + b**2 - 25 / 12 + c + np.exp(-d) - 0.4 * np.sinh(2.5)
    return location_scale(X, location, 1.0, *_errors(rng, len(X), errors))


def example_2(rng: np.random.Generator, n: int, errors: str, independent: bool = False) -> Sample:
    """The regressors share one uniform draw a row or, if `independent`, have one each."""
    rows = n + NEW_ROWS
    columns = isqrt(n)
    X = (rng.random((rows, columns)) + rng.random((rows, columns if independent else 1))) / 2
    third = np.sin(2 * np.pi * X[:, 2])
    sine = np.sin(2 * np.pi * X[:, 3])
    cosine = np.cos(2 * np.pi * X[:, 3])
    fourth = 0.1 * sine + 0.2 * cosine + 0.3 * sine**2 + 0.4 * cosine**3 + 0.5 * sine**3
    location = 3 * (2 * X[:, 0]) + 3 * (2 * X[:, 1] - 1) ** 2 + 2 * third / (2 - third) + 2 * fourth
    return location_scale(X, location, 1.74**0.5, *_errors(rng, len(X), errors))


def example_3(rng: np.random.Generator, n: int) -> Sample:
    """The paper gives the quantile function; y is that function at a uniform draw."""
    from scipy.special import ndtri

    X = rng.random((n + NEW_ROWS, isqrt(n)))
    a, b, c, d, e = X.T[:5]

    def quantile(level: Any) -> Floats:
        shift = 1 + ndtri(level)
        return shift + 2 * a + 3 * b**2 - np.log1p(-c) + ndtri(d) + (shift - np.log1p(-level)) * e

    return split(X, quantile(rng.random(len(X))), quantile)
