"""How often the tests of `compare` reject a true null at the 5% level."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from quantavg.arrays import Floats, check_loss
from quantavg.stats import coverage
from quantavg.stats.accuracy import diebold_mariano

Test = Callable[[np.random.Generator], dict[str, float]]


def sums(rng: np.random.Generator, length: int, horizon: int, columns: int = 1, decay: float = 1) -> Floats:
    """Standard normal sums over the coming periods, which overlap. With a `decay`, an autoregression's errors."""
    weights = decay ** np.arange(horizon)
    shocks = rng.normal(size=(length + horizon, columns))
    return lfilter(weights / np.linalg.norm(weights), [1], shocks, axis=0)[horizon:]


def series(rng: np.random.Generator, length: int, horizon: int, quantile: float, decay: float = 1) -> dict[str, float]:
    """The true quantile for the coverage tests, and two forecasts that are equally far from it for the other."""
    y, first, second = sums(rng, length, horizon, 3, decay).T
    errors = y - ndtri(quantile)
    correlations = coverage.overlap_correlations(coverage.normal_scores(errors)[:, None], horizon, sums=decay == 1)
    losses = [check_loss(errors - 0.5 * noise, quantile) for noise in (first, second)]
    return {
        "Diebold-Mariano": diebold_mariano(losses[0], losses[1], horizon),
        "Kupiec": coverage.kupiec(1.0 * (errors < 0), quantile, correlations),
        "Christoffersen": coverage.christoffersen(1.0 * (errors < 0), quantile, correlations),
    }


def panel(rng: np.random.Generator, length: int, size: int, shared: float, horizon: int = 1) -> dict[str, float]:
    """At τ = 0.05, with a share of the variance common to all groups."""
    y = shared**0.5 * sums(rng, length, horizon) + (1 - shared) ** 0.5 * sums(rng, length, horizon, size)
    periods, groups = np.indices(y.shape).reshape(2, -1)
    hits, scores = 1.0 * (y.ravel() < ndtri(0.05)), coverage.normal_scores(y.ravel())
    correlations = coverage.overlap_correlations(scores.reshape(y.shape), horizon, sums=True)
    return {
        "Kupiec": coverage.panel_test(hits, scores, periods, 0.05, correlations),
        "Groups": coverage.groups_test(hits, scores, periods, groups, correlations),
    }


CASES: dict[str, Test] = {
    f"{length} forecasts, horizon {horizon}, τ = {quantile}": partial(
        series, length=length, horizon=horizon, quantile=quantile
    )
    for length, horizon, quantile in [
        (100, 1, 0.5), (100, 1, 0.05), (250, 1, 0.01), (1000, 1, 0.01),
        (100, 4, 0.1), (100, 12, 0.5), (100, 12, 0.05), (300, 12, 0.05),
    ]
}  # fmt: skip
CASES |= {
    f"150 forecasts, horizon 12, τ = 0.1, autoregression of {decay}": partial(
        series, length=150, horizon=12, quantile=0.1, decay=decay
    )
    for decay in (0.0, 0.7)
}
CASES |= {
    f"{length} periods, {size} groups, {shared:.0%} shared, horizon {horizon}": partial(
        panel, length=length, size=size, shared=shared, horizon=horizon
    )
    for length, size, shared, horizon in [(4, 200, 0.0, 1), (30, 20, 0.0, 1), (30, 20, 0.3, 1), (60, 20, 0.3, 4)]
}


def sizes(case: str, runs: int) -> dict[str, float]:
    rng = np.random.default_rng(1)
    levels = [CASES[case](rng) for _ in range(runs)]
    return {test: float(np.mean([run[test] < 0.05 for run in levels])) for test in levels[0]}


if __name__ == "__main__":
    for name in CASES:
        found = sizes(name, int(sys.argv[1]) if sys.argv[1:] else 4000)
        print(name, *(f"{test} {size:.1%}" for test, size in found.items()), sep=" | ", flush=True)
