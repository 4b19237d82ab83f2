"""Write the report: HTML, LaTeX, and each table on its own."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from quantavg.files import write
from quantavg.report.appendix import appendix
from quantavg.report.latex import escape
from quantavg.report.sections import Chapter
from quantavg.results.tally import Tally

_OPTIONS: dict[str, Any] = {
    "loader": PackageLoader("quantavg.report"),
    "undefined": StrictUndefined,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
LEGEND = (
    "A picture sets our figures against the published ones, with two standard errors each way; points on the line "
    "agree. In a table, “ours” is this run, “s.e.” its standard error, “paper” the published figure and “diff.” ours "
    "less the paper's. ✓ reproduced; ≈ consistent: within the tolerance, but on few draws or where a no-skill answer "
    "is too; ≠ differs; no mark, not comparable."
)
OUTCOME_MARKS = {"holds": "✓", "holds in part": "≈", "does not hold": "≠", "too close to call": "?", "not judged": "–"}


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
    content = {
        "title": "Do five papers on model averaging replicate?" if replication else sections[0].study.title,
        "scale": scale,
        "chapters": parts,
        "scored": [chapter for chapter in parts if chapter.judgements or chapter.tally.total],
        "total": Tally.sum(chapter.tally for chapter in parts),
        "stand_in": any(section.summary.on_stand_in for section in sections),
        "appendix": appendix(sections) if scale else [],
        "marks": OUTCOME_MARKS,
        "legend": LEGEND,
    }

    def embedded(name: str) -> str:
        svg = (folder / "figures" / f"{name}.svg").read_bytes()
        return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()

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
