"""Everything that the report needs of a finished study, as plain data."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from quantavg.errors import plural
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.significance import FEWEST_FORECASTS
from quantavg.evaluation.study import Outcome, Study
from quantavg.results.cells import Cell, Row
from quantavg.results.claims import Judgement
from quantavg.results.exhibits import PlotPanel
from quantavg.results.findings import Finding, finding
from quantavg.results.verdicts import judge, published_figures
from quantavg.tables.dates import month_label
from quantavg.tables.options import some


def _counts(designs: list[Design]) -> str:
    counts, first = [len(design.protocol.tasks) for design in designs], designs[0]
    text = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)})) + f" {first.protocol.describe()}"
    if isinstance(first.protocol, RollingWindows) and first.data != "user":
        months = [task for design in designs for task in design.protocol.tasks]
        text += f", {month_label(min(months))} to {month_label(max(months))}"
    return text + (f" (the paper: {first.paper_count:,})" if first.paper_count else "")


def _dropped_months(outcome: Outcome) -> list[str]:
    protocols = [design.protocol for design in outcome.designs]
    return list(dict.fromkeys(p.dropped for p in protocols if isinstance(p, RollingWindows) and p.dropped))


def _blank_cells(cells: list[Cell]) -> list[str]:
    """A test of too few forecasts is blank by design."""
    blank = [cell for cell in cells if not math.isfinite(cell.value)]
    blank = [cell for cell in blank if not (cell.metric.endswith("_p") and 0 < cell.draws < FEWEST_FORECASTS)]
    names = [" ".join(filter(None, cell.key)) for cell in blank]
    return [f"No value could be computed for {plural(len(blank), 'cell')}: {some(names)}."] if blank else []


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """How the samples were fitted."""

    seconds: float = 0.0
    audited: int = 0  # programs that CBC re-solved
    largest_gap: float = 0.0
    rejected: int = 0  # answers of CBC that failed their check, and that the simplex replaced
    processors: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Summary:
    """The contents of a study's summary.json."""

    study: str
    rows: list[Row]
    counts: dict[str, str]  # for each part, its number of tasks in words
    data: dict[str, dict[str, Any]]  # each data set's status, notes and provenance
    series: dict[str, list[PlotPanel]]
    settings: StudySettings
    run: RunRecord = RunRecord()
    findings: tuple[Finding, ...] = ()
    claims: tuple[Judgement, ...] = ()
    reading_rows: list[Row] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)  # for each reading that was not run, why
    warnings: tuple[str, ...] = ()  # of months that were dropped, and cells without a value

    @property
    def on_stand_in(self) -> bool:
        return any(about["status"] == "stand-in" for about in self.data.values())


def summarise(study: Study, outcome: Outcome, others: Mapping[str, Outcome]) -> Summary:
    """The study's cells with their verdicts, its claims, and the series of its plots.

    `others` holds the outcomes under further readings, by name.
    """
    figures, settings = published_figures(study.name), outcome.context.settings
    main, readings, shown, skipped = judge(study.cells(outcome), figures), {}, [], {}
    for reading in study.readings:
        if other := others.get(reading.note.name):
            cells = list(filter(reading.covers, study.cells(other)))
            readings[reading.note] = judge(cells, figures)
            shown += judge(map(reading.also_as, cells), figures) if reading.also_as else []
        else:
            chosen = reading in study.chosen_readings(settings)
            skipped[reading.note.name] = "its data is not at hand" if chosen else "this scale leaves it out"
    series = study.series(outcome) if study.series else {}
    findings = {exhibit.key: finding(exhibit.key, main, readings, exhibit.sources) for exhibit in study.exhibits}
    for key, panels in series.items():
        if panels and "headline" in panels[0]:
            findings[key] = replace(findings[key], headline=panels[0]["headline"])
    parts = dict.fromkeys(design.part for design in outcome.designs)
    every_cell = [item.cell for items in (main, *readings.values()) for item in items]
    return Summary(
        study=study.name,
        rows=[item.row(study.name) for item in main + shown],
        findings=tuple(findings.values()),
        claims=tuple(claim.judge(main, study.paper.open_methods) for claim in study.claims),
        reading_rows=[item.row(study.name) | {"reading": note.name} for note in readings for item in readings[note]],
        skipped=skipped,
        warnings=(*_dropped_months(outcome), *_blank_cells(every_cell)),
        counts={part: _counts(outcome.of(part)) for part in parts},
        data={name: {"status": data.status, **data.about} for name, data in outcome.context.data.items()},
        series=json.loads(json.dumps(series, default=lambda values: np.asarray(values).tolist())),
        settings=settings,
    )
