"""Everything that the report needs of a finished study."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from quantavg.datasets.about import About
from quantavg.earlier import opens_earlier_pickles, upgraded_summary
from quantavg.errors import plural
from quantavg.evaluation.designs import Design
from quantavg.evaluation.extras import TAKES_QUANTILE
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Outcome
from quantavg.readers.dates.forms import month_label
from quantavg.readers.options import some
from quantavg.records import from_record
from quantavg.results.cells import READING_COLUMNS, Cell, CellKey
from quantavg.results.exhibits import PlotPanel, TablePanel
from quantavg.stats.accuracy import FEWEST_FORECASTS
from quantavg.verdicts.effects import FEWEST_TASKS
from quantavg.verdicts.judgements import Judgement
from quantavg.verdicts.standings import Standing
from quantavg.verdicts.tally import Gap, Tally

SHORT_SERIES = 24  # forecasts, with fewer of which a table is not printed


def _counts(designs: list[Design]) -> str:
    first = designs[0]
    counts = [len(design.protocol.tasks) for design in designs]
    text = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)})) + f" {first.protocol.describe()}"
    if type(first.protocol) is RollingWindows:  # a study on the user's file has its own kind, and any calendar
        months = [task for design in designs for task in design.protocol.tasks]
        text += f", {month_label(min(months))} to {month_label(max(months))}"
    whose = "the paper, as we infer it" if first.count_inferred else "the paper"
    return text + (f" ({whose}: {first.paper_count:,})" if first.paper_count else "")


def _too_few(outcome: Outcome) -> int:
    counts = {(len(design.protocol.tasks), isinstance(design.protocol, RollingWindows)) for design in outcome.designs}
    return min((count for count, series in counts if count < (SHORT_SERIES if series else FEWEST_TASKS)), default=0)


def _dropped_months(outcome: Outcome) -> list[str]:
    protocols = [design.protocol for design in outcome.designs]
    return list(dict.fromkeys(p.dropped for p in protocols if isinstance(p, RollingWindows) and p.dropped))


def _blank_cells(cells: list[Cell]) -> list[str]:
    """A test of too few forecasts is blank by design."""
    blank = [cell for cell in cells if not math.isfinite(cell.value)]
    blank = [cell for cell in blank if not (cell.metric.endswith("_p") and 0 < cell.draws < FEWEST_FORECASTS)]
    names = [" ".join(filter(None, map(cell.text, CellKey._fields))) for cell in blank]
    return [f"No value could be computed for {plural(len(blank), 'cell')}: {some(names)}."] if blank else []


def _without_quantile(outcome: Outcome) -> list[str]:
    designs = (design for design in outcome.designs if design.methods)
    results = (result for result in outcome.scores.each(*designs) if result.quantile not in (None, 0.5))
    labels = dict.fromkeys(result.method for result in results if not np.all(result.measures.get(TAKES_QUANTILE, 1)))
    return [
        f"{label} is not told the quantile, so it makes the same forecast at every τ. Give its class an option named "
        "`quantile` or, for a library's, choose a quantile loss in its options."
        for label in labels
    ]


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """The time that a study's fits took, and the result of CBC's audit."""

    seconds: float = 0.0
    audited: int = 0  # programs that CBC re-solved
    largest_gap: float = 0.0
    rejected: int = 0  # answers of CBC that failed their check, and that the simplex replaced
    processors: tuple[str, ...] = ()


@opens_earlier_pickles
@dataclass(frozen=True, kw_only=True)
class Summary:
    """The contents of a study's summary.json."""

    study: str
    rows: list[Cell]  # of results.csv
    counts: dict[str, str]  # for each part, its number of tasks in words
    too_few: int = 0  # the forecasts or draws of its smallest design, if they are too few to mean anything
    data: dict[str, About]
    settings: StudySettings
    series: dict[str, list[PlotPanel]] = field(default_factory=dict)  # by exhibit
    tables: dict[str, list[TablePanel]] = field(default_factory=dict)
    run: RunRecord = RunRecord()
    warnings: tuple[str, ...] = ()  # of months that were dropped, and cells without a value
    conclusions: tuple[str, ...] = ()  # of a study on the user's file
    # Of a paper's study.
    tallies: dict[str, Tally] = field(default_factory=dict)  # by exhibit
    claims: tuple[Judgement, ...] = ()
    gaps: dict[str, Gap] = field(default_factory=dict)  # by reading
    reading_rows: list[Cell] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # for each reading that was not run, why
    departures: tuple[str, ...] = ()  # from the paper's design, in words
    extras: dict[str, str] = field(default_factory=dict)  # for each method that the user added, what it is
    standings: tuple[Standing, ...] = ()

    @property
    def on_stand_in(self) -> bool:
        return any(about.status == "stand-in" for about in self.data.values())

    @property
    def on_users_data(self) -> bool:
        return any(about.status == "user" for about in self.data.values())

    @property
    def paper_rows(self) -> list[Cell]:
        """The rows without those of the extra methods."""
        return [cell for cell in self.rows if cell.method not in self.extras]

    def record(self) -> dict[str, Any]:
        """The summary as plain values, for summary.json."""
        rows = [cell.row() for cell in self.rows]
        reading_rows = [cell.row(READING_COLUMNS) for cell in self.reading_rows]
        return asdict(replace(self, rows=[], reading_rows=[])) | {"rows": rows, "reading_rows": reading_rows}

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Self:
        """The reverse of `record`."""
        cells = {name: list(map(Cell.from_row, record.get(name, ()))) for name in ("rows", "reading_rows")}
        return from_record(cls, upgraded_summary(record) | cells)


def summarise(outcome: Outcome, cells: Iterable[Cell]) -> Summary:
    """The cells, under the main reading and any others, with what their captions say."""
    context = outcome.context
    cells = [replace(cell, study=context.name) for cell in cells]
    return Summary(
        study=context.name,
        rows=[cell for cell in cells if not cell.reading],
        reading_rows=[cell for cell in cells if cell.reading],
        warnings=(*_dropped_months(outcome), *_blank_cells(cells), *_without_quantile(outcome)),
        counts={part: _counts(outcome.of(part)) for part in dict.fromkeys(design.part for design in outcome.designs)},
        too_few=_too_few(outcome),
        data={name: data.about for name, data in context.data.items()},
        settings=context.settings,
    )
