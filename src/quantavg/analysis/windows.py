"""Rolling windows over the user's series or panel."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from quantavg.analysis.features import Features
from quantavg.arrays import Floats, Ints
from quantavg.evaluation.protocols import RollingWindows, Sample, derive_seed, digest


def without_group_effects(sample: Sample, groups: Ints, new_groups: Ints) -> Sample:
    """Take out of y each group's effect in a within regression on the training rows (Canay 2011).

    Any method can then be fitted to the pooled rows. A group without training rows gets the average effect, zero.
    """
    present, index, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    table = np.column_stack([sample.X, sample.y])
    means = np.column_stack([np.bincount(index, column) for column in table.T]) / sizes[:, None]
    within = table - means[index]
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


@dataclass(frozen=True, kw_only=True)
class OwnWindows(RollingWindows):
    """`periods` rise, and hold the last period that each row's target needs. In a panel they repeat.

    A window counts periods. `past` is the one-period target of a single series, in `past_periods`.
    """

    groups: Ints | None = None
    past: Floats
    past_periods: Ints

    @cached_property
    def distinct(self) -> Ints:
        return np.unique(self.periods)

    @cached_property
    def tasks(self) -> list[int]:
        known = np.searchsorted(self.distinct, self.distinct - self.horizon, "right")
        return self.distinct[(known >= self.window) & (self.distinct % self.step == 0)].tolist()

    def new_rows(self, task: int) -> Ints:
        """The rows that the task predicts."""
        return np.arange(*np.searchsorted(self.periods, [task, task + 1]))

    def training_rows(self, origin: int) -> slice:
        """The window's rows, whose targets are fully known at `origin`."""
        known = int(np.searchsorted(self.distinct, origin, "right"))
        first = self.distinct[0 if self.expanding else max(known - self.window, 0)]
        return slice(*np.searchsorted(self.periods, [first, origin + 1]))

    def sample_at(self, origin: int, X_new: Floats, y_new: Floats, new_groups: Ints | None) -> Sample:
        """For any new rows at that origin."""
        rows = self.training_rows(origin)
        sample = Sample(self.X[rows].copy(), self.y[rows].copy(), X_new, y_new)
        if self.groups is not None and new_groups is not None:
            return without_group_effects(sample, self.groups[rows], new_groups)
        history = self.past[: np.searchsorted(self.past_periods, origin, "right")]
        return replace(sample, history=history[-len(sample.y) :])

    def sample(self, task: int) -> Sample:
        rows = self.new_rows(task)
        groups = None if self.groups is None else self.groups[rows]
        return self.sample_at(task - self.horizon, self.X[rows], self.y[rows], groups)

    def identity(self, tasks: Sequence[int]) -> bytes:
        return digest(self.seed, list(tasks), [digest(*vars(self.sample(task)).values()) for task in tasks])


def own_windows(features: Features, horizon: int) -> OwnWindows:
    """The complete rows at `horizon`, with the window of the settings or its default."""
    observations, settings = features.observations, features.settings
    rows = features.complete(horizon)
    periods = observations.periods[rows]
    known = ~np.isnan(observations.y)
    return OwnWindows(
        seed=derive_seed(settings.seed),
        X=features.X[rows],
        y=features.targets[horizon][rows],
        periods=periods + horizon,
        groups=observations.groups[rows] if settings.group else None,
        past=observations.y[known],
        past_periods=observations.periods[known],
        window=settings.window or max(min(2 * len(np.unique(periods)) // 3, 500), 1),
        horizon=horizon,
        expanding=settings.expanding,
        step=settings.step or 1,
    )
