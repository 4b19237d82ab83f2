"""Run a method on one task of a design."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from inspect import signature
from typing import Any

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.evaluation.measures import Fit, measure
from quantavg.evaluation.protocols import Protocol, Sample, derive_seed

Quantiles = tuple[float | None, ...]


@dataclass(frozen=True)
class Method:
    """An estimator and its options. Classes go by their path, so that planning a run imports none."""

    name: str
    estimator: str
    options: Mapping[str, Any] = field(default_factory=dict)
    # Methods that differ from this one only in the last stage of the fit, which is all that they repeat.
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    transformer: str | None = None
    measures: tuple[str, ...] = ()  # beyond the design's
    quantiles: Quantiles | None = None  # if not all of the design's
    slow: bool = field(default=False, repr=False)

    @property
    def labels(self) -> list[str]:
        return list(self.variants) or [self.name]


@dataclass(frozen=True)
class Design:
    """Methods that are run on the same samples."""

    label: Mapping[str, Any]
    protocol: Protocol
    quantiles: Quantiles
    methods: tuple[Method, ...]
    measures: tuple[str, ...]
    data: str  # original, rebuilt, stand-in, simulated or user
    part: str = ""  # tells apart designs with the same label
    paper_count: int = 0  # the paper's number of random splits or draws
    comparable: bool = True  # whether it covers the paper's sample
    rearrange: bool = False  # sort each row's predictions across quantiles

    @property
    def name(self) -> str:
        return " ".join([self.part, *(f"{key}={value}" for key, value in self.label.items())]).strip()

    def quantiles_of(self, method: Method) -> Quantiles:
        return tuple(q for q in self.quantiles if method.quantiles is None or q in method.quantiles)


@cache
def _load(path: str) -> tuple[type, frozenset[str], bool]:
    module, name = path.rsplit(".", 1)
    kind = getattr(import_module(module), name)
    return kind, frozenset(signature(kind).parameters), "groups" in signature(kind.fit).parameters


def _build(path: str, offered: Mapping[str, Any], options: Mapping[str, Any]) -> Any:
    kind, accepted, _ = _load(path)
    for name in options.keys() - accepted:
        raise InputError(f"{kind.__name__} has no option {name!r}. {suggest(name, sorted(accepted))}")
    return kind(**{name: value for name, value in offered.items() if name in accepted} | dict(options))


def fit_method(
    method: Method, sample: Sample, quantiles: Quantiles, seed: int, solvers: Mapping[str, Any]
) -> list[list[Fit]]:
    """One fit for each quantile and label. `solvers` holds the options `solver` and `weight_solver`."""
    fits = []
    for quantile in quantiles:
        offered = {"quantile": 0.5 if quantile is None else quantile, "random_state": seed, **solvers}
        X, X_new = sample.X, sample.X_new
        if method.transformer:
            transformer = _build(method.transformer, offered, {}).fit(X, sample.y)
            X, X_new = transformer.transform(X), transformer.transform(X_new)
        estimator = _build(method.estimator, offered, method.options)
        estimator.fit(X, sample.y, *([sample.groups] if _load(method.estimator)[2] else []))
        if hasattr(estimator, "_predict_quantiles"):
            predictions = estimator._predict_quantiles(X_new, list(quantiles))
            return [[Fit(estimator, sample, q, row)] for q, row in zip(quantiles, predictions, strict=True)]
        revisions = list(method.variants.values()) or [{}]
        twins = [estimator._revised(**options) if options else estimator for options in revisions]
        fits.append([Fit(twin, sample, quantile, twin.predict(X_new)) for twin in twins])
    return fits


def rearranged(fits: list[list[Fit]]) -> list[list[Fit]]:
    """Sort predictions across rising quantiles so that none cross (Chernozhukov et al. 2010)."""
    ordered = np.sort([[fit.predictions for fit in row] for row in fits], axis=0)
    return [[fit._replace(predictions=ordered[q, v]) for v, fit in enumerate(row)] for q, row in enumerate(fits)]


def run_task(design: Design, method: Method, task: int, solvers: Mapping[str, Any]) -> dict[str, Floats]:
    """Each measure, of shape (quantiles, labels, ...)."""
    sample, seed = design.protocol.sample(task), derive_seed(design.protocol.seed, task)
    fits = fit_method(method, sample, design.quantiles_of(method), seed, solvers)
    if design.rearrange:
        fits = rearranged(fits)
    return {
        name: np.array([[measure(name, fit) for fit in row] for row in fits], dtype=float)
        for name in design.measures + method.measures
    }
