"""What can be recorded about one fit, by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats, check_loss, sample_quantile
from quantavg.evaluation.protocols import Sample


class Fit(NamedTuple):
    estimator: Any
    sample: Sample
    quantile: float | None  # None for a forecast of the mean
    predictions: Floats
    shortfall: Floats | float = np.nan
    held_out: Floats | float = np.nan  # the training rows' predictions from fits without them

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

    @property
    def constant(self) -> float:
        """The training rows' quantile; for the mean, the last value."""
        y = self.sample.y
        return float(y[-1]) if self.quantile is None else sample_quantile(y, self.quantile)

    def estimation_error(self, new: bool) -> float:
        assert self.sample.truth is not None
        truth = self.sample.truth(self.quantile)
        n = len(self.sample.y)
        errors = truth[n:] - self.predictions if new else truth[:n] - self.estimator.fitted_values_
        return float(np.abs(errors).mean() / 2)


def _end_line_loss(fit: Fit) -> Floats:
    from quantavg.methods.end_lines import continuation  # planning a run needs no estimator

    return fit.loss(fit.errors - continuation(fit.estimator, fit.sample.X_new))


MEASURES: dict[str, Callable[[Fit], Any]] = {
    "loss": lambda fit: fit.loss(fit.errors),
    "benchmark_loss": lambda fit: fit.loss(fit.sample.y_new - fit.constant),
    "violation": lambda fit: np.count_nonzero(fit.errors < 0) / len(fit.predictions),
    "prediction": lambda fit: fit.predictions[0],
    "predictions": lambda fit: fit.predictions + fit.sample.effects,
    "shortfalls": lambda fit: fit.shortfall + fit.sample.effects,
    "held_out": lambda fit: fit.held_out,
    "reversed_loss": lambda fit: fit.loss(-fit.errors),
    "end_line_loss": _end_line_loss,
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
