"""Run a method on one task of a design.

Every stored fit's hash covers this module and all that it imports, so it imports nothing that only some fits need.
Designs and methods are read as data, and their values are hashed.
"""

from dataclasses import replace
from functools import cache
from inspect import signature
from itertools import chain
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, NamedTuple

from quantavg.arrays import Floats, stacked
from quantavg.evaluation.estimators import Solvers, maker_of
from quantavg.evaluation.measures import Fit, measure
from quantavg.evaluation.protocols import Sample, derive_seed
from quantavg.regressors import QuantileFits, check_predictions

if TYPE_CHECKING:
    from quantavg.evaluation.designs import Design
    from quantavg.evaluation.method import Method, Quantiles

COMPILED = Solvers()


class FittedTask(NamedTuple):
    """A method's fits on one sample. A measure that is named by its path is a function of this."""

    method: "Method"
    sample: Sample
    seed: int
    solvers: Solvers
    fits: list[list[Fit]]  # for each quantile and label


@cache
def _further_parts(kind: Any) -> list[str]:
    """The parts of a sample, beside X and y, that a class's `fit` takes."""
    return [part for part in ("groups", "history", "later") if part in signature(kind.fit).parameters]


def fit_quantiles(
    method: "Method", sample: Sample, *, quantiles: "Quantiles", seed: int, solvers: Solvers = COMPILED
) -> QuantileFits:
    """Fit a method to the sample's training rows, at each quantile."""
    make = maker_of(method.estimator, method.options)

    def fitted(quantile: float | None) -> Any:
        estimator = make(quantile, seed, solvers)
        parts = {} if sample.weights is None else {"sample_weight": sample.weights}
        if isinstance(method.estimator, str):  # an object is fitted as scikit-learn would, on X and y
            parts |= {part: getattr(sample, part) for part in _further_parts(estimator.__class__)}
        estimator.fit(sample.X, sample.y, **parts)
        return estimator

    return QuantileFits.of(fitted, quantiles, may_share=make.ours)


def fit_method(
    method: "Method", sample: Sample, *, quantiles: "Quantiles", seed: int, solvers: Solvers = COMPILED
) -> list[list[Fit]]:
    """Fit a method and predict the sample's test rows, with one `Fit` for each quantile and label."""
    if method.transformer:
        return [_fits_in_order(method, sample, quantile, seed=seed, solvers=solvers) for quantile in quantiles]
    fitted = fit_quantiles(method, sample, quantiles=quantiles, seed=seed, solvers=solvers)
    if method.variants:
        fits = [
            _variant_fits(method, estimator, sample, q) for q, estimator in zip(quantiles, fitted.each, strict=True)
        ]
    else:
        rows = zip(fitted.each, quantiles, fitted.predict(sample.X_new), strict=True)
        fits = [[Fit(estimator, sample, quantile, predictions)] for estimator, quantile, predictions in rows]
    for fit in chain(*fits):
        check_predictions(fit.predictions, method=method.name, quantile=fit.quantile, rows=len(sample.y))
    return fits


def _fits_in_order(
    method: "Method", sample: Sample, quantile: float | None, *, seed: int, solvers: Solvers
) -> list[Fit]:
    """Fit on the columns in the order that the method's transformer gives them at this quantile."""
    ordering = maker_of(method.transformer, method.transformer_options)(quantile, seed, solvers).fit(sample.X, sample.y)
    ordered = replace(sample, X=ordering.transform(sample.X), X_new=ordering.transform(sample.X_new))
    (fits,) = fit_method(replace(method, transformer=None), ordered, quantiles=(quantile,), seed=seed, solvers=solvers)
    return [fit._replace(order=ordering.order_) for fit in fits]


def _variant_fits(method: "Method", estimator: Any, sample: Sample, quantile: float | None) -> list[Fit]:
    twins = [estimator.revised(**options) if options else estimator for options in method.variants.values()]
    pairs = zip(twins, estimator.predict_revisions(sample.X_new, twins), strict=True)
    return [Fit(twin, sample, quantile, predictions) for twin, predictions in pairs]


_function_at = cache(resolve_name)


def run_task(design: "Design", method: "Method", task: int, solvers: Solvers = COMPILED) -> dict[str, Floats]:
    """Fit a method on one sample, and return each measure as an array of shape (quantiles, labels, ...)."""
    sample = design.protocol.sample(task)
    seed = derive_seed(design.protocol.seed, task)
    if method.reseed:
        seed = derive_seed(seed, method.reseed)
    fits = fit_method(method, sample, quantiles=design.quantiles_of(method), seed=seed, solvers=solvers)
    measures = {}
    for name in design.measures_of(method):
        if "." in name:
            measures[name] = _function_at(name)(FittedTask(method, sample, seed, solvers, fits))
        else:
            measures[name] = stacked([measure(name, row) for row in fits])
    return measures
