"""Lee and Shin (2023), section 4. K counts the constant."""

import numpy as np

from quantavg.evaluation.protocols import Sample
from quantavg.papers.common.processes import NEW_ROWS, decaying_regression, equicorrelated, location_scale, signal_scale


def misspecified(rng: np.random.Generator, n: int, r2: float, rho: float) -> Sample:
    return decaying_regression(rng, n, r2, int(4 * np.log(n)), False, rho)


def correctly_specified(rng: np.random.Generator, n: int, K: int, signal: str) -> Sample:
    j = np.arange(1, K + 1)
    coef = {"decreasing": 1 / j, "constant": np.ones(K), "sparse": (j <= 2).astype(float)}[signal]
    X, index, variance = equicorrelated(rng, n + NEW_ROWS, K - 1, coef[1:], 0.9)
    return location_scale(X, signal_scale(0.5, variance) * (coef[0] + index), 1.0, rng.standard_normal(len(X)))
