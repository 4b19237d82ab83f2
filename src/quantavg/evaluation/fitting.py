"""Run a method on one task of a design."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import InputError, SolverError, suggest
from quantavg.evaluation.catalogue import QR
from quantavg.evaluation.designs import Design
from quantavg.evaluation.measures import Fit, measure
from quantavg.evaluation.method import Method, Quantiles
from quantavg.evaluation.protocols import Sample, derive_seed
from quantavg.regressors import quantile_options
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


def _fitted(method: Method, X: Floats, sample: Sample, offered: Mapping[str, Any]) -> Any:
    if method.template is None:
        parts = {part: getattr(sample, part) for part in _load(method.estimator)[2]}
        return _build(method.estimator, offered, method.options).fit(X, sample.y, **parts)
    from sklearn.base import clone

    unseeded = [
        path for path, value in method.template.get_params().items() if path.endswith("random_state") and value is None
    ]
    options = dict.fromkeys(unseeded, offered["random_state"] % 2**32)
    options |= dict.fromkeys(quantile_options(method.template), offered["quantile"])
    regressor = clone(method.template).set_params(**options)
    regressor.fit(X, sample.y)
    return regressor


def fit_method(
    method: Method, sample: Sample, *, quantiles: Quantiles, seed: int, solvers: Solvers = COMPILED
) -> list[list[Fit]]:
    """One fit for each quantile and label. A prediction that is no number is an error."""
    fits = _fits(method, sample, quantiles, seed, solvers)
    for row in fits:
        if not all(np.isfinite(fit.predictions).all() for fit in row):
            where = "" if row[0].quantile is None else f" at τ = {row[0].quantile:g}"
            raise SolverError(
                f"{method.name} predicted a value that is no finite number{where}, after a fit on "
                f"{len(sample.y):,} rows. Look for values of extreme size in the data, or leave that method out."
            )
    return fits


def _fits(method: Method, sample: Sample, quantiles: Quantiles, seed: int, solvers: Solvers) -> list[list[Fit]]:
    fits = []
    for quantile in quantiles:
        offered = {"quantile": 0.5 if quantile is None else quantile, "random_state": seed, **solvers._asdict()}
        X, X_new = sample.X, sample.X_new
        if method.transformer:
            transformer = _build(method.transformer, offered, method.transformer_options).fit(X, sample.y)
            X, X_new = transformer.transform(X), transformer.transform(X_new)
        estimator = _fitted(method, X, sample, offered)
        if method.template is None and hasattr(estimator, "predict_quantiles"):
            predictions = estimator.predict_quantiles(X_new, list(quantiles))
            return [[Fit(estimator, sample, q, row)] for q, row in zip(quantiles, predictions, strict=True)]
        if method.variants:
            twins = [estimator.revised(**options) if options else estimator for options in method.variants.values()]
            pairs = zip(twins, estimator.predict_revisions(X_new, twins), strict=True)
            fits.append([Fit(twin, sample, quantile, predictions) for twin, predictions in pairs])
        else:
            fits.append([Fit(estimator, sample, quantile, np.ravel(estimator.predict(X_new)))])
    return fits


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
        shortfall = tail_mean(fit.quantile, fit.predictions, np.array([own.predictions for (own,) in tail]))
        completed.append([fit._replace(shortfall=shortfall)])
    return completed


def held_out_predictions(
    method: Method, sample: Sample, *, quantiles: tuple[float, ...], seed: int, solver: str | Solver = "simplex"
) -> Floats:
    """For each quantile, each training row's prediction from a fit that has not seen it, nor its group."""
    from quantavg.methods.calibration import held_out_folds
    from quantavg.methods.regression import leave_one_out_predictions

    if (method.estimator, method.options) == (QR.estimator, {}) and sample.groups is None:
        return np.array([leave_one_out_predictions(sample.X, sample.y, q, solver=solver) for q in quantiles])
    held_out = np.empty((len(quantiles), len(sample.y)))
    for out in held_out_folds(len(sample.y), sample.groups):
        part = Sample(sample.X[~out], sample.y[~out], sample.X[out], sample.y[out])
        refits = fit_method(method, part, quantiles=quantiles, seed=seed, solvers=Solvers(solver))
        held_out[:, out] = [fit.predictions for (fit,) in refits]
    return held_out


def rearranged(fits: list[list[Fit]]) -> list[list[Fit]]:
    """Sort predictions across rising quantiles so that none cross (Chernozhukov et al. 2010)."""
    ordered = np.sort([[fit.predictions for fit in row] for row in fits], axis=0)
    return [[fit._replace(predictions=ordered[q, v]) for v, fit in enumerate(row)] for q, row in enumerate(fits)]


def run_task(design: Design, method: Method, task: int, solvers: Solvers = COMPILED) -> dict[str, Floats]:
    """Each measure, of shape (quantiles, labels, ...)."""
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
