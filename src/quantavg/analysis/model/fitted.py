"""The methods of a prediction, fitted on one training sample."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from quantavg.analysis.backtest.postprocessing import Forecasts, PostProcessor, with_given
from quantavg.analysis.backtest.recorded import tail_levels, tail_mean
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.evaluation.fitting import fit_quantiles
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import Sample
from quantavg.regressors import QuantileFits, check_predictions
from quantavg.results.cells import number


class NewRows(NamedTuple):
    """The predictors of the rows to predict, and what else is known of them."""

    X: Floats
    given: Floats  # the user's own forecasts, one row for each
    effects: Floats | float = 0.0  # of their groups
    later: Floats | None = None  # a series' values since the fit


@dataclass(frozen=True, kw_only=True)
class FittedMethods:
    """A model's methods, fitted on one training sample, with the errors that calibrate and combine them."""

    settings: AnalysisSettings
    horizon: int
    sample: Sample  # in a panel, without the groups' effects, which it has for every group
    terms: list[str]
    methods: dict[str, QuantileFits]
    tails: dict[str, list[QuantileFits]]  # for each quantile, if shortfalls are asked for
    errors: Floats | None  # what calibration and COMBINED go by
    notes: list[str]

    @classmethod
    def of(cls, settings: AnalysisSettings, horizon: int, sample: Sample, **fields: Any) -> Self:
        quantiles, methods, seed = settings.chosen_quantiles, settings.methods_at(horizon), settings.seed
        levels = list(map(tail_levels, quantiles)) if settings.shortfall else []

        def fit(method: Method, at: tuple[float, ...]) -> QuantileFits:
            return fit_quantiles(method, sample, quantiles=at, seed=seed)

        return cls(
            settings=settings,
            horizon=horizon,
            sample=sample,
            methods={method.name: fit(method, quantiles) for method in methods},
            tails={method.name: [fit(method, grid) for grid in levels] for method in methods},
            **fields,
        )

    def _predictions(self, method: str, fits: QuantileFits, new: NewRows) -> Floats:
        values = fits.predict(new.X, new.later) if len(new.X) else np.empty((len(fits.quantiles), 0))
        check_predictions(values, method=method, quantile=None, rows=len(self.sample.y))
        return values + new.effects

    def predict(self, new: NewRows) -> pd.DataFrame:
        """Predict the rows, with a column for each quantile and then for each shortfall."""
        settings, quantiles = self.settings, self.settings.chosen_quantiles
        values, shortfalls = np.full((2, len(self.methods), len(quantiles), len(new.X)), np.nan)
        for m, (name, estimators) in enumerate(self.methods.items()):
            values[m] = np.sort(self._predictions(name, estimators, new), axis=0)
            for q, tail in enumerate(self.tails[name]):
                shortfalls[m, q] = tail_mean(quantiles[q], values[m, q], self._predictions(name, tail, new))
        made = with_given(Forecasts(values, shortfalls), new.given, settings)
        if self.errors is not None:
            made = PostProcessor(settings, self.sample.weights)(made, self.errors)
        member = -1 if settings.combined else 0
        columns = {f"q{number(quantile)}": made.values[member, q] for q, quantile in enumerate(quantiles)}
        if settings.shortfall:
            columns |= {f"es{number(quantile)}": made.shortfalls[member, q] for q, quantile in enumerate(quantiles)}
        return pd.DataFrame(columns)
