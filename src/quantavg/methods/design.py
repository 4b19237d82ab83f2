"""The regression problem as the solvers get it: an intercept column first, and y centred."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from quantavg.arrays import Floats, Ints, plain, sample_quantile
from quantavg.solvers.compiled.columns import write_standardised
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

    def __init__(self, X: Floats, y: Floats, intercept: bool, standardise: bool = False) -> None:
        self.free = int(bool(intercept))
        self.level = sample_quantile(y, 0.5) if intercept else 0.0
        self.y = y - self.level
        self.centre: Floats | None = None
        self.X = np.empty((len(X), self.free + X.shape[1]))
        if standardise:
            self.centre, self.spread = np.empty((2, X.shape[1]))
            write_standardised(plain(X), self.centre, self.spread, self.X)
        else:
            self.X[:, : self.free], self.X[:, self.free :] = 1.0, X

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
