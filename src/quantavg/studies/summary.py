"""Everything that the report needs of a finished study, as plain data."""

import json
from typing import Any

import numpy as np

from quantavg.datasets.dates import month_label
from quantavg.evaluation.fitting import Design
from quantavg.evaluation.protocols import RollingWindows
from quantavg.report.verdicts import judged_rows
from quantavg.studies.study import Outcome, Study


def _counts(designs: list[Design]) -> str:
    counts, first = [len(design.protocol.tasks) for design in designs], designs[0]
    text = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)})) + f" {first.protocol.describe()}"
    if isinstance(first.protocol, RollingWindows) and first.data != "user":
        months = [task for design in designs for task in design.protocol.tasks]
        text += f", {month_label(min(months))} to {month_label(max(months))}"
    return text + (f" (the paper: {first.paper_count:,})" if first.paper_count else "")


def summarise(study: Study, outcome: Outcome) -> dict[str, Any]:
    series = study.series(outcome) if study.series else {}
    return {
        "rows": judged_rows(study.name, list(study.cells(outcome))),
        "counts": {part: _counts(outcome.of(part)) for part in dict.fromkeys(d.part for d in outcome.designs)},
        "thin_grids": bool(outcome.context.settings.get("thin_grids")),
        "data": {name: {"status": data.status, **data.about} for name, data in outcome.context.data.items()},
        "series": json.loads(json.dumps(series, default=lambda values: np.asarray(values).tolist())),
        "settings": dict(outcome.context.settings),
    }
