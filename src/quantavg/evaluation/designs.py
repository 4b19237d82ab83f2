"""What a study runs: methods, and the samples that they share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from quantavg.arrays import Ints
from quantavg.evaluation.method import Method, Quantiles
from quantavg.evaluation.protocols import EvaluationProtocol, Resampling, RollingWindows
from quantavg.results.cells import Cell
from quantavg.stats.standard_errors import Estimate

REVISION = "@"  # in a variant's label, before the name of the reading that it serves


class Names(NamedTuple):
    """What the files of forecasts call the parts of a design on real data."""

    task: Callable[[int], str]  # the period forecast, or the number of the split
    predictors: Callable[[int], tuple[str, ...]]  # the columns of a task's sample
    rows: Ints  # for each of the protocol's rows, its number in the data
    groups: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Design:
    """Methods that are run on the same samples."""

    label: Mapping[str, Any]
    protocol: EvaluationProtocol
    quantiles: Quantiles
    methods: tuple[Method, ...]
    measures: tuple[str, ...]  # what is recorded of each fit
    data: str  # original, rebuilt, stand-in, simulated or user
    part: str = ""  # tells apart designs with the same label
    paper_count: int = 0  # the paper's number of random splits or draws
    count_inferred: bool = False  # since the paper does not give it
    comparable: bool = True  # whether it covers the paper's sample
    names: Names | None = None

    @property
    def name(self) -> str:
        return " ".join([self.part, *(f"{key}={value}" for key, value in self.label.items())]).strip()

    @cached_property
    def key(self) -> str:
        """Its label as results.csv has it, with its part if the label does not give that."""
        label = {**self.label, "part": self.part} if self.part not in ("", *self.label.values()) else self.label
        return ";".join(f"{key}={value}" for key, value in label.items())

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The training rows and columns of the last task."""
        return self.protocol.sample(self.protocol.tasks[-1]).X.shape

    def quantiles_of(self, method: Method) -> Quantiles:
        """Those at which the method is fitted, rising, so that studies which list them differently can share fits."""
        wanted = (q for q in self.quantiles if method.quantiles is None or q in method.quantiles)
        return tuple(sorted(wanted, key=lambda q: q or 0.0))

    def measures_of(self, method: Method) -> tuple[str, ...]:
        """What is recorded of that method's fits."""
        return tuple(name for name in self.measures if name not in method.lacks) + method.measures

    def sample_name(self, task: int) -> str:
        """A task in words, for a message."""
        if self.names is None:
            return f"draw {task + 1} of {self.key}"
        kind = "split" if isinstance(self.protocol, Resampling) else "the forecast for"
        return f"{kind} {self.names.task(task)} of {self.key}"

    def cell(self, exhibit: str, metric: str, estimate: Estimate | float, **fields: Any) -> Cell:
        """A statistic over this design's tasks, as a cell of `exhibit` with these further `fields`."""
        if not isinstance(estimate, Estimate):
            estimate = Estimate(float(estimate))
        usual: dict[str, Any] = {
            "design": self.label,
            "data": self.data,
            "draws": len(self.protocol.tasks),
            "paper_count": self.paper_count,
            "comparable": self.comparable,
            "tasks": self.protocol.tasks,
            "stream": self.protocol.seed,
            "serial": isinstance(self.protocol, RollingWindows),
        }
        return Cell(exhibit=exhibit, metric=metric, **estimate._asdict(), **usual | fields)
