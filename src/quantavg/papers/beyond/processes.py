"""The papers' processes with what the theorems need, and our own process with more columns than rows."""

from copy import deepcopy
from dataclasses import replace

import numpy as np

from quantavg.evaluation.protocols import Sample
from quantavg.papers.bao import processes as bao
from quantavg.papers.common.processes import NEW_ROWS, decaying_regression, equicorrelated, location_scale, signal_scale
from quantavg.papers.gao import processes as gao
from quantavg.papers.lee_shin import processes as lee_shin
from quantavg.papers.lu_su import processes as lu_su

R2 = 0.5
MANY = 8000  # new rows, of which one half choose the best weights in hindsight and the other half score them
COLUMNS, RELEVANT = 500, 5  # of the wide process


def _with_many_new_rows(rng: np.random.Generator, like: Sample, rho: float) -> Sample:
    n, columns = like.X.shape
    whole = decaying_regression(rng, n + MANY - NEW_ROWS, R2, columns + 1, False, rho)
    X, y = np.vstack([whole.X, whole.X_new]), np.append(whole.y, whole.y_new)
    return Sample(X[:n], y[:n], X[n:], y[n:], truth=whole.truth)


def lu_su_process(rng: np.random.Generator, n: int) -> Sample:
    """The homoskedastic DGP 1."""
    return _with_many_new_rows(rng, lu_su.dgp_1(rng, n, R2, False), rho=0)


def lee_shin_process(rng: np.random.Generator, n: int) -> Sample:
    """The misspecified process, with a correlation of 0.9."""
    return _with_many_new_rows(rng, lee_shin.misspecified(rng, n, R2, 0.9), rho=0.9)


def bao_process(rng: np.random.Generator, n: int) -> Sample:
    """The homoskedastic DGP 1. The new rows are the training rows again, on which the theorem's loss is defined."""
    sample = bao.dgp_1(rng, n, R2, False)
    truth = sample.truth
    assert truth is not None
    return replace(sample, X_new=sample.X, y_new=sample.y, truth=lambda quantile: np.tile(truth(quantile)[:n], 2))


def gao_panel(rng: np.random.Generator, n: int) -> Sample:
    """The panel of n subjects, with a correlation of 0.5."""
    return gao.longitudinal(rng, n, 0.5, R2)


def gao_series(rng: np.random.Generator, n: int) -> Sample:
    """The series with independent errors and φ = 0.5. The new rows are the training rows with their true mean."""
    errors = deepcopy(rng).standard_normal(gao.BURN_IN + n + 1)[-n - 1 : -1]
    sample = gao.time_series(rng, n, 0, 0.5)
    return replace(sample, X_new=sample.X, y_new=sample.y - errors)


def wide(rng: np.random.Generator, n: int, signal: str, rho: float) -> Sample:
    """The first five columns matter alike, or all do, by 1/j. The errors are t(3), and the population R² is 0.7."""
    from scipy.special import stdtrit

    j = np.arange(1, COLUMNS + 1)
    coef = 1 / j if signal == "dense" else 1.0 * (j <= RELEVANT)
    X, index, variance = equicorrelated(rng, n + NEW_ROWS, COLUMNS, coef, rho)
    location = signal_scale(0.7, variance, error_variance=3) * index
    return location_scale(X, location, 1.0, rng.standard_t(3, len(X)), lambda quantile: stdtrit(3, quantile))
