"""Everything that the report needs of a finished study, as plain data."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Outcome, Study
from quantavg.results.cells import Row
from quantavg.results.exhibits import PlotPanel
from quantavg.results.verdicts import judged_rows
from quantavg.tables.dates import month_label


def _counts(designs: list[Design]) -> str:
    counts, first = [len(design.protocol.tasks) for design in designs], designs[0]
    text = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)})) + f" {first.protocol.describe()}"
    if isinstance(first.protocol, RollingWindows) and first.data != "user":
        months = [task for design in designs for task in design.protocol.tasks]
        text += f", {month_label(min(months))} to {month_label(max(months))}"
    return text + (f" (the paper: {first.paper_count:,})" if first.paper_count else "")


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """How the samples were fitted."""

    seconds: float = 0.0
    audited: int = 0  # programs that CBC re-solved
    largest_gap: float = 0.0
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


def summarise(study: Study, outcome: Outcome) -> Summary:
    """The study's cells with their verdicts, and the series of its plots."""
    series = study.series(outcome) if study.series else {}
    parts = dict.fromkeys(design.part for design in outcome.designs)
    return Summary(
        study=study.name,
        rows=judged_rows(study.name, list(study.cells(outcome))),
        counts={part: _counts(outcome.of(part)) for part in parts},
        data={name: {"status": data.status, **data.about} for name, data in outcome.context.data.items()},
        series=json.loads(json.dumps(series, default=lambda values: np.asarray(values).tolist())),
        settings=outcome.context.settings,
    )
