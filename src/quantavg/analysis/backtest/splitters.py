"""The samples of the user's table: rolling windows over a series or panel, or random splits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from quantavg.analysis.data.column_selection import ColumnChoice, DesignMatrix
from quantavg.analysis.data.features import Features
from quantavg.arrays import Floats, Ints, Mask, distinct
from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import EvaluationProtocol, RandomSplits, RollingWindows, Sample, derive_seed, digest

SPLITS, TRAINING_SHARE = 20, 0.75


def without_group_effects(sample: Sample, groups: Ints, new_groups: Ints) -> Sample:
    """Take out of y each group's effect in a within regression on the training rows (Canay 2011).

    Any method can then be fitted to the pooled rows. A group without training rows gets the average effect, zero.
    """
    present, index, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    table = np.asfortranarray(np.column_stack([sample.X, sample.y]))  # all that follows runs down its columns
    means = np.column_stack([np.bincount(index, column) for column in table.T]) / sizes[:, None]
    within = table - means.T.take(index, axis=1).T
    size = np.abs(table).max(axis=0)
    within[:, np.abs(within).max(axis=0) <= 1e-10 * size] = 0.0  # constant within groups, up to rounding
    unit = np.linalg.norm(within[:, :-1], axis=0)
    unit[unit == 0] = 1.0
    slopes = np.linalg.lstsq(within[:, :-1] / unit, within[:, -1], rcond=1e-10)[0] / unit
    effects = means[:, -1] - means[:, :-1] @ slopes
    effects -= sizes @ effects / len(groups)
    at = np.minimum(np.searchsorted(present, new_groups), len(present) - 1)
    new = np.where(present[at] == new_groups, effects[at], 0.0)
    return replace(
        sample, y=sample.y - effects[index], y_new=sample.y_new - new, groups=groups, new_groups=new_groups, effects=new
    )


def _by_contents(protocol: EvaluationProtocol, tasks: Sequence[int]) -> bytes:
    """Hash the samples themselves, so that no fit's hash need cover the code that prepares the user's table."""
    return digest(protocol.seed, list(tasks), [digest(*vars(protocol.sample(task)).values()) for task in tasks])


@dataclass(frozen=True, kw_only=True)
class RollingOrigins(RollingWindows):
    """Rolling-origin evaluation of a series or panel. A task is one fit, named by the first period that it forecasts.

    Every observation has a row. `periods` hold the last period that its target needs, and repeat in a panel.
    `past` is the one-period target of a single series.
    """

    matrix: DesignMatrix
    groups: Ints | None
    past: Floats
    # Where groups close on different days, a target may lie later than `periods` says.
    due: Ints  # the period of each row's target
    known: Ints  # the period from which it is known
    refit: int = 1
    warm_up: bool = False  # also forecast from half a window on, so that the first scored forecast has errors to use
    delay: int = 0  # with which the target is published
    in_time: bool = False  # a window counts all periods, and not only those that have a complete row

    @property
    def _fewest(self) -> int:
        """The complete periods that a window in time holds at least. After a long outage it reaches further back."""
        return min(self.window, max(10, self.window // 4))

    @property
    def overlap(self) -> int:
        """How many successive forecasts share a period."""
        stretch = int((self.due - self.periods).max()) if self.horizon > 1 else 0
        return -(-(self.horizon + stretch + self.delay) // self.step)

    def available(self, choice: ColumnChoice, origin: int) -> int:
        """How long a window can be at `origin`."""
        complete = known_periods(choice, origin - self.delay)
        if self.in_time and complete >= self._fewest:
            return origin - self.delay - int(choice.distinct[0]) + 1
        return complete

    def choice(self, origin: int, without: Collection[str] = ()) -> ColumnChoice:
        """The columns of a fit at `origin`."""
        without = {*without, *self.matrix.stopped(origin)}
        return self.matrix.choose(origin, None if self.expanding else self.window, without)

    @cached_property
    def _choices(self) -> dict[int, ColumnChoice]:
        """The choice of columns for each period that can be forecast."""
        least = (
            min(max(self.window // 2, 10 if self.groups is None else 2), self.window) if self.warm_up else self.window
        )
        wanted = ~np.isnan(self.y) & (self.periods % self.step == 0)
        choices = {}
        for period in distinct(self.periods[wanted]).tolist():
            choice = self.choice(period - self.horizon)
            has_a_row = known_periods(choice, period) > known_periods(choice, period - 1)
            if has_a_row and self.available(choice, period - self.horizon) >= least:
                choices[period] = choice
        return choices

    @cached_property
    def scored(self) -> list[int]:
        """The periods that are forecast from a whole window."""
        choices = self._choices.items()
        return [period for period, choice in choices if self.available(choice, period - self.horizon) >= self.window]

    @cached_property
    def _served(self) -> dict[int, list[int]]:
        """The periods that each fit forecasts. Other columns need a new fit, whatever `refit` says."""
        start = self.scored[0] if self.scored else 0

        def fit_of(period: int) -> object:
            choice = self._choices[period]
            return (period - start) // self.refit, choice.left_out, choice.columns.tobytes()

        runs = (list(periods) for _, periods in groupby(self._choices, fit_of))
        return {periods[0]: periods for periods in runs if self.first is None or periods[-1] >= self.first}

    @cached_property
    def tasks(self) -> list[int]:
        return list(self._served)

    def choice_of(self, task: int) -> ColumnChoice:
        return self._choices[task]

    def new_rows(self, task: int) -> Ints:
        """The observations from which the task predicts."""
        choice, periods = self._choices[task], self._served[task]
        span = slice(*np.searchsorted(choice.periods, [task, periods[-1] + 1]))
        return (
            choice.training[span]
            if len(periods) == 1
            else choice.training[span][np.isin(choice.periods[span], periods)]
        )

    def training_rows(self, choice: ColumnChoice, origin: int) -> Ints:
        """The window's rows, whose targets are fully known at `origin`."""
        last = origin - self.delay
        least = self._fewest if self.in_time else self.window
        first = choice.distinct[0 if self.expanding else max(known_periods(choice, last) - least, 0)]
        if self.in_time:
            first = min(first, last - self.window + 1)
        rows = choice.training[slice(*np.searchsorted(choice.periods, [first, last + 1]))]
        return rows[self.known[rows] <= origin]

    def trained_on(self, task: int) -> Ints:
        """The observations on which the task trains."""
        return self.training_rows(self._choices[task], task - self.horizon)

    def sample(self, task: int) -> Sample:
        choice, rows, new = self._choices[task], self.trained_on(task), self.new_rows(task)
        sample = Sample(
            self.X[np.ix_(rows, choice.columns)], self.y[rows], self.X[np.ix_(new, choice.columns)], self.y[new]
        )
        if self.groups is not None:
            return without_group_effects(sample, self.groups[rows], self.groups[new])
        history = self.past[: new[0] + 1]
        since = np.arange(new[0] + 1, new[-1] + 1)
        later = np.where(since <= new[:, None], self.past[since], np.nan) if len(since) else None
        return replace(sample, history=history[~np.isnan(history)][-len(rows) :], later=later)

    def training_sample(self, choice: ColumnChoice, origin: int) -> Sample:
        """The training rows at `origin`, for forecasts whose rows come later.

        In a panel it has every group's effect.
        """
        rows = self.training_rows(choice, origin)
        X = self.X[np.ix_(rows, choice.columns)]
        sample = Sample(X, self.y[rows], X[:1], np.zeros(1))
        if self.groups is not None:
            return without_group_effects(sample, self.groups[rows], np.arange(self.groups.max() + 1))
        history = self.past[self.periods - self.horizon <= origin]
        return replace(sample, history=history[~np.isnan(history)][-len(rows) :])

    def identity(self, tasks: Sequence[int]) -> bytes:
        return _by_contents(self, tasks)


