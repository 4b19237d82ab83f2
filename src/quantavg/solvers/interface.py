"""What a linear-programming back end does, and the programs it is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain
from typing import NamedTuple, Protocol, Self

import numpy as np

from quantavg.arrays import Floats, Ints


class IndexSets(NamedTuple):
    """Sets of columns or of rows, laid end to end: set s is members[starts[s]:starts[s + 1]]."""

    members: Ints
    starts: Ints

    @classmethod
    def of(cls, sets: Sequence[Sequence[int] | Ints]) -> Self:
        starts = np.array(list(accumulate(map(len, sets), initial=0)))
        return cls(np.fromiter(chain.from_iterable(sets), np.int64, starts[-1]), starts)

    @classmethod
    def of_rows(cls, table: Ints) -> Self:
        """One set for each row of a table."""
        return cls(table.ravel(), np.arange(len(table) + 1) * table.shape[1])

    @staticmethod
    @lru_cache(maxsize=8)  # windows and draws repeat their sizes
    def singletons(count: int) -> "IndexSets":
        starts = np.arange(count + 1)
        return IndexSets(starts[:-1], starts)

    @property
    def sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def sets(self) -> list[Ints]:
        return np.split(self.members, self.starts[1:-1]) if len(self.starts) > 1 else []


NO_FOLDS = IndexSets.singletons(0)


class ModelFits(NamedTuple):
    coef: Floats  # (models, columns), zero outside each model
    held_out: Floats  # (models, rows): each row's prediction from the fit without its fold


class RowBlock(NamedTuple):
    """Penalties or bounds as rows of a `Program`: Xb costs `above` a unit under y, and `below` a unit over it."""

    X: Floats
    y: float | Floats = 0.0
    above: float | Floats = 0.0
    below: float | Floats = 0.0


@dataclass(frozen=True)
class Program:
    """min_b Σ_i w_i (above_i r_i⁺ + below_i r_i⁻) with r = y − Xb, once for each row w of `weights`.

    Penalties and bounds are rows too: an infinite cost forbids that side. Rows with one must have
    entries of size one and weight one.
    """

    X: Floats
    y: Floats
    above: Floats
    below: Floats
    weights: Floats

    @classmethod
    def regression(cls, X: Floats, y: Floats, quantile: float, weights: Floats | None = None) -> Self:
        ones = np.ones(len(y))
        return cls(X, y, quantile * ones, (1 - quantile) * ones, ones[None] if weights is None else weights)

    def with_rows(self, *blocks: "RowBlock") -> "Program":
        """This program with further rows, of weight one."""
        X = np.concatenate([self.X, *(block.X for block in blocks)])
        (y, above, below), weights = np.empty((3, len(X))), np.ones((len(self.weights), len(X)))
        rows = slice(0, len(self.y))
        y[rows], above[rows], below[rows], weights[:, rows] = self.y, self.above, self.below, self.weights
        for block in blocks:
            rows = slice(rows.stop, rows.stop + len(block.X))
            y[rows], above[rows], below[rows] = block.y, block.above, block.below
        return Program(X, y, above, below, weights)

    def objective(self, coef: Floats) -> Floats:
        """The value of each program at its row of `coef`, leaving out the forbidden sides."""
        residuals = self.y - coef @ self.X.T
        costs = np.where(residuals > 0, self.above, self.below)
        return (self.weights * np.where(np.isinf(costs), 0.0, costs) * np.abs(residuals)).sum(axis=1)


class Solution(NamedTuple):
    coef: Floats  # (programs, columns)
    dual: Floats  # (rows,), of the last program


class Solver(Protocol):
    """A column that the rows in use cannot tell from the earlier columns gets a zero coefficient."""

    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        """Quantile regressions of y on sets of columns: on all rows, and without each fold of rows."""

    def solve(self, program: Program) -> Solution:
        """An optimum for each row of the program's weights."""
