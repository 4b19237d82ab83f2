"""Run a method on one task of a design."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from inspect import signature
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError, suggest
from quantavg.evaluation.catalogue import QR
from quantavg.evaluation.designs import Design
from quantavg.evaluation.measures import Fit, measure
from quantavg.evaluation.method import Method, Quantiles
from quantavg.evaluation.protocols import Sample, derive_seed
from quantavg.regressors import QuantileFits, check_predictions, quantile_options
from quantavg.solvers.interface import Solver


class Solvers(NamedTuple):
    """Back ends for the estimators that have these options."""

    solver: str | Solver = "simplex"
    weight_solver: str | Solver | None = None


COMPILED = Solvers()
TAIL_GRID = 10  # quantiles behind an expected shortfall
_ROOTS = (np.arange(TAIL_GRID) + 0.5) / TAIL_GRID


@cache
def _load(path: str) -> tuple[type, frozenset[str], tuple[str, ...]]:
    """The class, its options, and the further parts of a sample that its `fit` takes."""
    module, name = path.rsplit(".", 1)
    kind = getattr(import_module(module), name)
    parts = tuple(part for part in ("groups", "history", "later") if part in signature(kind.fit).parameters)
    return kind, frozenset(signature(kind).parameters), parts


def _build(path: str, offered: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
    kind, accepted, _ = _load(path)
    unknown = sorted(options.keys() - accepted)
    if unknown:
        raise InputError(f"{kind.__name__} has no option {unknown[0]!r}. {suggest(unknown[0], sorted(accepted))}")
    if not path.startswith("quantavg."):
        offered = {"quantile": offered["quantile"], "random_state": offered["random_state"] % 2**32}
    return kind(**{name: value for name, value in offered.items() if name in accepted} | dict(options))


def _fitted(method: Method, sample: Sample, offered: Mapping[str, Any]) -> Any:
    weighting = {} if sample.weights is None else {"sample_weight": sample.weights}
    if method.template is None:
        parts = {part: getattr(sample, part) for part in _load(method.estimator)[2]}
        return _build(method.estimator, offered, method.options).fit(sample.X, sample.y, **parts, **weighting)
    from sklearn.base import clone

    unseeded = [
        path for path, value in method.template.get_params().items() if path.endswith("random_state") and value is None
    ]
    options = dict.fromkeys(unseeded, offered["random_state"] % 2**32)
    options |= dict.fromkeys(quantile_options(method.template), offered["quantile"])
    regressor = clone(method.template).set_params(**options)
    regressor.fit(sample.X, sample.y, **weighting)
    return regressor


def _offered(quantile: float | None, seed: int, solvers: Solvers) -> dict[str, object]:
    """The options that a class gets if it takes them."""
    return {"quantile": 0.5 if quantile is None else quantile, "random_state": seed, **solvers._asdict()}


def fit_quantiles(
    method: Method, sample: Sample, *, quantiles: Quantiles, seed: int, solvers: Solvers = COMPILED
) -> QuantileFits:
    """Fit a method to the sample's training rows, at each quantile."""
    return QuantileFits.of(
        lambda quantile: _fitted(method, sample, _offered(quantile, seed, solvers)),
        quantiles,
        may_share=method.template is None,
    )


def fit_method(
    method: Method, sample: Sample, *, quantiles: Quantiles, seed: int, solvers: Solvers = COMPILED
) -> list[list[Fit]]:
    """Fit a method and predict the sample's test rows, with one `Fit` for each quantile and label."""
    if method.transformer:  # it depends on the quantile
        fits = []
        for quantile in quantiles:
            transformer = _build(method.transformer, _offered(quantile, seed, solvers), method.transformer_options)
            transformer.fit(sample.X, sample.y)
            ordered = replace(sample, X=transformer.transform(sample.X), X_new=transformer.transform(sample.X_new))
            plain = replace(method, transformer=None)
            fits += fit_method(plain, ordered, quantiles=(quantile,), seed=seed, solvers=solvers)
        return fits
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


def _variant_fits(method: Method, estimator: Any, sample: Sample, quantile: float | None) -> list[Fit]:
    twins = [estimator.revised(**options) if options else estimator for options in method.variants.values()]
    pairs = zip(twins, estimator.predict_revisions(sample.X_new, twins), strict=True)
    return [Fit(twin, sample, quantile, predictions) for twin, predictions in pairs]


