"""The bootstrap's draws of rows, groups or blocks, and how much the coefficients vary over them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from inspect import signature
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.utils import _safe_indexing

from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import InputError
from quantavg.methods.design import RegressionData
from quantavg.methods.regression import QuantileRegression, checked_design
from quantavg.methods.validation import check_count
from quantavg.solvers.simplex.reweighting import Reweighted

CELLS = 500_000  # draws times rows in one batch


@dataclass(frozen=True)
class _Scheme:
    """A resampling scheme: rows, clusters or blocks. `units` is the number of independent parts of the data."""

    words: str
    units: int
    draw: Callable[[np.random.Generator], tuple[Ints, Ints | None]]  # the rows, and their groups numbered anew


def _scheme(n: int, groups: ArrayLike | None, block: int | None) -> _Scheme:
    if groups is not None and block is not None:
        raise InputError("Give groups or block, not both. For a panel, groups keeps each series whole.")
    if block is not None:
        length = check_count("block", block)
        if length > n // 2:
            raise InputError(f"block must be at most half of the {n} rows; got {block}.")
        count = -(-n // length)

        def blocks(rng: np.random.Generator) -> tuple[Ints, None]:
            return (rng.integers(n, size=(count, 1)) + np.arange(length)).ravel()[:n] % n, None

        return _Scheme(f"blocks of {length} rows", count, blocks)
    if groups is None:
        return _Scheme("rows", n, lambda rng: (rng.integers(n, size=n), None))
    labels = pd.factorize(np.asarray(groups).ravel())[0]
    if len(labels) != n or labels.min() < 0 or labels.max() < 1:
        raise InputError(f"groups must name one of at least two groups for each of the {n} rows, with none missing.")
    order, sizes = labels.argsort(kind="stable"), np.bincount(labels)

    def whole_groups(rng: np.random.Generator) -> tuple[Ints, Ints]:
        chosen = rng.integers(len(sizes), size=len(sizes))
        numbers = np.repeat(np.arange(len(chosen)), sizes[chosen])
        return order[np.arange(len(numbers)) + (sizes.cumsum()[chosen] - sizes[chosen].cumsum())[numbers]], numbers

    return _Scheme(f"{len(sizes):,} whole groups", len(sizes), whole_groups)


def fitted_coefficients(estimator: Any, X: Any, y: Any, groups: Any = None, weights: Floats | None = None) -> Floats:
    """The intercept and slopes of a copy of the estimator, fitted to these rows."""
    options = {"groups": groups} if groups is not None and "groups" in signature(estimator.fit).parameters else {}
    options |= {} if weights is None else {"sample_weight": weights}
    fitted = clone(estimator).fit(X, y, **options)
    if np.shape(getattr(fitted, "coef_", ())) != (np.shape(X)[1],):
        raise InputError(
            f"{type(estimator).__name__} has no coef_ for each column. bootstrap needs a linear estimator."
        )
    return np.append(getattr(fitted, "intercept_", 0.0), fitted.coef_)


def _regression_draws(
    model: QuantileRegression, X: Any, y: Any, weights: Floats | None, samples: Iterator[Ints]
) -> Floats:
    """A draw is the same rows under other weights."""
    design = checked_design(X, y, model.fit_intercept)
    if weights is not None:
        design = RegressionData.weighted(np.asarray(X, float), np.ravel(y), model.fit_intercept, sample_weight=weights)
    n, solve = len(design.y), Reweighted(design.X, design.y, float(model.quantile))
    parts = []
    while batch := [np.bincount(sample, minlength=n) for sample in islice(samples, max(CELLS // n, 1))]:
        parts.append(solve(np.array(batch, float)))
    slopes, intercepts = design.original(np.concatenate(parts))
    return np.column_stack([intercepts, slopes])


def _absent(X: Floats) -> Callable[[Ints], Floats]:
    """For a draw's rows: NaN for each coefficient whose column varies in the data but not there, and otherwise 0."""
    unusual = np.not_equal(X, np.median(X, axis=0))
    rare = np.flatnonzero((unusual.sum(axis=0) < X.shape[0] / 2) & unusual.any(axis=0))
    unusual = unusual[:, rare]

    def marks(rows: Ints) -> Floats:
        found = np.zeros(1 + X.shape[1])
        if len(rare):
            found[1 + rare[~unusual.take(rows, axis=0).any(axis=0)]] = np.nan
        return found

    return marks


def _resampled(
    estimator: Any, X: Any, y: Any, weights: Floats | None, scheme: _Scheme, count: int, rng: np.random.Generator
) -> Floats:
    """The coefficients in each draw, NaN where it lacks the rows behind one."""
    absent, marks = _absent(np.asarray(X, float)), []

    def samples() -> Iterator[tuple[Ints, Ints | None]]:
        for _ in range(count):
            rows, numbers = scheme.draw(rng)
            marks.append(absent(rows))
            yield rows, numbers

    if type(estimator) is QuantileRegression and estimator.solver == "simplex":
        return _regression_draws(estimator, X, y, weights, (rows for rows, _ in samples())) + marks
    coef = []
    for rows, numbers in samples():
        kept = None if weights is None else weights[rows]
        coef.append(fitted_coefficients(estimator, _safe_indexing(X, rows), _safe_indexing(y, rows), numbers, kept))
    return np.array(coef) + marks


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The standard errors that a resampling scheme gives, with the intercept's first."""

    errors: Floats
    freedom: Floats | int  # the degrees of freedom of each
    source: str  # such as "1,000 bootstrap draws of rows"
    units: int  # the independent parts of the data
    thin: Mask  # the coefficients whose few rows some draws lack


def bootstrap_spread(
    estimator: Any,
    X: Any,
    y: Any,
    *,
    draws: int,
    groups: ArrayLike | None,
    block: int | None,
    weights: Floats | None,
    rng: np.random.Generator,
) -> Spread:
    """Resample rows, whole groups or blocks. All `weights` are above zero."""
    scheme = _scheme(len(y), groups, block)
    coef = _resampled(estimator, X, y, weights, scheme, draws, rng)
    return Spread(
        errors=pd.DataFrame(coef).std().to_numpy(),
        freedom=scheme.units - 1,
        source=f"{draws:,} bootstrap draws of {scheme.words}",
        units=scheme.units,
        thin=np.isnan(coef.sum(axis=0)),
    )
