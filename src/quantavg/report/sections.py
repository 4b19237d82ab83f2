"""The report's contents as plain objects, which the HTML and LaTeX templates both print."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from quantavg.datasets.about import About
from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.extras import extras_note, marked_cells, widened
from quantavg.report.grids import Grid, grid, text_grid
from quantavg.results.cells import results_csv, to_csv
from quantavg.results.exhibits import CellTable, Chart, Exhibit, Paper, Plot, PlotPanel, TextTable
from quantavg.verdicts.judgements import Judgement
from quantavg.verdicts.overview import Row, overview_row
from quantavg.verdicts.selection import Selection
from quantavg.verdicts.tally import Tally

STATUS = {
    "original": "the paper's own",
    "rebuilt": "ours, rebuilt from public sources",
    "stand-in": "a STAND-IN",
    "user": "your file",
}


@dataclass(frozen=True)
class Shown:
    exhibit: Exhibit
    id: str  # also the name of its files
    notes: str
    grids: list[Grid]  # none for a figure
    csv: str


@dataclass(frozen=True)
class Section:
    study: Study
    summary: Summary
    shown: list[Shown]

    @property
    def notes(self) -> list[str]:
        on_data = dict.fromkeys(note for data in self.summary.data.values() for note in data.notes)
        return [*on_data, *self.summary.warnings]

    @property
    def departure(self) -> str:
        """For the first page: the study's name, and how the run departs from its design."""
        note = departure_note(self.study, self.summary)
        return note and f"{self.study.paper.authors}, {self.study.title}. {note}"

    def exhibits(self, *, extra: bool) -> list[Shown]:
        """Those of its paper, or the others. A study without a paper has no others."""
        return [shown for shown in self.shown if (shown.exhibit.extra and bool(self.study.parts)) == extra]


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    sections: list[Section]

    @property
    def claims(self) -> list[tuple[Section, Judgement]]:
        return [(section, claim) for section in self.sections for claim in section.summary.claims]


def overview(study: Study, summary: Summary, recorded: Mapping[tuple[str, str], str]) -> list[Row]:
    """The study's rows on the first screen. `recorded` has the full run's findings, by study and part."""
    # Rows that show another reading beside a published figure are left out.
    cells = [cell for cell in summary.paper_rows if cell.published is None or cell.key in study.published]
    results, tally = Selection(cells, summary.reading_rows), Tally.sum(summary.tallies.values())
    return [
        overview_row(
            study.name,
            part,
            results,
            tally,
            claims=summary.claims,
            recorded=recorded.get((study.name, part.name), ""),
            departed=bool(summary.departures),
        )
        for part in study.parts
    ]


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


def _notes(exhibit: Exhibit, study: Study, summary: Summary) -> str:
    sentences = [exhibit.note]
    if (tally := summary.tallies.get(exhibit.key, Tally())).compared:
        consistent = f", {tally.consistent} only consistent" if tally.consistent else ""
        sentences.append(f"Of {tally.compared} numbers, {tally.reproduced} are reproduced{consistent}, and")
        sentences.append(f"{tally.differs} differ (shaded)." if tally.differs else "none differs.")
    if isinstance(exhibit, Chart):
        sentences.append("Bars are two Monte Carlo standard errors each way.")
    counts = [(part, summary.counts[part]) for part in exhibit.parts if part in summary.counts]
    if counted := "; ".join(f"{part}: {text}" if len(counts) > 1 else text for part, text in counts):
        sentences.append(f"From {counted}.")
    if counted and study.scope.first_month and summary.settings.last_month is None:
        sentences.append("The forecasts end with the last month for which every source has data.")
    if summary.settings.thin_grids or summary.settings.few_designs:
        sentences.append("A reduced grid of designs.")
    if statuses := dict.fromkeys(_whose(summary.data[name]) for name in study.datasets or summary.data):
        sentences.append(f"Data: {'; '.join(statuses)}.")
    sentences.append(departure_note(study, summary))
    return " ".join(filter(None, sentences))


def _points_csv(panels: list[PlotPanel]) -> str:
    rows = []
    for number, panel in enumerate(panels, 1):
        for layer in panel.layers:
            if layer.kind not in ("levels", "band", "divider"):
                name = [str(number), panel.title, layer.label or layer.kind]
                columns = (layer.x, layer.y, layer.shades) if layer.kind == "shades" else (layer.x, layer.y)
                rows += [[*name, *map(str, point)] for point in zip(*columns, strict=True)]
    header = ("panel", "title", "series", "x", "y", "weight")
    return to_csv(header[: len(rows[0]) if rows else -1], rows)


def section(study: Study, summary: Summary) -> Section:
    """A study's exhibits, laid out. One without results is left out."""
    shown = []
    for exhibit in study.exhibits:
        cells = [cell for cell in summary.rows if cell.exhibit in exhibit.sources]
        labels = [cell.method for cell in cells]
        if isinstance(exhibit, Plot) and exhibit.key in summary.series:
            grids, csv = [], _points_csv(summary.series[exhibit.key])
            labels = [layer.label for panel in summary.series[exhibit.key] for layer in panel.layers]
        elif isinstance(exhibit, TextTable) and (panels := summary.tables.get(exhibit.key)):
            lines = ([panel.title, *map(str, row)] for panel in panels for row in panel.rows)
            grids, csv = list(map(text_grid, panels)), to_csv(["setting", *panels[0].header], lines)
        elif cells and isinstance(exhibit, CellTable):
            grids, csv = [grid(widened(exhibit, summary), marked_cells(cells, summary))], results_csv(cells)
        elif cells:
            grids, csv = [], results_csv(cells)
        else:
            continue
        notes = f"{_notes(exhibit, study, summary)} {extras_note(labels, summary)}".strip()
        shown.append(Shown(exhibit=exhibit, id=f"{study.name}_{exhibit.key}", notes=notes, grids=grids, csv=csv))
    return Section(study, summary, shown)


def chapters(studies: Sequence[tuple[Study, Summary]]) -> list[Chapter]:
    """One chapter for each paper. As in the papers, simulations come first."""
    ordered = sorted(studies, key=lambda pair: bool(pair[0].datasets))
    papers = dict.fromkeys(study.paper for study, _ in studies)
    return [Chapter(paper, [section(*pair) for pair in ordered if pair[0].paper == paper]) for paper in papers]
