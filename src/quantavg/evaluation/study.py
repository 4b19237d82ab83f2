"""The parts of a study."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from quantavg.datasets.data import UNAVAILABLE, Data
from quantavg.earlier import RENAMED_READINGS
from quantavg.errors import InputError, suggest
from quantavg.evaluation.backtest import Backtest, series_backtests
from quantavg.evaluation.designs import Design
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import derive_seed
from quantavg.evaluation.readings import Reading
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.settings import StudySettings
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, Chart, Exhibit, Paper, Plot, PlotPanel, TablePanel, TextTable
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.departures import Scope
from quantavg.verdicts.overview import Part
from quantavg.verdicts.published import Figures, published_figures

AGREEMENT = "agreement"  # the picture of our figures against the published ones


class Context(NamedTuple):
    """A study's name, settings and data."""

    name: str
    settings: StudySettings
    data: Mapping[str, Data]

    def seed(self, *design: Any) -> int:
        return derive_seed(self.settings.seed, self.name, *design)

    def grid(self, *values: Any) -> tuple[Any, ...]:
        """The values. Where the scale asks for it, only their two quartiles, or their ends."""
        if self.settings.few_designs and len(values) > 2:
            return values[len(values) // 4], values[-1 - len(values) // 4]
        return (values[0], values[-1]) if self.settings.thin_grids and len(values) > 2 else values


Backtester = Callable[[Design, Scores], Iterable[Backtest]]


@dataclass(frozen=True)
class Outcome:
    """A study's designs with what was recorded of their fits."""

    context: Context
    designs: list[Design]
    scores: Scores
    backtester: Backtester = series_backtests

    @cached_property
    def backtests(self) -> list[Backtest]:
        """The forecasts at each quantile of each design that keeps them."""
        return [backtest for design in self.designs for backtest in self.backtester(design, self.scores)]

    def of(self, part: str) -> list[Design]:
        return [design for design in self.designs if design.part == part]


@dataclass(frozen=True, kw_only=True)
class Study:
    """One paper's work on one data set, or its simulations: what is run, and how it is shown and judged."""

    name: str
    paper: Paper
    title: str
    datasets: tuple[str, ...] = ()
    described: tuple[str, ...] = ()  # each design in a line
    list_designs: Callable[[Context], Iterable[Design]]
    cells: Callable[[Outcome], Iterable[Cell]]
    exhibits: tuple[Exhibit, ...]
    scope: Scope = field(default_factory=Scope)  # a run that departs from it is not judged where it does
    parts: tuple[Part, ...] = ()  # its findings, on the first page and at the head of its chapter
    claims: tuple[Claim, ...] = ()
    readings: tuple[Reading, ...] = ()
    account: Reading | None = None  # the one among them that the tally credits
    gap: str = ""  # what is known about the cells that differ
    reseeded: tuple[Reading, ...] = ()  # from `other_folds`
    series: Callable[[Outcome], dict[str, list[PlotPanel]]] | None = None  # for its plots
    tables: Callable[[Outcome], dict[str, list[TablePanel]]] | None = None  # those that are no part of results.csv
    conclusions: Callable[[Sequence[Cell]], Iterable[str]] | None = None  # of a study that has no claims to judge
    backtester: Backtester = series_backtests  # how the recorded fits become forecasts

    @cached_property
    def published(self) -> Figures:
        return published_figures(self.name) if self.paper.citation else {}

    def printed(self, cells: Iterable[Cell]) -> list[Cell]:
        """Keep the cells that this study's paper prints, without the rows that show another reading beside them."""
        return [cell for cell in cells if cell.study == self.name and self.published.get(cell.key) is not None]

    def main_cells(self, cells: Iterable[Cell]) -> list[Cell]:
        """Leave out the rows that show another reading beside a published figure."""
        return [cell for cell in cells if cell.published is None or cell.key in self.published]

    @property
    def pictures(self) -> list[str]:
        """The keys of its charts and plots, and `AGREEMENT` if its paper prints figures."""
        keys = [exhibit.key for exhibit in self.exhibits if isinstance(exhibit, Chart | Plot)]
        return [*keys, AGREEMENT] if self.published else keys

    def table_files(self, exhibit: Exhibit) -> list[str]:
        """The exhibit's files in the report's tables folder: its numbers as CSV, and a table as LaTeX too."""
        ends = (".csv", ".tex", "_body.tex") if isinstance(exhibit, CellTable | TextTable) else (".csv",)
        return [f"{self.name}_{exhibit.key}{end}" for end in ends]

    def designs(self, context: Context) -> list[Design]:
        """The designs, with the configuration's estimator options applied."""
        designs = list(self.list_designs(context))
        names = dict.fromkeys(method.name for design in designs for method in design.methods)
        if name := min(context.settings.options.keys() - names.keys(), default=None):
            raise InputError(f"The options of {self.name} name no method of it: {name!r}. {suggest(name, names)}")
        for design in designs:
            if not design.protocol.tasks:
                raise InputError(
                    f"{self.name} has nothing to forecast for {design.name}: the data is too short for the "
                    "window. Choose a shorter window or a longer period, or supply longer data."
                )
        return [self._configured(design, context.settings) for design in designs]

    def _configured(self, design: Design, settings: StudySettings) -> Design:
        def configured(method: Method) -> Method:
            for reading in self.chosen_readings(settings):
                method = reading.with_revisions(method)
            return replace(method, options={**method.options, **settings.options.get(method.name, {})})

        return replace(design, methods=tuple(map(configured, design.methods)))

    def chosen_readings(self, settings: StudySettings) -> list[Reading]:
        """The other readings that the scale runs, and the other seeds."""
        names = {reading.name: reading for reading in self.readings}
        renamed = RENAMED_READINGS.get(self.name, {})
        wanted = [renamed.get(name, name) for name in (names if settings.readings is None else settings.readings)]
        for name in wanted:
            if name not in names:
                hint = suggest(name, names) if names else "It has none."
                raise InputError(f"{self.name} has no reading {name!r}. {hint}")
        reseeded = self.reseeded if settings.other_folds else ()
        return [*(reading for name, reading in names.items() if name in wanted), *reseeded]

    def all_datasets(self, settings: StudySettings) -> list[str]:
        """The data sets that the study and its chosen readings need."""
        extra = [name for reading in self.chosen_readings(settings) for name in reading.datasets]
        return list(dict.fromkeys([*self.datasets, *extra]))

    def under(self, reading: Reading, context: Context, designs: list[Design]) -> Outcome | None:
        """An empty outcome for another reading, from the main one's designs. None if its data is not at hand."""
        if any(context.data[name].status == UNAVAILABLE for name in reading.datasets):
            return None
        if reading.data:
            replaced = reading.data(context.data)
            if not replaced:
                return None
            context = context._replace(data={**context.data, **replaced})
            designs = self.designs(context)
        return Outcome(context, reading.changed(designs), Scores(reading), self.backtester)
