"""The note under each table and figure: what its marks mean, how its numbers are judged, and what it rests on."""

import math
from collections.abc import Iterator, Sequence

from quantavg.datasets.about import About
from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.results.cells import NOT_COMPARABLE, Cell
from quantavg.results.exhibits import CellTable, Chart, Exhibit
from quantavg.results.labels import value_name
from quantavg.verdicts.tally import Tally
from quantavg.verdicts.tolerances import STANDARD_ERRORS, TOLERANCES

STATUS = {
    "original": "the paper's own",
    "rebuilt": "ours, rebuilt from public sources",
    "stand-in": "a STAND-IN",
    "user": "your file",
}


def departure_note(study: Study, summary: Summary) -> str:
    """A sentence on how the run departs from the study's design, if it does."""
    whose = "the paper's" if study.paper.citation else "the usual"
    listed = "; ".join(summary.departures)
    return listed and f"This run departs from {whose} design: {listed}. What that touches is not judged."


def _whose(about: About) -> str:
    files = list(dict.fromkeys(record.origin for record in about.provenance if record.route == "file"))
    if not files:
        return STATUS[about.status]
    yours = f"your file{'s' * (len(files) > 1)} {', '.join(files)}"
    public = " and public sources" * any(record.route != "file" for record in about.provenance)
    return yours if about.status == "user" else f"rebuilt from {yours}{public}"


def _brackets(table: CellTable, cells: Sequence[Cell]) -> str:
    if beside := next(iter(table.brackets.values()), ""):
        kinds = {"rank": "ranks among the methods", "sd": "standard deviations", "se": "standard errors"}
        return f"In brackets are {kinds[beside.rpartition('_')[2]]}."
    errors = all(cell.published is None for cell in cells) and any(math.isfinite(cell.std_error) for cell in cells)
    return "In brackets are standard errors." * errors


def _tolerance(cell: Cell, *, series: bool) -> str:
    if math.isfinite(cell.std_error) and not series:
        return f"{STANDARD_ERRORS} standard errors of the difference, which are wide where results vary between draws"
    absolute, relative = TOLERANCES[cell.metric]
    return f"{relative:.0%}" if relative else f"{absolute:g}" if absolute else "the paper's rounding"


def _verdicts(tally: Tally, cells: Sequence[Cell], *, series: bool) -> Iterator[str]:
    judged = [cell for cell in cells if cell.verdict != NOT_COMPARABLE]
    if not tally.compared:
        return
    counts = [f"{tally.reproduced} are reproduced"]
    counts += [f"{tally.consistent} are only consistent (grey)"] * bool(tally.consistent)
    last = f"{tally.differs} differ (orange)" if tally.differs else "none differs"
    yield f"Of {tally.compared} numbers, {', '.join(counts)}, and {last}."
    if repeats := len(judged) - tally.compared:
        yield f"Another {repeats} are counted in an earlier table."
    tolerances: dict[str, list[str]] = {}
    for cell in judged:
        tolerances.setdefault(_tolerance(cell, series=series), []).append(value_name("metric", cell.metric))
    named = (
        words + f" ({', '.join(dict.fromkeys(names))})" * (len(tolerances) > 1) for words, names in tolerances.items()
    )
    yield f"Ours must agree within {'; '.join(named)}."


def caption(exhibit: Exhibit, study: Study, summary: Summary) -> str:
    """The sentences under an exhibit."""
    cells = [cell for cell in summary.paper_rows if cell.exhibit in exhibit.sources]
    sentences = [exhibit.note]
    if isinstance(exhibit, CellTable):
        sentences.append(_brackets(exhibit, cells))
        tally = summary.tallies.get(exhibit.key, Tally())
        sentences += _verdicts(tally, study.printed(cells), series=bool(study.scope.first_month))
    elif isinstance(exhibit, Chart) and exhibit.against:
        sentences.append(f"Lines would coincide, so each error is shown against {exhibit.against}'s. Lower is better.")
    elif isinstance(exhibit, Chart):
        sentences.append("Bars are two standard errors each way.")
    counts = [(part, summary.counts[part]) for part in exhibit.parts if part in summary.counts]
    if counted := "; ".join(f"{part}: {text}" if len(counts) > 1 else text for part, text in counts):
        sentences.append(f"From {counted}.")
    if counted and study.scope.first_month and summary.settings.last_month is None:
        sentences.append("The forecasts end with the last month for which every source has data.")
    if summary.settings.thin_grids or summary.settings.few_designs:
        sentences.append("A reduced grid of designs.")
    if statuses := dict.fromkeys(_whose(summary.data[name]) for name in study.datasets or summary.data):
        sentences.append(f"Data: {'; '.join(statuses)}.")
    return " ".join(filter(None, [*sentences, departure_note(study, summary)]))
