"""The usual rival for Value-at-Risk: GJR-GARCH(1, 1) with filtered historical simulation."""

from collections.abc import Sequence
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
        """`history` is the one-period target, up to and including the origin.

        `later` has a row for each forecast: the values since then, which update the variance but not the parameters.
        """
        from arch.univariate import GARCH, ConstantMean

        scale = history.std()
        if scale == 0:
            self.outcomes_ = np.array([[history[0] * (self.horizon if self.aggregate == "sum" else 1)]])
            return self
        model = ConstantMean(history / scale, volatility=GARCH(p=1, o=1, q=1), rescale=False)
        fitted = model.fit(disp="off", show_warning=False)
        mean, omega, alpha, gamma, beta = fitted.params

        def following(error: Floats, variance: Floats) -> Floats:
            return np.maximum(omega + (alpha + gamma * (error < 0)) * error**2 + beta * variance, 0.0)

        residuals, spread = np.asarray(fitted.resid), np.asarray(fitted.conditional_volatility)
        shocks = (residuals / spread)[None]
        if self.horizon > 1:
            shocks = np.random.default_rng(self.random_state).choice(shocks[0], (self.horizon, PATHS))
        variance = following(residuals[-1:, None], spread[-1:, None] ** 2)
        for values in () if later is None else later.T[..., None]:
            variance = np.where(np.isnan(values), variance, following(values / scale - mean, variance))
        path = []
        for shock in shocks:
            error = np.sqrt(variance) * shock
            path.append(scale * (mean + error))
            variance = following(error, variance)
        self.outcomes_ = {None: path[-1], "sum": np.sum(path, axis=0), "mean": np.mean(path, axis=0)}[self.aggregate]
        return self

    def predict_quantiles(self, X: Floats, quantiles: Sequence[float]) -> Floats:
        """Of shape (n_quantiles, n_samples)."""
        return np.quantile(self.outcomes_, quantiles, axis=1) * np.ones(len(X))