@dataclass(frozen=True, kw_only=True)
class HoldoutSplits(RandomSplits):
    """Random splits into training and test rows, on one choice of columns."""

    choice: ColumnChoice
    weights: Floats | None = None

    def sample(self, task: int) -> Sample:
        sample = super().sample(task)
        return sample if self.weights is None else replace(sample, weights=self.weights[self._trains(task)])

    def choice_of(self, task: int) -> ColumnChoice:
        return self.choice

    def trained_on(self, task: int) -> Ints:
        """The observations on which the task trains."""
        return self.choice.training[self._trains(task)]

    def identity(self, tasks: Sequence[int]) -> bytes:
        return _by_contents(self, tasks)


def known_periods(choice: ColumnChoice, origin: int) -> int:
    """How many periods have a complete row whose target is known at `origin`."""
    return int(np.searchsorted(choice.distinct, origin, "right"))


def rolling_origins(features: Features, horizon: int) -> RollingOrigins:
    """The rolling origins at one horizon, with the window of the settings or its default."""
    observations, settings = features.observations, features.settings
    matrix = features.horizons[horizon]
    return RollingOrigins(
        seed=derive_seed(settings.seed),
        X=matrix.X,
        y=matrix.y,
        periods=observations.periods + horizon,
        matrix=matrix,
        groups=observations.groups if settings.group else None,
        past=observations.y,
        due=features.later(horizon),
        known=features.later(horizon + observations.target.delay),
        window=settings.window or max(min(2 * len(matrix.overall().distinct) // 3, 500), 1),
        horizon=horizon,
        expanding=settings.expanding,
        step=settings.step or 1,
        refit=settings.refit or 1,
        warm_up=settings.adjusted,
        delay=observations.target.delay,
        in_time=observations.date_form.runs_on,
    )


def holdout_splits(features: Features) -> HoldoutSplits:
    """Random splits of the rows or, with a group column, of whole groups."""
    observations, settings = features.observations, features.settings
    choice = features.nearest.overall()
    rows = choice.training
    groups = np.unique(observations.groups[rows], return_inverse=True)[1] if settings.group else None
    units = len(rows) if groups is None else int(groups.max()) + 1
    if units < 4:
        where = f"{observations.file}, column {settings.group!r}"
        raise InputError(f"{where}: holding groups out needs at least 4; it has {units}.")
    return HoldoutSplits(
        seed=derive_seed(settings.seed),
        X=features.nearest.X[np.ix_(rows, choice.columns)],
        y=observations.y[rows],
        count=settings.splits or SPLITS,
        size=int(TRAINING_SHARE * units),
        groups=groups,
        choice=choice,
        weights=observations.weights_of(rows),
    )


def predicted_rows(protocol: RollingOrigins | HoldoutSplits) -> list[Ints]:
    """For each task, the observations from which it predicts."""
    rows = [protocol.new_rows(task) for task in protocol.tasks]
    return [protocol.choice.training[tested] for tested in rows] if isinstance(protocol, HoldoutSplits) else rows


def unseen_rows(features: Features, design: Design) -> Mask:
    """Mark the `predicted_rows` that have a category which no training row of their fit has. They get no prediction."""
    matrix, protocol = features.horizons[design.label.get("horizon", 1)], splitter_of(design)
    tasks = zip(protocol.tasks, predicted_rows(protocol), strict=True)
    marks = [matrix.unseen(protocol.choice_of(task), protocol.trained_on(task), matrix.X[rows]) for task, rows in tasks]
    return np.concatenate([mark.any(axis=1) for mark in marks]) & features.settings.uses_predictors


def splitter_of(design: Design) -> RollingOrigins | HoldoutSplits:
    """The splitter of a design on the user's table."""
    assert isinstance(design.protocol, RollingOrigins | HoldoutSplits)
    return design.protocol
