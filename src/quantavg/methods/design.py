"""The regression problem as the solvers get it: an intercept column first, and y centred."""

from collections.abc import Sequence

import numpy as np

from quantavg.arrays import Floats, Ints, column_spread, sample_quantile
from quantavg.solvers.interface import IndexSets


class RegressionData:
    """`free` is the number of leading intercept columns. With `standardise`, the others have unit size."""

    def __init__(self, X: Floats, y: Floats, intercept: bool, standardise: bool = False) -> None:
        self.free = int(bool(intercept))
        self.level = sample_quantile(y, 0.5) if intercept else 0.0
        self.y = y - self.level
        self.centre: Floats | None = None
        if standardise:
            self.centre = X.mean(axis=0) * self.free
            self.spread = column_spread(X if intercept else np.concatenate([X, -X]))
            X = (X - self.centre) / self.spread
            if intercept:
                X[:, (X[0] == X).all(axis=0)] = 0.0
        self.X = np.empty((len(X), self.free + X.shape[1]))
        self.X[:, : self.free], self.X[:, self.free :] = 1.0, X

    def models(self, column_sets: Sequence[Ints]) -> IndexSets:
        """The user's sets of columns, each with the intercept."""
        if not self.free:
            return IndexSets.of([columns.tolist() for columns in column_sets])
        members, starts = IndexSets.of([[-1, *columns.tolist()] for columns in column_sets])
        return IndexSets(members + 1, starts)

    def all_columns(self) -> IndexSets:
        return IndexSets(np.arange(self.X.shape[1]), np.array([0, self.X.shape[1]]))

    def original(self, coef: Floats) -> tuple[Floats, Floats]:
        """Slopes and intercept in the units of the data, for one fit or for a row of `coef` each."""
        slopes, intercept = (
            coef[..., self.free :],
            (self.level + coef[..., 0] if self.free else np.zeros(coef.shape[:-1])),
        )
        if self.centre is None:
            return slopes, intercept
        return slopes / self.spread, intercept - (slopes / self.spread) @ self.centre
