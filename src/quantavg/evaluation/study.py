"""The parts of a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from quantavg.errors import InputError, suggest
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import derive_seed
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.settings import StudySettings
from quantavg.results.cells import Cell
from quantavg.results.claims import Claim
from quantavg.results.exhibits import Exhibit, Paper, PlotPanel
from quantavg.tables.data import Data


class Context(NamedTuple):
    name: str
    settings: StudySettings
    data: Mapping[str, Data]

    def seed(self, *design: Any) -> int:
        return derive_seed(self.settings.seed, self.name, *design)

    def grid(self, *values: Any) -> tuple[Any, ...]:
        """The values, or only the first and last where the scale thins the grids."""
        return (values[0], values[-1]) if self.settings.thin_grids and len(values) > 2 else values


class Outcome(NamedTuple):
    context: Context
    designs: list[Design]
    scores: Scores

    def of(self, part: str) -> list[Design]:
        return [design for design in self.designs if design.part == part]


@dataclass(frozen=True, kw_only=True)
class Study:
    name: str
    paper: Paper
    title: str
    datasets: tuple[str, ...]
    list_designs: Callable[[Context], Iterable[Design]]
    cells: Callable[[Outcome], Iterable[Cell]]
    exhibits: tuple[Exhibit, ...]
    claims: tuple[Claim, ...] = ()
    series: Callable[[Outcome], dict[str, list[PlotPanel]]] | None = None  # for its plots

    def designs(self, context: Context) -> list[Design]:
        """The designs, with the configuration's estimator options applied."""
        designs, options = list(self.list_designs(context)), context.settings.options
        names = dict.fromkeys(method.name for design in designs for method in design.methods)
        unknown = sorted(options.keys() - names.keys())
        if unknown:
            name = unknown[0]
            raise InputError(f"The options of {self.name} name no method of it: {name!r}. {suggest(name, names)}")
        for design in designs:
            if not design.protocol.tasks:
                raise InputError(
                    f"{self.name} has nothing to forecast for {design.name}: the data is too short for the "
                    "window. Choose a shorter window or a longer period, or supply longer data."
                )
        return [
            replace(
                design,
                methods=tuple(replace(m, options={**m.options, **options.get(m.name, {})}) for m in design.methods),
            )
            for design in designs
        ]


def data_cell(data: Data, *, exhibit: str, variable: str, metric: str, value: float, comparable: bool = True) -> Cell:
    """A statistic of the data itself."""
    return Cell(
        exhibit=exhibit,
        design={"variable": variable},
        quantile=None,
        method="",
        metric=metric,
        value=float(value),
        std_error=float("nan"),
        data=data.status,
        comparable=comparable,
    )
