"""The report's contents as plain objects, which the HTML and LaTeX templates both print."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.captions import caption, departure_note
from quantavg.report.extras import extras_note, marked_cells, widened
from quantavg.report.grids import Grid, grid, text_grid
from quantavg.results.cells import results_csv, to_csv
from quantavg.results.exhibits import CellTable, Exhibit, Paper, Plot, PlotPanel, TextTable
from quantavg.verdicts.judgements import Judgement
from quantavg.verdicts.overview import Row, overview_row
from quantavg.verdicts.selection import Selection
from quantavg.verdicts.tally import Tally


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
    withheld: str = ""  # why its exhibits are not printed

    @property
    def notes(self) -> list[str]:
        on_data = dict.fromkeys(note for data in self.summary.data.values() for note in data.notes)
        return [] if self.withheld else [*on_data, *self.summary.warnings]

    @property
    def departure(self) -> str:
        """For the first page: the study's name, and how the run departs from its design."""
        note = departure_note(self.study, self.summary)
        return note and f"{self.study.paper.authors}, {self.study.title}. {note}"

    def exhibits(self, *, extra: bool) -> list[Shown]:
        """The printed ones of its paper, or the others. A study without a paper has no others."""
        printed = (shown for shown in self.shown if shown.exhibit.printed and not self.withheld)
        return [shown for shown in printed if (shown.exhibit.extra and bool(self.study.parts)) == extra]

    @property
    def unprinted(self) -> list[Shown]:
        """The tables that are only in their files."""
        return [shown for shown in self.shown if not shown.exhibit.printed and not self.withheld]


@dataclass(frozen=True)
class Chapter:
    paper: Paper
    sections: list[Section]

    @property
    def claims(self) -> list[tuple[Section, Judgement]]:
        return [(section, claim) for section in self.sections for claim in section.summary.claims]


def overview(study: Study, summary: Summary, recorded: Mapping[tuple[str, str], str]) -> list[Row]:
    """The study's rows at the head of its chapter. `recorded` has the full run's findings, by study and part."""
    results = Selection(study.main_cells(summary.paper_rows), summary.reading_rows)
    tally = Tally.sum(summary.tallies.values())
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
            layers = [layer for panel in summary.series[exhibit.key] for layer in panel.layers]
            labels = [name for layer in layers for name in (layer.x if layer.kind == "dots" else [layer.label])]
        elif isinstance(exhibit, TextTable) and (panels := summary.tables.get(exhibit.key)):
            lines = ([panel.title, *map(str, row)] for panel in panels for row in panel.rows)
            grids, csv = list(map(text_grid, panels)), to_csv(["setting", *panels[0].header], lines)
        elif cells and isinstance(exhibit, CellTable):
            grids, csv = [grid(widened(exhibit, summary), marked_cells(cells, summary))], results_csv(cells)
        elif cells:
            grids, csv = [], results_csv(cells)
        else:
            continue
        notes = f"{caption(exhibit, study, summary)} {extras_note(labels, summary)}".strip()
        shown.append(Shown(exhibit=exhibit, id=f"{study.name}_{exhibit.key}", notes=notes, grids=grids, csv=csv))
    return Section(study, summary, shown)


def _withheld(study: Study, summary: Summary, scale: str) -> str:
    """A paper's own tables are withheld only on stand-in data, and a smoke run prints all, to test the typesetting."""
    if not summary.too_few or scale == "smoke" or study.paper.key == "own" or (study.parts and not summary.on_stand_in):
        return ""
    reason = f"With as few as {summary.too_few} forecasts or draws, its results would mean little, and are not printed."
    command = f"“quantavg run --scale paper --study {study.name}”"
    if summary.on_stand_in:
        return f"It ran on STAND-IN data. {reason} On the real data, {command} computes them."
    if study.datasets and not summary.settings.thinned and study.scope.first_forecast:
        return f"{reason} They are in results.csv. The data allows no more forecasts."
    return f"{reason} The command {command} computes them in full."


def chapters(studies: Sequence[tuple[Study, Summary]], scale: str) -> list[Chapter]:
    """One chapter for each paper. As in the papers, simulations come first."""
    sections = [replace(section(*pair), withheld=_withheld(*pair, scale)) for pair in studies]
    sections.sort(key=lambda part: not (part.study.parts and not part.study.datasets))
    papers = dict.fromkeys(study.paper for study, _ in studies)
    return [Chapter(paper, [part for part in sections if part.study.paper == paper]) for paper in papers]
