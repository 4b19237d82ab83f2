"""The methods of a prediction, fitted on one training sample."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from quantavg.analysis.adjusting import Adjuster, Forecasts, with_given
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import SolverError
from quantavg.evaluation.fitting import fit_method, tail_levels, tail_mean
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import Sample
from quantavg.results.cells import number


class NewRows(NamedTuple):
    """What is known of the rows to predict."""

    X: Floats
    given: Floats  # the user's own forecasts, one row for each
    effects: Floats | float = 0.0  # of their groups
    later: Floats | None = None  # a series' values since the fit


class Estimators(NamedTuple):
    """One method at several quantiles."""

    quantiles: tuple[float, ...]
    each: list[Any]
    shared: bool  # one fit serves all of them

    @classmethod
    def of(cls, method: Method, sample: Sample, quantiles: tuple[float, ...], seed: int) -> Self:
        each = [fit.estimator for (fit,) in fit_method(method, sample, quantiles=quantiles, seed=seed)]
        return cls(quantiles, each, method.template is None and hasattr(each[0], "predict_quantiles"))

    def predict(self, new: NewRows) -> Floats:
        """A row for each quantile."""
        first = self.each[0]
        if new.later is not None and hasattr(first, "after"):
            first = first.after(new.later[None])
        if self.shared:
            values = first.predict_quantiles(new.X, list(self.quantiles))
        else:
            values = np.array([np.ravel(estimator.predict(new.X)) for estimator in self.each])
        if not np.isfinite(values).all():
            raise SolverError(
                "A prediction is no finite number. Look for values of extreme size in the rows to predict."
            )
        return values + new.effects


@dataclass(frozen=True, kw_only=True)
class Fitted:
    settings: AnalysisSettings
    horizon: int
    sample: Sample  # in a panel, without the groups' effects, which it has for every group
    terms: list[str]
    methods: dict[str, Estimators]
    tails: dict[str, list[Estimators]]  # for each quantile, if shortfalls are asked for
    errors: Floats | None  # what calibration and COMBINED go by
    notes: list[str]

    @classmethod
    def of(cls, settings: AnalysisSettings, horizon: int, sample: Sample, **fields: Any) -> Self:
        quantiles, methods, seed = settings.chosen_quantiles, settings.methods_at(horizon), settings.seed
        levels = list(map(tail_levels, quantiles)) if settings.shortfall else []
        return cls(
            settings=settings,
            horizon=horizon,
            sample=sample,
            methods={method.name: Estimators.of(method, sample, quantiles, seed) for method in methods},
            tails={method.name: [Estimators.of(method, sample, own, seed) for own in levels] for method in methods},
            **fields,
        )

    def predict(self, new: NewRows) -> pd.DataFrame:
        """A column for each quantile, and then for each shortfall."""
        settings, quantiles = self.settings, self.settings.chosen_quantiles
        values, shortfalls = np.full((2, len(self.methods), len(quantiles), len(new.X)), np.nan)
        for m, (name, estimators) in enumerate(self.methods.items()):
            values[m] = np.sort(estimators.predict(new), axis=0)
            for q, tail in enumerate(self.tails[name]):
                shortfalls[m, q] = tail_mean(quantiles[q], values[m, q], tail.predict(new))
        made = with_given(Forecasts(values, shortfalls), new.given, settings)
        if self.errors is not None:
            made = Adjuster(settings)(made, self.errors)
        own = -1 if settings.combined else 0
        columns = {f"q{number(quantile)}": made.values[own, q] for q, quantile in enumerate(quantiles)}
        if settings.shortfall:
            columns |= {f"es{number(quantile)}": made.shortfalls[own, q] for q, quantile in enumerate(quantiles)}
        return pd.DataFrame(columns)
