"""Readings of a paper other than the main one. They run beside it, and never change a cell's verdict."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from quantavg.arrays import Floats
from quantavg.datasets.data import Data
from quantavg.evaluation.designs import REVISION, Design
from quantavg.evaluation.method import Method
from quantavg.results.cells import Cell

DataSets = Mapping[str, Data]
Measures = Mapping[str, Floats]


@dataclass(frozen=True, kw_only=True, eq=False)
class Reading:
    """A declared change to a study. Whatever it leaves alone is fitted once, under the main reading."""

    # What the report says of it.
    name: str
    title: str
    change: str = ""
    source: str = ""  # how it was found
    found_afterwards: bool = False  # by comparing with the published results
    among: str = ""  # how many alternatives were then tried
    looks_ahead: bool = False
    # What it changes, from the data to the cells.
    datasets: tuple[str, ...] = ()  # further ones that it needs; without them it is skipped
    data: Callable[[DataSets], DataSets] | None = None  # the data sets to replace
    design: Callable[[Design], Design | None] | None = None  # another process or method; None leaves a design out
    revisions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # by label, another last stage of the fit
    measures: Mapping[str, str] = field(default_factory=dict)  # a recorded measure in place of another
    rescored: Callable[[str, Measures], Measures] = lambda method, measures: measures  # over all the method's tasks
    restated: Callable[[Cell], Cell] = lambda cell: cell  # another formula for a cell
    # Where it shows.
    covers: Callable[[Cell], bool] = lambda cell: True  # the cells that it concerns
    also_as: Callable[[Cell], Cell] | None = None  # the key under which results.csv shows them too

    @property
    def label(self) -> str:
        """Its title, with a warning if it looks ahead."""
        return self.title + " (no forecast)" * self.looks_ahead

    def changed(self, designs: Iterable[Design]) -> list[Design]:
        """The designs under this reading."""
        changed = map(self.design, designs) if self.design else designs
        return [design for design in changed if design is not None]

    def revised_label(self, label: str) -> str:
        """The variant that stands for `label` here. Readings with the same revision share it."""
        return f"{label}{REVISION}{dict(self.revisions[label])}" if label in self.revisions else label

    def with_revisions(self, method: Method) -> Method:
        """The method, with this reading's last stages as further variants."""
        variants = dict(method.variants)
        for label in sorted(self.revisions.keys() & variants.keys()):
            variants[self.revised_label(label)] = {**variants[label], **self.revisions[label]}
        return replace(method, variants=variants)


def replacing(name: str, change: Callable[[Method], Method]) -> Callable[[Design], Design]:
    """A reading's change to the method of that name."""
    return lambda design: replace(design, methods=tuple(change(m) if m.name == name else m for m in design.methods))


def with_estimator(name: str, path: str) -> Callable[[Design], Design]:
    """A reading's change of that method's class to another in `quantavg.methods`."""
    return replacing(name, lambda method: replace(method, estimator=f"quantavg.methods.{path}"))


def together(*parts: Reading) -> Reading:
    """Several readings of the methods and measures as one: a study's alternative account."""
    assert not any(part.data for part in parts)

    def design(design: Design) -> Design:
        for part in parts:
            (design,) = part.changed([design]) or [design]
        return design

    return Reading(
        name="account",
        title="Several readings together",
        change=f"{'; '.join(part.title for part in parts)}.",
        found_afterwards=True,
        design=design,
        revisions={label: options for part in parts for label, options in part.revisions.items()},
        measures={old: new for part in parts for old, new in part.measures.items()},
        covers=lambda cell: any(part.covers(cell) for part in parts),
    )


def other_folds(
    name: str,
    *,
    seeds: int,
    covers: Callable[[Cell], bool],
    design: Callable[[Design], Design | None] = lambda design: design,
) -> tuple[Reading, ...]:
    """The method of that name under further seeds, for cells whose standard error does not cover its folds."""

    def reading(seed: int) -> Reading:
        reseeded = replacing(name, lambda method: replace(method, reseed=seed))
        return Reading(
            name=f"folds_{seed}", title="Other folds", design=lambda whole: design(reseeded(whole)), covers=covers
        )

    return tuple(map(reading, range(1, seeds + 1)))
