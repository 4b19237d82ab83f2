"""What can be recorded about one fit, by name.

A measure that only some fits need lives in a module of its own, and is named by its path, as `weights.WEIGHTS` is.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats, Ints, check_loss, sample_quantile
from quantavg.evaluation.protocols import Sample


def benchmark_forecast(y: Floats, quantile: float | None) -> float:
    """The forecast without predictors: the training rows' own quantile or, for the mean of a series, its last value."""
    return float(y[-1]) if quantile is None else sample_quantile(y, quantile)


class Fit(NamedTuple):
    """A fitted estimator, with its predictions of the sample's test rows."""

    estimator: Any
    sample: Sample
    quantile: float | None  # None for a forecast of the mean
    predictions: Floats
    order: Ints | None = None  # where a transformer has reordered the columns: each one's place in the data

    def loss(self, residuals: Floats) -> Floats:
        """Mean check loss, or mean squared error, over the first axis."""
        losses = residuals**2 if self.quantile is None else check_loss(residuals, self.quantile)
        return losses.sum(axis=0) / len(losses)

    @property
    def errors(self) -> Floats:
        return self.sample.y_new - self.predictions

    @property
    def residuals(self) -> Floats:
        return self.sample.y - self.estimator.fitted_values_

    def estimation_error(self, new: bool) -> float:
        assert self.sample.truth is not None
        truth = self.sample.truth(self.quantile)
        n = len(self.sample.y)
        errors = truth[n:] - self.predictions if new else truth[:n] - self.estimator.fitted_values_
        return float(np.abs(errors).mean() / 2)


MEASURES: dict[str, Callable[[Fit], Any]] = {
    "loss": lambda fit: fit.loss(fit.errors),
    "benchmark_loss": lambda fit: fit.loss(fit.sample.y_new - benchmark_forecast(fit.sample.y, fit.quantile)),
    "prediction": lambda fit: fit.predictions[0],
    "reversed_loss": lambda fit: fit.loss(-fit.errors),
    "in_sample_loss": lambda fit: fit.loss(fit.residuals),
    "in_sample_reversed_loss": lambda fit: fit.loss(-fit.residuals),
    "estimation_error": lambda fit: fit.estimation_error(True),
    "in_sample_estimation_error": lambda fit: fit.estimation_error(False),
    "candidate_loss": lambda fit: fit.loss(
        fit.sample.y_new[:, None] - fit.estimator.predict_candidates(fit.sample.X_new)
    ),
    "grid_loss": lambda fit: fit.loss(fit.sample.y_new[:, None] - fit.estimator.predict_grid(fit.sample.X_new)),
    "least_candidate_loss": lambda fit: MEASURES["candidate_loss"](fit).min(keepdims=True),
}
SHARED = ("candidate_loss", "grid_loss", "benchmark_loss")  # the first variant's stands for all


def measure(name: str, fits: list[Fit]) -> list[Any]:
    """Compute a measure for each variant of one fit. A name that ends in an underscore is a fitted attribute."""
    if name.endswith("_"):
        return [getattr(fit.estimator, name) for fit in fits]
    if name in SHARED:
        return [MEASURES[name](fits[0])] * len(fits)
    return [MEASURES[name](fit) for fit in fits]
