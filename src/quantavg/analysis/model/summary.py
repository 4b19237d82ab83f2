"""A fitted model's coefficients with their errors, and its weights."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from quantavg.analysis.backtest.postprocessing import PostProcessor
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.methods.resampling import BootstrapResult, bootstrap

SECONDS = 5  # for all draws of one table or picture, by the method's rough cost
FEWEST_DRAWS, MOST_DRAWS = 50, 1000


def linear_methods(fitted: FittedMethods) -> list[str]:
    """The names of the fitted methods that have a coefficient for each term."""
    shape = (len(fitted.terms),)
    return [name for name, fits in fitted.methods.items() if np.shape(getattr(fits.each[0], "coef_", ())) == shape]


def with_errors(fitted: FittedMethods, method: str, estimator: Any, *, tables: int) -> BootstrapResult:
    """Bootstrap one estimator's coefficients, in its share of the time for so many `tables`.

    It resamples whole groups where there are any, and blocks of a single series.
    """
    sample, settings = fitted.sample, fitted.settings
    n, p = sample.X.shape
    cost = next(chosen for chosen in settings.chosen_methods if chosen.name == method).seconds(
        n=n, p=p, quantiles=tables
    )
    grouped = sample.groups is not None and np.ptp(sample.groups) > 0
    block = min(max(round(n ** (1 / 3)), 2 * fitted.horizon), n // 2) if settings.time and not grouped else None
    result = bootstrap(
        estimator,
        sample.X,
        sample.y,
        draws=int(np.clip(round(SECONDS / cost, -1), FEWEST_DRAWS, MOST_DRAWS)),
        groups=sample.groups if grouped else None,
        block=block,
        random_state=settings.seed,
    )
    names = dict(zip(result.table["term"], ["Intercept", *fitted.terms], strict=True))
    notes = (re.sub(r"\bx\d+\b", lambda found: names[found[0]], note) for note in result.notes)
    return BootstrapResult(table=result.table.assign(term=list(names.values())), notes=tuple(notes))


def calibrated_tables(fitted: FittedMethods, method: str) -> Iterator[BootstrapResult]:
    """A method's table of coefficients at each quantile, with any calibration shift in the intercept."""
    estimators = fitted.methods[method].each
    for q, estimator in enumerate(estimators):
        result = with_errors(fitted, method, estimator, tables=len(estimators))
        if fitted.errors is not None:
            shifts = PostProcessor(fitted.settings).shifts(fitted.errors[:, q], q)
            result.table.loc[0, ["estimate", "lower", "upper"]] += shifts[list(fitted.methods).index(method), 0]
        yield result


def weights_text(estimator: Any, terms: list[str]) -> list[str]:
    """Lines on what an average rests on; none for another estimator."""
    if hasattr(estimator, "subset_size_"):
        return [f"Equal weights on {len(estimator.weights_)} models of {estimator.subset_size_} predictor(s) each."]
    if not hasattr(estimator, "weights_"):
        return []
    models = [f"the curve of {term}" for term in terms]
    if hasattr(estimator, "candidates_"):
        models = [_model_name([terms[j] for j in columns]) for columns in estimator.candidates_]
    pairs = zip(estimator.weights_, models, strict=True)
    return ["Weights:", *(f"  {weight:6.3f}  {model}" for weight, model in pairs if abs(weight) >= 5e-4)]


def _model_name(terms: list[str]) -> str:
    if len(terms) > 4:
        return f"{len(terms)} predictors, from {terms[0]} to {terms[-1]}"
    return " + ".join(terms) or "the intercept alone"
