"""Run a method on one task of a design."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from inspect import signature
from typing import Any, NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.evaluation.designs import Design, Method, Quantiles
from quantavg.evaluation.measures import Fit, measure
from quantavg.evaluation.protocols import Sample, derive_seed
from quantavg.solvers.interface import Solver


class Solvers(NamedTuple):
    """Back ends for the estimators that have these options."""

    solver: str | Solver = "simplex"
    weight_solver: str | Solver | None = None


COMPILED = Solvers()


@cache
def _load(path: str) -> tuple[type, frozenset[str], bool]:
    module, name = path.rsplit(".", 1)
    kind = getattr(import_module(module), name)
    return kind, frozenset(signature(kind).parameters), "groups" in signature(kind.fit).parameters


def _build(path: str, offered: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
    kind, accepted, _ = _load(path)
    unknown = sorted(options.keys() - accepted)
    if unknown:
        raise InputError(f"{kind.__name__} has no option {unknown[0]!r}. {suggest(unknown[0], sorted(accepted))}")
    return kind(**{name: value for name, value in offered.items() if name in accepted} | dict(options))


def fit_method(
    method: Method, sample: Sample, *, quantiles: Quantiles, seed: int, solvers: Solvers = COMPILED
) -> list[list[Fit]]:
    """One fit for each quantile and label."""
    fits = []
    for quantile in quantiles:
        offered = {"quantile": 0.5 if quantile is None else quantile, "random_state": seed, **solvers._asdict()}
        X, X_new = sample.X, sample.X_new
        if method.transformer:
            transformer = _build(method.transformer, offered, method.transformer_options).fit(X, sample.y)
            X, X_new = transformer.transform(X), transformer.transform(X_new)
        estimator = _build(method.estimator, offered, method.options)
        _, _, takes_groups = _load(method.estimator)
        if takes_groups:
            estimator.fit(X, sample.y, groups=sample.groups)
        else:
            estimator.fit(X, sample.y)
        if hasattr(estimator, "predict_quantiles"):
            predictions = estimator.predict_quantiles(X_new, list(quantiles))
            return [[Fit(estimator, sample, q, row)] for q, row in zip(quantiles, predictions, strict=True)]
        if method.variants:
            twins = [estimator.revised(**options) if options else estimator for options in method.variants.values()]
            pairs = zip(twins, estimator.predict_revisions(X_new, twins), strict=True)
            fits.append([Fit(twin, sample, quantile, predictions) for twin, predictions in pairs])
        else:
            fits.append([Fit(estimator, sample, quantile, estimator.predict(X_new))])
    return fits


def rearranged(fits: list[list[Fit]]) -> list[list[Fit]]:
    """Sort predictions across rising quantiles so that none cross (Chernozhukov et al. 2010)."""
    ordered = np.sort([[fit.predictions for fit in row] for row in fits], axis=0)
    return [[fit._replace(predictions=ordered[q, v]) for v, fit in enumerate(row)] for q, row in enumerate(fits)]


def run_task(design: Design, method: Method, task: int, solvers: Solvers = COMPILED) -> dict[str, Floats]:
    """Each measure, of shape (quantiles, labels, ...)."""
    sample, seed = design.protocol.sample(task), derive_seed(design.protocol.seed, task)
    fits = fit_method(method, sample, quantiles=design.quantiles_of(method), seed=seed, solvers=solvers)
    if design.rearrange:
        fits = rearranged(fits)
    return {
        name: np.array([measure(name, row) for row in fits], dtype=float) for name in design.measures + method.measures
    }
