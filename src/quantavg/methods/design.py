"""The regression problem as the solvers get it: an intercept column first, and y centred."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from quantavg.arrays import Floats, Ints, plain, sample_quantile
from quantavg.methods.validation import check_weights
from quantavg.solvers.compiled.columns import write_columns, write_standardised
from quantavg.solvers.interface import IndexSets


@lru_cache(maxsize=64)  # folds, windows and draws repeat the same sets
def _models(column_sets: tuple[bytes, ...], free: int, shared: range) -> IndexSets:
    sets = [(np.frombuffer(columns, np.int64) + free).tolist() for columns in column_sets]
    return IndexSets.of([[*range(free), *columns, *shared] for columns in sets])


@lru_cache(maxsize=64)
def _one_model(columns: int) -> IndexSets:
    return IndexSets.of([range(columns)])


def column_models(column_sets: Sequence[Ints], *, free: int, shared: range = range(0)) -> IndexSets:
    """The user's sets of columns in a design that has `free` columns before them. All get those, and `shared`."""
    return _models(tuple([columns.tobytes() for columns in column_sets]), free, shared)


class RegressionData:
    """The columns and response as a solver takes them.

    `free` is the number of leading intercept columns. With `standardise`, the others have unit size.
    """

    weights: Floats | float = 1.0  # by which the rows are multiplied

    def __init__(self, X: Floats, y: Floats, intercept: bool, standardise: bool = False) -> None:
        self.free = int(bool(intercept))
        self.level = sample_quantile(y, 0.5) if intercept else 0.0
        self.y = y - self.level
        self.centre: Floats | None = None
        self.X = np.empty((len(X), self.free + X.shape[1]))
        if standardise:
            self.centre, self.spread = np.empty((2, X.shape[1]))
            write_standardised(plain(X), self.centre, self.spread, self.X)
        elif X.flags.carray and X.dtype.char == "d":
            write_columns(X, self.X)
        else:  # such as a data frame's columns, which `plain` would copy once more
            self.X[:, : self.free], self.X[:, self.free :] = 1.0, X

    @classmethod
    def weighted(cls, X: Floats, y: Floats, intercept: bool, *, sample_weight: ArrayLike | None = None) -> Self:
        """The same with each row multiplied by its weight, which multiplies its check loss. Weightless rows go."""
        if sample_weight is None:
            return cls(X, y, intercept)
        weights = check_weights(sample_weight, len(y))
        design, kept = cls(X[weights > 0], y[weights > 0], intercept), weights[weights > 0]
        design.weights = kept / kept.mean()
        design.X, design.y = design.X * design.weights[:, None], design.y * design.weights
        return design

    def models(self, column_sets: Sequence[Ints]) -> IndexSets:
        """The user's sets of columns, each with the intercept."""
        return column_models(column_sets, free=self.free)

    def all_columns(self) -> IndexSets:
        return _one_model(self.X.shape[1])

    def original(self, coef: Floats) -> tuple[Floats, Floats]:
        """Slopes and intercept in the units of the data, for one fit or for a row of `coef` each."""
        slopes = coef[..., self.free :]
        intercept = self.level + coef[..., 0] if self.free else np.zeros(coef.shape[:-1])
        if self.centre is None:
            return slopes, intercept
        slopes = slopes / self.spread
        return slopes, intercept - slopes @ self.centre
