"""What was recorded of each method in a study."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from quantavg.arrays import Floats
from quantavg.evaluation.designs import REVISION, Design
from quantavg.evaluation.method import Method
from quantavg.evaluation.readings import Reading
from quantavg.results.cells import Cell
from quantavg.stats.standard_errors import Estimate


@dataclass(frozen=True, kw_only=True)
class Result:
    """One method at one quantile of one design. `result[name]` is that measure for each task."""

    design: Design
    quantile: float | None
    method: str
    measures: Mapping[str, Floats]

    def __getitem__(self, name: str) -> Floats:
        return self.measures[name]

    def cell(self, exhibit: str, metric: str, estimate: Estimate | float, **changes: Any) -> Cell:
        """A statistic of this result, as a cell of `exhibit`. `changes` are further fields, or another design."""
        return self.design.cell(exhibit, metric, estimate, quantile=self.quantile, method=self.method, **changes)


class Scores:
    """The results of all designs of a study, under the main reading or another."""

    def __init__(self, reading: Reading | None = None) -> None:
        self._reading = reading
        self._table: dict[tuple[str, float | None], dict[str, Result]] = {}

    def add(self, design: Design, method: Method, measures: Mapping[str, Floats]) -> None:
        """Take a method's measures, each of shape (tasks, quantiles, labels, ...)."""
        places = {label: v for v, label in enumerate(method.labels) if REVISION not in label}
        if reading := self._reading:
            measures = {
                name: measures.get(reading.measures.get(name, name), values) for name, values in measures.items()
            }
            places = {label: method.labels.index(reading.revised_label(label)) for label in places}
        for q, quantile in enumerate(design.quantiles_of(method)):
            row = self._table.setdefault((design.name, quantile), {})
            for label, v in places.items():
                recorded = {name: values[:, q, v] for name, values in measures.items()}
                scored = reading.rescored(label, recorded) if reading else recorded
                row[label] = Result(design=design, quantile=quantile, method=label, measures=scored)

    def covers(self, cell: Cell) -> bool:
        """Whether the reading has any use for the cell."""
        return self._reading is None or self._reading.covers(cell)

    def at(self, design: Design, quantile: float | None) -> dict[str, Result]:
        """The result of each method label."""
        return self._table[design.name, quantile]

    def each(self, *designs: Design) -> Iterator[Result]:
        """Iterate over the results by design, then quantile, then method."""
        for design in designs:
            for quantile in design.quantiles:
                yield from self.at(design, quantile).values()
