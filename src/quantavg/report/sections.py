"""The report's contents as plain objects, which the HTML and LaTeX templates both print."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.grids import Grid, grids, text_grid
from quantavg.results.cells import results_csv, to_csv
from quantavg.results.exhibits import CellTable, Chart, Exhibit, Paper, Plot, PlotPanel, TextTable
from quantavg.results.findings import Finding, ReadingNote
from quantavg.results.judgements import Judgement
from quantavg.results.tally import Tally

STATUS = {
    "original": "the paper's own",
    "rebuilt": "rebuilt from public sources",
    "stand-in": "STAND-IN",
    "user": "your file",
}


@dataclass(frozen=True)
class Shown:
    exhibit: Exhibit
    id: str  # also the name of its files
    caption: str
    grids: list[Grid]  # none for a figure
    finding: Finding
    csv: str
    where: str  # which rows of results.csv hold its numbers, if any do
    pictured: bool  # whether figures/ has a file of its name

    @property
    def pieces(self) -> list[Grid]:
        return [piece for grid in self.grids for piece in grid.pieces]

    @property
    def remarks(self) -> list[str]:
        """What is known of the cells that differ: the readings' numbers first."""
        if not self.finding.tally.differs:
            return []
        return [*self.finding.gaps, *filter(None, [self.exhibit.gap])] or ["No cause is known."]


@dataclass(frozen=True)
class Section:
    study: Study
    summary: Summary
    shown: list[Shown]

    @property
    def tally(self) -> Tally:
        return Tally.sum(shown.finding.tally for shown in self.shown)

    @property
    def rebuilt(self) -> bool:
        """Whether its data is known not to be the authors'."""
        return any(about.status == "rebuilt" for about in self.summary.data.values())

    @property
    def credit(self) -> tuple[str, str]:
        """The net gain of its alternative account, and a placebo's."""
        account = self.summary.account
        if account is None:
            return "not run" if self.study.account and self.tally.differs else "", ""
        texts = f"{account.gained} − {account.lost}", f"{round(account.placebo)} ± {account.placebo_sd:.0f}"
        return texts[0], texts[1].replace("-", "−")

    @property
    def readings(self) -> list[tuple[ReadingNote, str]]:
        """The other readings, each with the reason why it was not run, if it was not."""
        return [(r, self.summary.skipped.get(r.name, "")) for r in self.study.readings]

    @property
    def notes(self) -> list[str]:
        on_data = dict.fromkeys(note for data in self.summary.data.values() for note in data.notes)
        return [*on_data, *self.summary.warnings]


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    sections: list[Section]

    @property
    def tally(self) -> Tally:
        return Tally.sum(section.tally for section in self.sections)

    @property
    def judgements(self) -> list[tuple[Judgement, str]]:
        """Each claim, with the id of the exhibit that holds its evidence."""
        claims = ((part.study.name, claim) for part in self.sections for claim in part.summary.claims)
        return [(claim, f"{study}_{claim.exhibit}") for study, claim in claims]


def _caption(exhibit: Exhibit, study: Study, summary: Summary) -> str:
    counts = [(part, summary.counts[part]) for part in exhibit.parts if part in summary.counts]
    counted = "; ".join(f"{part}: {text}" if len(counts) > 1 else text for part, text in counts)
    data = {name: STATUS[summary.data[name].status] for name in study.datasets or summary.data}
    statuses = [f"{name}, {status}" if len(data) > 1 else status for name, status in data.items()]
    sentences = [exhibit.note] if exhibit.note else []
    if isinstance(exhibit, Chart):
        sentences.append("Bars are two Monte Carlo standard errors each way.")
    if counted:
        sentences.append(f"Counts: {counted}.")
    if summary.settings.thin_grids or summary.settings.few_designs:
        sentences.append("The grid of designs is thinned.")
    sentences.append(f"Data: {'; '.join(statuses) or 'simulated'}.")
    if summary.on_stand_in:
        sentences.append("For the real data, run with a network connection or set QUANTAVG_MIRROR.")
    return " ".join(sentences)


def _points_csv(panels: list[PlotPanel]) -> str:
    rows = []
    for number, panel in enumerate(panels, 1):
        for layer in panel.layers:
            if layer.kind not in ("levels", "band", "divider"):
                name = [str(number), panel.title, layer.label or layer.kind]
                rows += [[*name, str(x), str(y)] for x, y in zip(layer.x, layer.y, strict=True)]
    return to_csv(("panel", "title", "series", "x", "y"), rows)


def _by_reading(table: CellTable, study: Study, summary: Summary) -> list[Grid]:
    """The table's measure `by_reading` under each reading that has it, the main one first."""
    titles = {note.name: note.title + (" (no forecast)" if note.looks_ahead else "") for note in study.readings}
    cells = [
        replace(cell, reading=titles.get(cell.reading, "Main reading"))
        for cell in summary.rows + summary.reading_rows
        if (cell.exhibit, cell.metric) == (table.key, table.by_reading)
    ]
    return grids(replace(table, rows=("reading",), columns=("method",), panels=("metric",)), cells)


def _content(exhibit: Exhibit, study: Study, summary: Summary) -> tuple[list[Grid], str]:
    """Its grids and its CSV file."""
    if isinstance(exhibit, Plot):
        return [], _points_csv(summary.series[exhibit.key])
    if isinstance(exhibit, TextTable):
        panels = summary.tables[exhibit.key]
        lines = ([panel.title, *map(str, row)] for panel in panels for row in panel.rows)
        return list(map(text_grid, panels)), to_csv(["setting", *panels[0].header], lines)
    cells = [cell for cell in summary.rows if cell.exhibit in exhibit.sources]
    if not isinstance(exhibit, CellTable):
        return [], results_csv(cells)
    return grids(exhibit, cells) + _by_reading(exhibit, study, summary), results_csv(cells)


def _where(exhibit: Exhibit, summary: Summary) -> str:
    if isinstance(exhibit, Plot | TextTable):
        return ""
    names = dict.fromkeys(cell.exhibit for cell in summary.rows if cell.exhibit in exhibit.sources)
    return f"In results.csv: study {summary.study}, exhibit {' and '.join(names)}." if names else ""


def section(study: Study, summary: Summary) -> Section:
    """A study's exhibits, laid out."""
    shown = []
    findings = {finding.exhibit: finding for finding in summary.findings}
    for exhibit in study.exhibits:
        if isinstance(exhibit, TextTable) and not summary.tables.get(exhibit.key):
            continue
        if isinstance(exhibit, CellTable) and not any(cell.exhibit in exhibit.sources for cell in summary.rows):
            continue
        laid_out, csv = _content(exhibit, study, summary)
        finding = findings.get(exhibit.key, Finding(exhibit=exhibit.key))
        shown.append(
            Shown(
                exhibit=exhibit,
                id=f"{study.name}_{exhibit.key}",
                caption=_caption(exhibit, study, summary),
                grids=laid_out,
                finding=finding,
                csv=csv,
                where=_where(exhibit, summary),
                pictured=exhibit in study.pictured,
            )
        )
    return Section(study, summary, shown)


def chapters(studies: Sequence[tuple[Study, Summary]]) -> list[Chapter]:
    """One chapter for each paper."""
    papers = dict.fromkeys(study.paper for study, _ in studies)
    return [Chapter(paper, [section(*pair) for pair in studies if pair[0].paper == paper]) for paper in papers]
