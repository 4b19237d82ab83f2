"""Ways to make training and test samples. Each sample is a *task*, named by an integer."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from quantavg.arrays import Floats, Ints, Mask


def digest(*parts: Any) -> bytes:
    """A hash of arrays by their contents, and of anything else by its `repr`."""
    state = hashlib.blake2b(digest_size=16)
    for part in parts:
        state.update(
            repr(part.shape).encode() + part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode()
        )
    return state.digest()


def derive_seed(*parts: Any) -> int:
    """A seed that depends on the given parts and nothing else."""
    return int.from_bytes(digest(*parts)[:8], "little")


@dataclass(frozen=True)
class Sample:
    """Training rows `X`, `y` and test rows `X_new`, `y_new`."""

    X: Floats
    y: Floats
    X_new: Floats
    y_new: Floats
    groups: Ints | None = None
    # In a simulation: the true quantile (or, for None, the mean) of the training rows, then the new rows.
    truth: Callable[[Any], Floats] | None = None
    history: Floats | None = None  # the one-period target up to the origin
    later: Floats | None = None  # for each new row, its further values up to that row's own origin, and then NaN
    # In a panel over time: the new rows' groups, and those groups' effects, which are taken out of y and y_new.
    new_groups: Ints | None = None
    effects: Floats | float = 0.0
    weights: Floats | None = None  # the training rows' sampling weights


@dataclass(frozen=True)
class EvaluationProtocol:
    """A way to split data into training and test samples.

    `seed` and a task's number decide all that is random in it, so cores and job order change nothing.
    """

    seed: int

    @property
    def tasks(self) -> Sequence[int]:
        raise NotImplementedError

    def sample(self, task: int) -> Sample:
        raise NotImplementedError

    def identity(self, tasks: Sequence[int]) -> bytes:
        """A hash of all that these tasks' samples depend on, apart from this module's code and a process's."""
        raise NotImplementedError

    def describe(self) -> str:
        """The name of its tasks, in the plural, such as "random splits"."""
        raise NotImplementedError

    def _rng(self, task: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, task])


@dataclass(frozen=True)
class RollingWindows(EvaluationProtocol):
    """Forecast each period from the `window` latest rows known `horizon` periods before it.

    Row i pairs y in `periods[i]` with predictors that are already lagged. A task is the period forecast.
    """

    X: Floats
    y: Floats
    periods: Ints
    window: int
    horizon: int = 1
    expanding: bool = False
    step: int = 1  # forecast only the periods that it divides
    first: int | None = None  # the earliest period to forecast
    dropped: str = ""  # a sentence on the periods that have no row

    @cached_property
    def _known(self) -> Ints:
        return np.searchsorted(self.periods, self.periods - self.horizon, "right")

    @cached_property
    def _hashes(self) -> dict[int, bytes]:
        """Each window's hash, kept once it is computed, since every method of a design asks for it."""
        return {}

    @cached_property
    def tasks(self) -> list[int]:
        wanted = (self._known >= self.window) & (self.periods % self.step == 0)
        return self.periods[wanted & (self.periods >= (self.periods[0] if self.first is None else self.first))].tolist()

    def window_rows(self, task: int) -> slice:
        stop = self._known[np.searchsorted(self.periods, task)]
        return slice(0 if self.expanding else stop - self.window, stop)

    def sample(self, task: int) -> Sample:
        row, rows = int(np.searchsorted(self.periods, task)), self.window_rows(task)
        return Sample(self.X[rows].copy(), self.y[rows].copy(), self.X[row, None].copy(), self.y[row, None].copy())

    def identity(self, tasks: Sequence[int]) -> bytes:
        for task in tasks:
            if task not in self._hashes:
                s = self.sample(task)
                self._hashes[task] = digest(task, s.X, s.y, s.X_new, s.y_new)
        return digest(b"".join(map(self._hashes.__getitem__, tasks)).hex())

    def describe(self) -> str:
        return "forecasts" if self.step == 1 else f"forecasts (one period in {self.step})"


@dataclass(frozen=True)
class Resampling(EvaluationProtocol):
    X: Floats
    y: Floats
    count: int

    @property
    def tasks(self) -> range:
        return range(self.count)

    @cached_property
    def _fingerprint(self) -> bytes:
        values = (getattr(self, name) for name in self.__dataclass_fields__ if name != "count")
        return digest(type(self).__name__, *values)

    def identity(self, tasks: Sequence[int]) -> bytes:
        return digest(self._fingerprint, list(tasks))


@dataclass(frozen=True)
class RandomSplits(Resampling):
    """Train on `size` random rows and test on the rest. With `groups` (0, 1, ...), on `size` whole groups."""

    size: int
    groups: Ints | None = None

    @property
    def test_ratio(self) -> float:
        units = len(self.y) if self.groups is None else self.groups.max() + 1
        return float((units - self.size) / self.size)

    def new_rows(self, task: int) -> Ints:
        """The rows that the task predicts."""
        return np.flatnonzero(~self._trains(task))

    def _trains(self, task: int) -> Mask:
        units = np.arange(len(self.y)) if self.groups is None else self.groups
        return (self._rng(task).permutation(units.max() + 1) < self.size)[units]

    def sample(self, task: int) -> Sample:
        train = self._trains(task)
        groups = None if self.groups is None else self.groups[train]
        return Sample(self.X[train], self.y[train], self.X[~train], self.y[~train], groups)

    def describe(self) -> str:
        return "random splits" if self.groups is None else "random splits of whole groups"


@dataclass(frozen=True)
class Bootstrap(Resampling):
    """Task 0 is the sample itself, and the `count` others are drawn from it with replacement."""

    @property
    def tasks(self) -> range:
        return range(self.count + 1)

    def sample(self, task: int) -> Sample:
        rows = self._rng(task).integers(len(self.y), size=len(self.y)) if task else np.arange(len(self.y))
        return Sample(self.X[rows], self.y[rows], self.X[:1], self.y[:1])

    def describe(self) -> str:
        return "fits (the full sample and its bootstrap samples)"


@lru_cache(maxsize=64)  # a job's methods take their turns on the same draws
def _draw(process: Callable[..., Sample], seed: int, task: int, parameters: tuple[tuple[str, Any], ...]) -> Sample:
    return process(np.random.default_rng([seed, task]), **dict(parameters))


@dataclass(frozen=True)
class Replications(EvaluationProtocol):
    """Independent draws from `process(rng, **parameters)`."""

    process: Callable[..., Sample]
    count: int
    parameters: dict[str, Any] = field(default_factory=dict)

    @property
    def tasks(self) -> range:
        return range(self.count)

    def sample(self, task: int) -> Sample:
        return _draw(self.process, self.seed, task, tuple(self.parameters.items()))

    def identity(self, tasks: Sequence[int]) -> bytes:
        return digest(self.seed, self.process.__name__, sorted(self.parameters.items()), list(tasks))

    def describe(self) -> str:
        return "replications"