def tail_levels(quantile: float) -> tuple[float, ...]:
    """The quantiles behind a shortfall: in the lower tail or, above the median, the upper.

    They are even in the square root of the level, so that the grid is fine where a heavy tail is steep.
    """
    return tuple((1 - (1 - quantile) * _ROOTS**2 if quantile > 0.5 else quantile * _ROOTS**2).tolist())


def tail_mean(quantile: float, predictions: Floats, tail: Floats) -> Floats:
    """The shortfall, from the predictions at the quantile and at each of its `tail_levels`."""
    return np.average((np.maximum if quantile > 0.5 else np.minimum)(tail, predictions), axis=0, weights=_ROOTS)


def with_shortfall(method: Method, fits: list[list[Fit]], *, seed: int, solvers: Solvers = COMPILED) -> list[list[Fit]]:
    """Add the mean outcome beyond each quantile."""
    completed = []
    for (fit,) in fits:
        assert fit.quantile is not None
        tail = fit_method(method, fit.sample, quantiles=tail_levels(fit.quantile), seed=seed, solvers=solvers)
        shortfall = tail_mean(fit.quantile, fit.predictions, np.array([beyond.predictions for (beyond,) in tail]))
        completed.append([fit._replace(shortfall=shortfall)])
    return completed


def held_out_predictions(
    method: Method, sample: Sample, *, quantiles: tuple[float, ...], seed: int, solver: str | Solver = "simplex"
) -> Floats:
    """Predict each training row from a fit that has not seen it, nor its group. A row for each quantile."""
    from quantavg.methods.calibration import cross_validated
    from quantavg.methods.regression import leave_one_out_predictions, weighted_leave_one_out

    def predict(rows: Ints, y: Floats, new: Ints) -> Floats:
        weights = None if sample.weights is None else sample.weights[rows]
        fold = Sample(sample.X[rows], y, sample.X[new], np.zeros(len(new)), weights=weights)
        refits = fit_method(method, fold, quantiles=quantiles, seed=seed, solvers=Solvers(solver))
        return np.array([fit.predictions for (fit,) in refits])

    if (method.estimator, method.options) != (QR.estimator, {}) or sample.groups is not None:
        return cross_validated(predict, np.arange(len(sample.y)), sample.y, groups=sample.groups)
    if sample.weights is not None:
        return np.array([weighted_leave_one_out(sample.X, sample.y, sample.weights, q, solver) for q in quantiles])
    return np.array([leave_one_out_predictions(sample.X, sample.y, q, solver=solver) for q in quantiles])


def rearranged(fits: list[list[Fit]]) -> list[list[Fit]]:
    """Sort predictions across rising quantiles so that none cross (Chernozhukov et al. 2010)."""
    ordered = np.sort([[fit.predictions for fit in row] for row in fits], axis=0)
    return [[fit._replace(predictions=ordered[q, v]) for v, fit in enumerate(row)] for q, row in enumerate(fits)]


def run_task(design: Design, method: Method, task: int, solvers: Solvers = COMPILED) -> dict[str, Floats]:
    """Fit a method on one sample, and return each measure as an array of shape (quantiles, labels, ...)."""
    sample = design.protocol.sample(task)
    seed = derive_seed(design.protocol.seed, task)
    if method.reseed:
        seed = derive_seed(seed, method.reseed)
    fits = fit_method(method, sample, quantiles=design.quantiles_of(method), seed=seed, solvers=solvers)
    if design.rearrange:
        fits = rearranged(fits)
    if "shortfalls" in design.measures:
        fits = with_shortfall(method, fits, seed=seed, solvers=solvers)
    if "held_out" in design.measures:
        quantiles = tuple(fit.quantile or 0.5 for (fit,) in fits)
        held_out = held_out_predictions(method, sample, quantiles=quantiles, seed=seed, solver=solvers.solver)
        fits = [[fit._replace(held_out=row)] for (fit,), row in zip(fits, held_out, strict=True)]
    return {
        name: np.array([measure(name, row) for row in fits], dtype=float) for name in design.measures + method.measures
    }
