"""Each method's fit on the last training sample, whose weights and coefficients a comparison shows."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from quantavg.analysis.backtest.splitters import splitter_of
from quantavg.analysis.data.features import Features
from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import fit_method
from quantavg.evaluation.protocols import derive_seed


class FinalFits(NamedTuple):
    """Each method's fit on the last training sample, at one horizon and quantile."""

    design: Design
    quantile: float | None
    title: str
    names: list[str]  # of the columns
    estimators: dict[str, Any]  # by method

    @property
    def coefficients(self) -> dict[str, Floats]:
        """The coefficients of each linear method, the intercept first."""
        linear = {}
        for method, fitted in self.estimators.items():
            if np.shape(getattr(fitted, "coef_", ())) == (len(self.names),) and hasattr(fitted, "intercept_"):
                linear[method] = np.append(fitted.intercept_, fitted.coef_)
        return linear

    @property
    def terms(self) -> list[str]:
        return ["Intercept", *self.names]


def final_fits(designs: list[Design], features: Features) -> Iterator[FinalFits]:
    """Fit each method on the last training sample, for each horizon and quantile."""
    for design in designs:
        task = design.protocol.tasks[-1]
        sample = design.protocol.sample(task)
        seed = derive_seed(design.protocol.seed, task)
        names = features.horizons[design.label.get("horizon", 1)].names(splitter_of(design).choice_of(task))
        fits = {m.name: fit_method(m, sample, quantiles=design.quantiles, seed=seed) for m in design.methods}
        for q, quantile in enumerate(design.quantiles):
            title = f"τ = {quantile:g}" + (f", horizon {design.label['horizon']}" if len(designs) > 1 else "")
            yield FinalFits(design, quantile, title, names, {name: rows[q][0].estimator for name, rows in fits.items()})
