"""Which columns a fit uses. In a series that is decided at each origin, from the rows up to it alone.

So a backtest does what a forecast would have done then, and later rows change nothing.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from quantavg.analysis.data.observations import Observations, Variable
from quantavg.arrays import Floats, Ints, Mask, distinct
from quantavg.earlier import opens_earlier_pickles

MOST_LOST = 0.1  # the share of the rows that columns which the user did not name may cost


class Term(NamedTuple):
    """A column of the regression."""

    name: str
    variable: Variable
    category: str = ""
    lag: int = 0


class ColumnChoice(NamedTuple):
    """The columns of one fit, and the rows that are complete in them."""

    columns: Ints
    left_out: frozenset[str]  # for their missing values
    complete: Mask  # the rows that have all the columns
    training: Ints  # those of them that have the target too
    periods: Ints  # in which each of those targets is known
    distinct: Ints


class _Cost(NamedTuple):
    """The rows and groups that a set of columns loses to missing values."""

    lost: Ints  # how many rows, among the first so many
    joined: Ints  # the row from which each group has a complete one, sorted
    choice: ColumnChoice


def _first(rows: Mask) -> int:
    return int(rows.argmax()) if rows.any() else len(rows)


@opens_earlier_pickles
class DesignMatrix:
    """Every column that a fit may use, with a row for each observation. `horizon` is zero without a time column."""

    def __init__(self, observations: Observations, terms: tuple[Term, ...], X: Floats, y: Floats, horizon: int) -> None:
        self.terms = terms
        self.X = X
        self.y = y
        self.horizon = horizon
        self.periods, self.groups = observations.periods, observations.groups
        self._positions: dict[str, list[int]] = defaultdict(list)  # each variable's columns
        for j, term in enumerate(terms):
            self._positions[term.variable.column].append(j)
        self.gaps = {name: np.isnan(X[:, positions]).any(axis=1) for name, positions in self._positions.items()}
        # The rows that have all that the user asked for. Without a time column, those with a target are all that count.
        self.required = self.groups >= 0
        self.optional: list[str] = []  # the others that have gaps
        for name, positions in self._positions.items():
            if terms[positions[0]].variable.named:
                self.required &= ~self.gaps[name]
            elif self.gaps[name].any():
                self.optional.append(name)
        self._counted = self.required if horizon else self.required & ~np.isnan(y)
        self._count = np.append(0, self._counted.cumsum())
        self._arrived = self._arrivals(self._counted)
        self._periods = distinct(self.periods[self._counted])
        self._since = np.array([self._shows_from(term) for term in terms])
        self._costs: dict[frozenset[str], _Cost] = {}
        self._columns: dict[tuple[frozenset[str], bytes], Ints] = {}

    def _arrivals(self, rows: Mask) -> Ints:
        """Each group's first row among those, sorted."""
        return np.sort(np.flatnonzero(rows)[np.unique(self.groups[rows], return_index=True)[1]])

    def _shows_from(self, term: Term) -> int:
        """The row by which its category has occurred, or its variable has varied."""
        same = [j for j in self._positions[term.variable.column] if self.terms[j].category == term.category]
        values = self.X[:, same[0]] if self.horizon else np.where(np.isnan(self.y), np.nan, self.X[:, same[0]])
        if term.category:
            return _first(values > 0)
        present = ~np.isnan(values)
        return _first(present & (values != values[present.argmax()]))

    def _cost(self, left_out: frozenset[str]) -> _Cost:
        if left_out not in self._costs:
            complete = self.required.copy()
            for name in set(self.optional) - left_out:
                complete &= ~self.gaps[name]
            training = np.flatnonzero(complete & ~np.isnan(self.y))
            periods = self.periods[training] + self.horizon
            choice = ColumnChoice(np.arange(0), left_out, complete, training, periods, distinct(periods))
            lost = np.append(0, (self._counted & ~complete).cumsum())
            self._costs[left_out] = _Cost(lost, self._arrivals(self._counted & complete), choice)
        return self._costs[left_out]

    def _lost(self, left_out: frozenset[str], start: int, stop: int) -> int:
        lost = self._cost(left_out).lost
        return int(lost[stop] - lost[start])

    def _affordable(self, left_out: frozenset[str], starts: list[int], stop: int) -> bool:
        """Whether the other columns cost no whole group, and few of the rows from one of the `starts` on."""
        if np.searchsorted(self._cost(left_out).joined, stop) < np.searchsorted(self._arrived, stop):
            return False
        return any(self._lost(left_out, at, stop) <= MOST_LOST * (self._count[stop] - self._count[at]) for at in starts)

    def _in_play(self, left_out: frozenset[str], stop: int) -> Ints:
        """The columns to fit, without variables that are constant so far, categories still to come, and baselines."""
        shown = self._since < stop
        key = left_out, shown.tobytes()
        if key not in self._columns:
            columns = []
            for name, positions in self._positions.items():
                seen = [j for j in positions if shown[j] and name not in left_out]
                baseline = self.terms[seen[0]].category if seen else ""
                columns += [j for j in seen if not baseline or self.terms[j].category != baseline]
            if not columns and self.horizon:  # a target that is constant so far still has its past
                columns = [len(self.terms) - 1]
            self._columns[key] = np.array(sorted(columns), np.int64)
        return self._columns[key]

    def stopped(self, origin: int) -> list[str]:
        """The columns that the user did not name, and that have no value in this period or the one before."""
        rows = slice(*np.searchsorted(self.periods, [origin - 1, origin + 1]))
        return [name for name in self.optional if np.isnan(self.X[rows, self._positions[name][0]]).all()]

    def lacking(self, X_new: Floats) -> list[str]:
        """The columns that are missing in any of these rows."""
        return [name for name, positions in self._positions.items() if np.isnan(X_new[:, positions]).any()]

    def unseen(self, choice: ColumnChoice, trained: Ints, X_new: Floats) -> Mask:
        """Mark, among the new rows' values, each category that none of the rows `trained` on has."""
        dummies = [
            j for j, term in enumerate(self.terms) if term.category and term.variable.column not in choice.left_out
        ]
        marks = np.zeros(X_new.shape, bool)
        marks[:, dummies] = (X_new[:, dummies] > 0) & ~(self.X[trained[:, None], dummies] > 0).any(axis=0)
        return marks

    def choose(self, origin: int, window: int | None = None, without: Collection[str] = ()) -> ColumnChoice:
        """Choose the columns of a fit at `origin`, on all periods or a rolling `window`.

        The costliest are dropped first.
        """
        stop = int(np.searchsorted(self.periods, origin, "right"))
        starts = [0]
        if window:  # with so many periods, enough are left after the loss
            first = np.searchsorted(self._periods, origin, "right") - math.ceil(window / (1 - MOST_LOST)) - self.horizon
            starts += [int(np.searchsorted(self.periods, self._periods[first]))] if first > 0 else []
        left_out = frozenset(without)
        if not self._affordable(left_out, starts, stop):
            others = [name for name in self.optional if name not in left_out]
            others.sort(key=lambda name: self._burden(name, starts[-1], stop), reverse=True)
            sets = range(len(others))
            count = bisect_left(sets, True, key=lambda k: self._affordable(left_out.union(others[:k]), starts, stop))
            left_out = left_out.union(others[:count])
        return self._cost(left_out).choice._replace(columns=self._in_play(left_out, stop))

    @cached_property
    def _alone(self) -> dict[str, tuple[Ints, Ints]]:
        """For each optional column, the rows that it costs, and those from which each group has a value."""
        gaps = {name: self.gaps[name] for name in self.optional}
        return {
            n: (np.flatnonzero(self._counted & gap), self._arrivals(self._counted & ~gap)) for n, gap in gaps.items()
        }

    def _burden(self, name: str, start: int, stop: int) -> tuple[int, int, int]:
        """What one column costs by itself: in groups, in the latest rows, and in all."""
        lost, joined = self._alone[name]
        in_all = int(lost.searchsorted(stop))
        return -int(joined.searchsorted(stop)), in_all - int(lost.searchsorted(start)), in_all

    def overall(self) -> ColumnChoice:
        """Choose the columns of a fit on the whole table."""
        origin = int(self.periods[~np.isnan(self.y)].max(initial=self.periods[0]))
        return self.choose(origin, without=self.stopped(origin) if self.horizon else ())

    def names(self, choice: ColumnChoice) -> list[str]:
        """The names of the chosen columns."""
        return [self.terms[j].name for j in choice.columns]

    def variables(self, columns: Ints) -> list[str]:
        """The table's columns that these are made from."""
        used = {self.terms[j].variable.column for j in columns}
        return [name for name in self._positions if name in used]
