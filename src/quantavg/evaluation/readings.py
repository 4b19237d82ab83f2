"""Readings of a paper other than the main one. They run beside it, and never change its verdicts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from quantavg.evaluation.designs import REVISION, Design
from quantavg.evaluation.method import Method
from quantavg.results.cells import Cell
from quantavg.results.findings import ReadingNote
from quantavg.tables.data import Data

DataSets = Mapping[str, Data]


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading(ReadingNote):
    """A declared change to a study. Whatever it leaves alone is fitted once, under the main reading."""

    datasets: tuple[str, ...] = ()  # further ones; without them the reading is skipped
    data: Callable[[DataSets], DataSets] | None = None  # the data sets to replace
    design: Callable[[Design], Design | None] | None = None  # another process or method; None leaves a design out
    revisions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by label, another last stage of the fit
    measures: Mapping[str, str] = field(default_factory=dict)  # a recorded measure in place of another
    unpaired: tuple[str, ...] = ()  # methods whose replications meet other ones of their rivals, as if drawn apart
    covers: Callable[[Cell], bool] = lambda cell: True  # the cells that it concerns
    also_as: Callable[[Cell], Cell] | None = None  # the key under which results.csv shows them too

    def changed(self, designs: Iterable[Design]) -> list[Design]:
        """The designs under this reading."""
        changed = map(self.design, designs) if self.design else designs
        return [design for design in changed if design is not None]

    def with_revisions(self, method: Method) -> Method:
        """The method, with this reading's last stages as further variants."""
        variants = dict(method.variants)
        for label in sorted(self.revisions.keys() & variants.keys()):
            variants[f"{label}{REVISION}{self.name}"] = {**variants[label], **self.revisions[label]}
        return replace(method, variants=variants)


def replacing(name: str, change: Callable[[Method], Method]) -> Callable[[Design], Design]:
    """A reading's change to the method of that name."""
    return lambda design: replace(design, methods=tuple(change(m) if m.name == name else m for m in design.methods))
