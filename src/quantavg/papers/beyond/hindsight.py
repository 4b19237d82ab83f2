"""Measures for the theorems: a fit's expected loss, and that of the best weights or subset size in hindsight.

The errors of the quantile processes are standard normal, so a prediction's expected check loss has a closed form, and
no outcome's noise enters. Each measure has the shape (quantiles, labels).
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from quantavg.arrays import Floats, check_loss

if TYPE_CHECKING:
    from quantavg.evaluation.fitting import FittedTask
    from quantavg.evaluation.measures import Fit

EXPECTED, BEST, TRUE_LOSS = (f"{__name__}.{name}" for name in ("expected", "best", "true_loss"))


def normal_check_loss(miss: Floats, quantile: float) -> Floats:
    """The expected check loss of a prediction that lies `miss` above the mean of a standard normal outcome."""
    from scipy.special import ndtr

    return np.exp(-(miss**2) / 2) / np.sqrt(2 * np.pi) + miss * (ndtr(miss) - quantile)


def _halves(fit: "Fit") -> tuple[slice, slice]:
    """The new rows that choose the best weights, and those that score them. On the training rows the loss is exact."""
    count = len(fit.sample.y_new)
    return (slice(None), slice(None)) if count == len(fit.sample.y) else (slice(count // 2), slice(count // 2, None))


def _truth(fit: "Fit", quantile: float | None = None) -> Floats:
    assert fit.sample.truth is not None
    return fit.sample.truth(quantile)[len(fit.sample.y) :]


def _score(fit: "Fit", predictions: Floats) -> float:
    if fit.quantile is None:  # the new rows hold the true mean
        return float(np.mean((predictions - fit.sample.y_new) ** 2))
    return float(normal_check_loss(predictions - _truth(fit), fit.quantile)[_halves(fit)[1]].mean())


def best_weights(candidates: Floats, means: Floats, quantile: float | None, *, sum_to_one: bool) -> Floats:
    """The weights in [0, 1] with the least expected check loss, or squared error. Both are smooth and convex."""
    from scipy.optimize import LinearConstraint, minimize
    from scipy.special import ndtr

    def loss(weights: Floats) -> tuple[float, Floats]:
        miss = candidates @ weights - means
        values = miss**2 if quantile is None else normal_check_loss(miss, quantile)
        slopes = 2 * miss if quantile is None else ndtr(miss) - quantile
        return 100 * values.mean(), 100 * slopes @ candidates / len(miss)

    count = candidates.shape[1]
    limits = {"bounds": [(0, 1)] * count, "constraints": [LinearConstraint(np.ones(count), 1, 1)] * sum_to_one}
    options = {"ftol": 1e-10, "maxiter": 1000}
    return minimize(loss, np.full(count, 1 / count), jac=True, method="SLSQP", options=options, **limits).x


def _best_predictions(fit: "Fit") -> Floats:
    estimator, X, choosing = fit.estimator, fit.sample.X_new, _halves(fit)[0]
    if fit.quantile is None:
        candidates = estimator.predict_candidates(X)
        return candidates @ best_weights(candidates, fit.sample.y_new, None, sum_to_one=True)
    means = _truth(fit)[choosing]
    if hasattr(estimator, "subset_size_"):
        slopes, intercepts = estimator._by_size
        by_size = X @ slopes.T + intercepts
        return by_size[:, normal_check_loss(by_size[choosing] - means[:, None], fit.quantile).sum(axis=0).argmin()]
    candidates = X @ estimator.candidate_coef_.T + estimator.candidate_intercept_
    sum_to_one = getattr(estimator, "sum_to_one", True)
    return candidates @ best_weights(candidates[choosing], means, fit.quantile, sum_to_one=sum_to_one)


def _each(task: "FittedTask", value: Callable[["Fit"], float]) -> Floats:
    return np.array([[value(fit) for fit in row] for row in task.fits])


def expected(task: "FittedTask") -> Floats:
    """The fit's own expected loss."""
    return _each(task, lambda fit: _score(fit, fit.predictions))


def best(task: "FittedTask") -> Floats:
    """That of the best average of the same fitted candidates or, for CSA, of the best subset size."""
    return _each(task, lambda fit: _score(fit, _best_predictions(fit)))


def true_loss(task: "FittedTask") -> Floats:
    """The true quantile's mean check loss on the new rows."""
    return _each(task, lambda fit: check_loss(fit.sample.y_new - _truth(fit, fit.quantile), fit.quantile or 0.5).mean())
