"""The usual rival for Value-at-Risk: GJR-GARCH(1, 1) with filtered historical simulation."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import lru_cache
from typing import Self

import numpy as np

from quantavg.arrays import Floats

MOST_PATHS, MOST_SHOCKS = 2**17, 2**22  # the second for all periods together


@lru_cache(maxsize=2)
def _even_draws(horizon: int, seed: int | None) -> Floats:
    """Scrambled Sobol points, with a row for each period. They cover the paths far more evenly than random ones."""
    from scipy.stats.qmc import Sobol

    power = int(np.log2(min(MOST_PATHS, MOST_SHOCKS / horizon)))
    return np.ascontiguousarray(Sobol(horizon, seed=seed).random_base2(power).T)


class FilteredGarch:
    """A constant mean and GJR variance, fitted by `arch` to the target's own past. It uses no predictor.

    Future shocks are the standardised residuals: all of them for one period ahead, and paths drawn from them for more.
    """

    _later: Floats | None = None

    def __init__(self, *, horizon: int = 1, aggregate: str | None = None, random_state: int | None = None) -> None:
        self.horizon = horizon
        self.aggregate = aggregate
        self.random_state = random_state

    def fit(self, X: Floats, y: Floats, history: Floats, later: Floats | None = None) -> Self:
        """Fit to `history`, the one-period target up to and including the origin.

        `later` has a row for each forecast: the values since then, which update the variance but not the parameters.
        """
        from arch.univariate import GARCH, ConstantMean

        self._scale, self._level = history.std(), history[0]
        if self._scale > 0:
            model = ConstantMean(history / self._scale, volatility=GARCH(p=1, o=1, q=1), rescale=False)
            fitted = model.fit(disp="off", show_warning=False)
            self._mean, *self._recursion = fitted.params
            residuals, spread = np.asarray(fitted.resid), np.asarray(fitted.conditional_volatility)
            self._shocks = residuals / spread
            self._variance = self._following(residuals[-1:, None], spread[-1:, None] ** 2)
        self._later = later
        return self

    def after(self, later: Floats) -> Self:
        """A copy that has seen those further values, without a new fit."""
        twin = copy(self)
        twin._later = later
        return twin

    def _following(self, error: Floats, variance: Floats) -> Floats:
        omega, alpha, gamma, beta = self._recursion
        return np.maximum(omega + (alpha + gamma * (error < 0)) * error**2 + beta * variance, 0.0)

    def _outcomes(self) -> Iterator[Floats]:
        """The equally likely outcomes of each forecast."""
        shocks, variances = self._shocks[None], self._variance
        if self.horizon > 1:
            ranks = _even_draws(self.horizon, self.random_state) * len(self._shocks)
            shocks = np.sort(self._shocks)[ranks.astype(np.intp)]
        for values in () if self._later is None else self._later.T[..., None]:
            following = self._following(values / self._scale - self._mean, variances)
            variances = np.where(np.isnan(values), variances, following)
        omega, alpha, gamma, beta = self._recursion
        growth = np.maximum((alpha + gamma * (shocks < 0)) * shocks**2 + beta, 0.0)
        for variance in variances:
            total = 0.0
            for shock, factor in zip(shocks, growth, strict=True):
                error = np.sqrt(variance) * shock
                total, variance = total + error, omega + factor * variance
            mean = self._mean + (total / self.horizon if self.aggregate else error)
            yield self._scale * mean * (self.horizon if self.aggregate == "sum" else 1)

    def predict_quantiles(self, X: Floats, quantiles: Sequence[float]) -> Floats:
        """The forecast quantiles, of shape (n_quantiles, n_samples)."""
        if self._scale == 0:
            return np.full((len(quantiles), len(X)), self._level * (self.horizon if self.aggregate == "sum" else 1))
        return np.array([np.quantile(outcomes, quantiles) for outcomes in self._outcomes()]).T * np.ones(len(X))
