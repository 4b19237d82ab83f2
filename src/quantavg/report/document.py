"""Write the report: HTML, LaTeX, and each table on its own."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from quantavg.files import write
from quantavg.report.answers import answer
from quantavg.report.appendix import appendix
from quantavg.report.latex import escape
from quantavg.report.sections import Chapter
from quantavg.report.style import OUTCOME_MARKS
from quantavg.results.tally import WORDS, Tally

_OPTIONS: dict[str, Any] = {
    "loader": PackageLoader("quantavg.report"),
    "undefined": StrictUndefined,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
LEGEND = (
    "A picture sets our figures against the published ones, with two standard errors each way; points on the line "
    "agree. In a table, “ours” is this run, “s.e.” its standard error, “paper” the published figure and “diff.” ours "
    "less the paper's. ✓ reproduced; ≈ consistent: within the tolerance, but on few splits or where a no-skill answer "
    "is too; ≠ differs; no mark, not judged."
)
TALLY_KEY = (
    "A cell is one figure of a published table. It is reproduced if ours is within the tolerance, and only consistent "
    "if an answer without skill would be too. Of the cells that differ, a study's one alternative account, a bundle "
    "of other readings of the paper, explains its net gain: the cells that it brings within the tolerance, less "
    "those that it moves out. The placebo is the net gain when the same shifts go to other cells with random signs. "
    "A design that two tables print counts once."
)


def _embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _latex_environment() -> Environment:
    """Braces and percent signs belong to LaTeX. Whatever a template prints is escaped unless marked raw."""
    environment = Environment(
        "<%", "%>", "<<", ">>", "<!--", "-->", finalize=lambda v: v[0] if isinstance(v, list) else escape(v), **_OPTIONS
    )
    environment.filters |= {"raw": lambda text: [str(text)], "split_lines": str.splitlines}
    return environment


def write_report(folder: Path, scale: str, parts: Sequence[Chapter]) -> None:
    """The studies' figures must be in `folder` already."""
    sections = [section for chapter in parts for section in chapter.sections]
    replication = any(chapter.paper.key != "own" for chapter in parts)
    scored = [chapter for chapter in parts if chapter.judgements]
    content: dict[str, Any] = {
        "title": "Do five papers on model averaging replicate?" if replication else sections[0].study.title,
        "scale": scale,
        "chapters": parts,
        "scored": scored,
        "answers": [(chapter.paper, answer(chapter)) for chapter in scored],
        "tallied": [section for section in sections if section.tally.total],
        "tally_words": WORDS,
        "tally_key": TALLY_KEY,
        "reduced": any(claim.reduced for chapter in scored for claim, _ in chapter.judgements),
        "total": Tally.sum(chapter.tally for chapter in parts),
        "stand_in": any(section.summary.on_stand_in for section in sections),
        "appendix": appendix(sections) if scale else [],
        "marks": OUTCOME_MARKS,
        "legend": LEGEND,
    }

    if scored:
        from quantavg.report.figures import write_claims_chart

        content["narrow_chart"] = _embedded(write_claims_chart(folder, scored))

    def embedded(name: str) -> str:
        return _embedded((folder / "figures" / f"{name}.svg").read_bytes())

    latex = _latex_environment()
    for shown in (shown for section in sections for shown in section.shown):
        write(folder / "tables" / f"{shown.id}.csv", shown.csv)
        if shown.grids:
            write(folder / "tables" / f"{shown.id}.tex", latex.get_template("table.tex.j2").render(shown=shown))
    write(folder / "report.tex", latex.get_template("report.tex.j2").render(content))
    if scale:
        write(folder / "scorecard.md", Environment(**_OPTIONS).get_template("scorecard.md.j2").render(content))
    html = Environment(autoescape=True, **_OPTIONS).get_template("report.html.j2")
    write(folder / "report.html", html.render(content, embedded=embedded))
