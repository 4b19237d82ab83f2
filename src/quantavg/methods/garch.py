"""The usual rival for Value-at-Risk: GJR-GARCH(1, 1) with filtered historical simulation."""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from quantavg.arrays import Floats

PATHS = 5000


class FilteredGarch:
    """A constant mean and GJR variance, fitted by `arch` to the target's own past. It uses no predictor.

    Future shocks are the standardised residuals: all of them for one period ahead, and paths drawn from them for more.
    """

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
        self.outcomes_ = self._outcomes(later)
        return self

    def after(self, later: Floats) -> Self:
        """A copy that has seen those further values, without a new fit."""
        twin = copy(self)
        twin.outcomes_ = self._outcomes(later)
        return twin

    def _following(self, error: Floats, variance: Floats) -> Floats:
        omega, alpha, gamma, beta = self._recursion
        return np.maximum(omega + (alpha + gamma * (error < 0)) * error**2 + beta * variance, 0.0)

    def _outcomes(self, later: Floats | None) -> Floats:
        if self._scale == 0:
            return np.array([[self._level * (self.horizon if self.aggregate == "sum" else 1)]])
        shocks, variance = self._shocks[None], self._variance
        if self.horizon > 1:
            shocks = np.random.default_rng(self.random_state).choice(self._shocks, (self.horizon, PATHS))
        for values in () if later is None else later.T[..., None]:
            variance = np.where(
                np.isnan(values), variance, self._following(values / self._scale - self._mean, variance)
            )
        path = []
        for shock in shocks:
            error = np.sqrt(variance) * shock
            path.append(self._scale * (self._mean + error))
            variance = self._following(error, variance)
        return {None: path[-1], "sum": np.sum(path, axis=0), "mean": np.mean(path, axis=0)}[self.aggregate]

    def predict_quantiles(self, X: Floats, quantiles: Sequence[float]) -> Floats:
        """The forecast quantiles, of shape (n_quantiles, n_samples)."""
        return np.quantile(self.outcomes_, quantiles, axis=1) * np.ones(len(X))
