"""The parts of a study."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from quantavg.datasets.derived import Data
from quantavg.errors import InputError, suggest
from quantavg.evaluation.fitting import Design
from quantavg.evaluation.protocols import derive_seed
from quantavg.evaluation.scores import Estimate, Scores
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Exhibit, Panel, Paper


class Context(NamedTuple):
    name: str
    settings: Mapping[str, Any]  # the study's design and counts from the configuration, and the seed
    data: Mapping[str, Data]

    def seed(self, *design: Any) -> int:
        return derive_seed(self.settings["seed"], self.name, *design)

    def grid(self, *values: Any) -> tuple[Any, ...]:
        """The values, or only the first and last where the scale thins the grids."""
        return (values[0], values[-1]) if self.settings.get("thin_grids") and len(values) > 2 else values


class Outcome(NamedTuple):
    context: Context
    designs: list[Design]
    scores: Scores

    def of(self, part: str) -> list[Design]:
        return [design for design in self.designs if design.part == part]


@dataclass(frozen=True)
class Study:
    name: str
    paper: Paper
    title: str
    datasets: tuple[str, ...]
    list_designs: Callable[[Context], Iterable[Design]]
    cells: Callable[[Outcome], Iterable[Cell]]
    exhibits: tuple[Exhibit, ...]
    claims: tuple[Claim, ...] = ()
    series: Callable[[Outcome], dict[str, list[Panel]]] | None = None  # for its plots

    def designs(self, context: Context) -> list[Design]:
        """The designs, with the configuration's estimator options applied."""
        designs, options = list(self.list_designs(context)), context.settings.get("options", {})
        names = dict.fromkeys(method.name for design in designs for method in design.methods)
        for name in options.keys() - names.keys():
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


def cell(
    design: Design,
    exhibit: str,
    quantile: float | None,
    method: str,
    metric: str,
    estimate: Estimate | float,
    label: Mapping[str, Any] | None = None,
) -> Cell:
    """A result of `design`. `label` replaces the design's own."""
    value, std_error = estimate if isinstance(estimate, Estimate) else Estimate(float(estimate))
    counts = len(design.protocol.tasks), design.paper_count
    label = design.label if label is None else label
    return Cell(exhibit, label, quantile, method, metric, value, std_error, design.data, *counts, design.comparable)


def data_cell(data: Data, exhibit: str, variable: str, metric: str, value: float, comparable: bool = True) -> Cell:
    """A statistic of the data itself."""
    estimate = Estimate(float(value))
    return Cell(exhibit, {"variable": variable}, None, "", metric, *estimate, data.status, comparable=comparable)
