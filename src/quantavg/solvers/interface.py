"""What a linear-programming back end does, and the programs it is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple, Protocol, Self

import numpy as np

from quantavg.arrays import Floats, Ints


class IndexSets(NamedTuple):
    """Sets of columns or of rows, laid end to end: set s is members[starts[s]:starts[s + 1]]."""

    members: Ints
    starts: Ints

    @classmethod
    def of(cls, sets: Sequence[Sequence[int] | Ints]) -> Self:
        starts = np.cumsum([0, *map(len, sets)])
        return cls(np.fromiter(chain.from_iterable(sets), np.int64, starts[-1]), starts)

    @classmethod
    def of_rows(cls, table: Ints) -> Self:
        """One set for each row of a table."""
        return cls(table.ravel(), np.arange(len(table) + 1) * table.shape[1])

    @classmethod
    def singletons(cls, count: int) -> Self:
        starts = np.arange(count + 1)
        return cls(starts[:-1], starts)

    @property
    def sizes(self) -> Ints:
        return self.starts[1:] - self.starts[:-1]

    def sets(self) -> list[Ints]:
        return np.split(self.members, self.starts[1:-1]) if len(self.starts) > 1 else []


NO_FOLDS = IndexSets.singletons(0)


class ModelFits(NamedTuple):
    coef: Floats  # (models, columns), zero outside each model
    held_out: Floats  # (models, rows): each row's prediction from the fit without its fold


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

    def with_rows(self, X: Floats, y: float, above: float | Floats, below: float | Floats) -> "Program":
        """This program with further rows, of weight one."""
        ones = np.ones(len(X))
        return Program(
            np.concatenate([self.X, X]),
            np.concatenate([self.y, y * ones]),
            np.concatenate([self.above, above * ones]),
            np.concatenate([self.below, below * ones]),
            np.concatenate([self.weights, np.ones((len(self.weights), len(X)))], axis=1),
        )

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
