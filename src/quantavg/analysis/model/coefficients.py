"""A fitted model's coefficients with their errors."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from quantavg.analysis.backtest.postprocessing import PostProcessor
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.analysis.model.panel_errors import two_way_spread, unidentified_within
from quantavg.analysis.model.training import Training
from quantavg.errors import WARNING, plural, typed
from quantavg.methods.draws import bootstrap_spread, fitted_coefficients
from quantavg.methods.identification import dependent_columns, tie_warnings
from quantavg.methods.resampling import BootstrapResult, coefficient_table
from quantavg.methods.validation import generator

SECONDS = 5  # for all draws of one table or picture, by the method's rough cost
FEWEST_DRAWS, MOST_DRAWS = 50, 1000
RARE = 10  # rows of a baseline


def linear_methods(fitted: FittedMethods) -> list[str]:
    """The names of the fitted methods that have a coefficient for each term."""
    shape = (len(fitted.terms),)
    return [name for name, fits in fitted.methods.items() if np.shape(getattr(fits.each[0], "coef_", ())) == shape]


def _unidentified(training: Training, fitted: FittedMethods, *, intercept: bool) -> dict[int, str]:
    """The columns that earlier ones account for, and those that the dummies do, wherever those stand."""
    matrix, X = training.features.horizons[fitted.horizon], fitted.sample.X
    order = np.argsort([not matrix.terms[j].category for j in training.choice(fitted.horizon).columns], kind="stable")
    after_dummies = dependent_columns(X[:, order], [fitted.terms[j] for j in order], intercept=intercept)
    return {int(order[at]): why for at, why in after_dummies.items()} | dependent_columns(
        X, fitted.terms, intercept=intercept
    )


def _rare_baselines(training: Training, fitted: FittedMethods) -> Iterator[str]:
    """Warn of categories that are all set against a few rows."""
    matrix, columns = training.features.horizons[fitted.horizon], training.choice(fitted.horizon).columns
    terms, sizes = [matrix.terms[j] for j in columns], fitted.sample.X.sum(axis=0)
    for name in dict.fromkeys(term.variable.column for term in terms if term.category):
        pairs = zip(terms, sizes, strict=True)
        counts = Counter(
            {term.category: int(size) for term, size in pairs if term.variable.column == name and not term.lag}
        )
        usual, most = counts.most_common(1)[0]
        if (rows := len(fitted.sample.y) - counts.total()) < min(RARE, most):
            yield (
                f"{WARNING}the baseline of {name!r} has {plural(rows, 'row')}, so the errors of its dummies and of the "
                f"intercept are unreliable. For another, add {typed('category', f'{name}={usual}')}"
            )


def with_errors(
    training: Training, fitted: FittedMethods, method: str, estimator: Any, *, tables: int
) -> BootstrapResult:
    """Bootstrap one estimator's coefficients, in its share of the time for so many `tables`.

    It resamples rows, whole groups where there are any, blocks of a series, or in a panel both groups and blocks.
    """
    sample, settings, rng = fitted.sample, fitted.settings, generator(fitted.settings.seed)
    n, p = sample.X.shape
    cost = next(chosen for chosen in settings.chosen_methods if chosen.name == method).seconds(
        n=n, p=p, quantiles=tables
    )
    draws = int(np.clip(round(SECONDS / cost, -1), FEWEST_DRAWS, MOST_DRAWS))
    groups = sample.groups if sample.groups is not None and np.ptp(sample.groups) > 0 else None
    notes = []
    if settings.time and groups is not None:
        periods, each = training.training_periods(fitted.horizon), max(draws // 4, FEWEST_DRAWS)
        spread = two_way_spread(estimator, sample, periods, overlap=2 * fitted.horizon - 1, draws=each, rng=rng)
        unidentified = unidentified_within(sample, fitted.terms)
        notes = [
            "Removing the groups' effects biases the coefficient of the target's own past down, by about 1 / periods."
        ]
    else:
        block = min(max(round(n ** (1 / 3)), 2 * fitted.horizon), n // 2) if settings.time else None
        spread = bootstrap_spread(
            estimator, sample.X, sample.y, draws=draws, groups=groups, block=block, weights=sample.weights, rng=rng
        )
        unidentified = _unidentified(training, fitted, intercept=getattr(estimator, "fit_intercept", True))
    estimate = fitted_coefficients(estimator, sample.X, sample.y, weights=sample.weights)
    terms = ["Intercept", *fitted.terms]
    result = coefficient_table(estimator, estimate, spread, terms=terms, unidentified=unidentified, level=0.95)
    notes += [*tie_warnings(estimator, sample.X, sample.y, estimate), *_rare_baselines(training, fitted)]
    return BootstrapResult(table=result.table, notes=(*result.notes, *notes))


def calibrated_tables(training: Training, fitted: FittedMethods, method: str) -> Iterator[BootstrapResult]:
    """A method's table of coefficients at each quantile, with any calibration shift in the intercept."""
    estimators = fitted.methods[method].each
    for q, estimator in enumerate(estimators):
        result = with_errors(training, fitted, method, estimator, tables=len(estimators))
        if fitted.errors is not None:
            shifts = PostProcessor(fitted.settings, fitted.sample.weights).shifts(fitted.errors[:, q], q)
            result.table.loc[0, ["estimate", "lower", "upper"]] += shifts[list(fitted.methods).index(method), 0]
        yield result
