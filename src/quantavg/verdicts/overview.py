"""The head of each chapter, and `overview.csv`: a row for each study, whose finding its results must bear out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import NamedTuple

from quantavg.results.cells import NOT_COMPARABLE, read_csv, to_csv
from quantavg.verdicts.claims import Claim, Count
from quantavg.verdicts.judgements import Judgement
from quantavg.verdicts.selection import NotRun, Selection
from quantavg.verdicts.tally import Tally

DATA = {
    "original": "The paper's",
    "rebuilt": "Rebuilt",
    "simulated": "Simulated",
    "stand-in": "Stand-in",
    "user": "Your file",
}
WHOSE = {"rebuilt": "On our data ", "user": "On your data "}
HEADER = ("Study", "Data", "Numbers reproduced", "Its method is best in", "Finding")


class Sentence(NamedTuple):
    """Fixed words around numbers from the results, and whether those results make them true."""

    text: str
    true_if: bool


@dataclass(frozen=True)
class Part:
    """A study, or a part of one, that has a row at the head of its chapter."""

    name: str  # such as "wages"
    best: Claim  # that the paper's method is best of all in its tables or figures
    sentences: tuple[Callable[[Selection], Sentence], ...]
    headline: Callable[[Selection], Sentence]  # a few plain words, for the first page
    data: str = "simulated"  # the status of the data that the sentences speak of


@dataclass(frozen=True, kw_only=True)
class Row:
    """A line of overview.csv. A count is None where there is nothing to count."""

    study: str
    part: str
    data: str
    reproduced: int | None
    consistent: int | None
    published: int | None  # the printed numbers that were compared
    best: int | None
    settings: int | None
    paper_best: int | None
    paper_settings: int | None
    finding: str

    def texts(self, *, plotted: bool) -> list[str]:
        """What stands under each heading of `HEADER`. `plotted` says that the paper has only charts."""
        numbers = (
            f"{self.reproduced:,} of {self.published:,}"
            if self.published
            else "None printed"
            if plotted
            else "Not compared"
        )
        if self.consistent:
            numbers += f"; {self.consistent:,} only consistent"
        best = f"{self.best} of {self.settings}" if self.settings else "–"
        if self.paper_settings:
            among = "" if self.settings == self.paper_settings else f" of {self.paper_settings}"
            best += f"; paper: {self.paper_best}{among}"
        elif self.settings and self.data == "simulated":
            best += "; paper: plotted"
        return [self.part.capitalize(), DATA[self.data], numbers, best, self.finding]


COLUMNS = tuple(column.name for column in fields(Row))


def _finding(part: Part, results: Selection, data: str, counts: str) -> str:
    """A sentence whose condition fails gives way to the bare counts. A later one that lacks results is left out."""
    texts = []
    for sentence in part.sentences:
        try:
            text, true = sentence(results)
            texts.append(text if true and data == part.data else counts)
        except NotRun:
            texts = texts or [counts]
    return " ".join(dict.fromkeys(texts))


def _reduced(claim: Judgement) -> str:
    """What a reduced run can say: the lead behind the part's first claim."""
    effect = claim.effect
    if effect is None or effect.std_error is None:
        return "Reduced run, too small for a finding or a lead."
    statement = claim.claim.partition(": ")[2]
    lead = f"{effect.value:+.1f}% (standard error {effect.std_error:.1f})".replace("-", "−")
    return f"Reduced run, so no finding of its own. On “{statement}”, its lead is {lead}."


def overview_row(
    study: str,
    part: Part,
    results: Selection,
    tally: Tally,
    *,
    claims: Sequence[Judgement] = (),
    recorded: str = "",
    departed: bool = False,
) -> Row:
    """A part's row. A reduced run, or one on stand-in data, quotes the `recorded` finding."""
    data = results.cells[0].data
    ours, paper = part.best.count(results.cells), part.best.published_count(results.cells)
    reduced = [claim for claim in claims if claim.reduced and claim.exhibit in part.best.exhibits]
    quoted = f" The recorded full run found: {recorded}" if recorded else ""
    if data == "stand-in":
        ours = paper = Count(0, 0)
        finding = f"Ran on stand-in data, so no finding of its own.{quoted}"
    elif departed:
        ours = paper = Count(0, 0)
        finding = "This run departs from the paper's design, so it has no finding on the paper."
        if not any(cell.method and cell.verdict != NOT_COMPARABLE for cell in results.cells):
            tally = Tally()  # only statistics of the data were compared
    elif reduced:
        finding = _reduced(reduced[0]) + quoted
    else:
        counts = f"{WHOSE.get(data, '')}{part.best.method} is best in {ours} settings"
        finding = _finding(part, results, data, counts + (f"; in the paper, {paper}." if paper.of else "."))
    return Row(
        study=study,
        part=part.name,
        data=data,
        reproduced=tally.reproduced if tally.compared else None,
        consistent=tally.consistent if tally.compared else None,
        published=tally.compared or None,
        best=ours.met if ours.of else None,
        settings=ours.of or None,
        paper_best=paper.met if paper.of else None,
        paper_settings=paper.of or None,
        finding=finding,
    )


def overview_csv(rows: Iterable[Row]) -> str:
    """The text of overview.csv."""
    return to_csv(COLUMNS, (["" if value is None else str(value) for value in astuple(row)] for row in rows))


def recorded_findings(path: Path) -> dict[tuple[str, str], str]:
    """The findings in an overview.csv by study and part, or none if there is no such file."""
    rows = read_csv(path, COLUMNS, dict) if path.exists() else []
    return {(row["study"], row["part"]): row["finding"] for row in rows}
