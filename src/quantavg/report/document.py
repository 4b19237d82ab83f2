"""Write the report: HTML, LaTeX, and each table on its own."""

import base64
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from quantavg.files import project_root, write
from quantavg.report.appendix import appendix
from quantavg.report.latex import escape
from quantavg.report.listings import claims_listing, first_screen, readings_listing, standings_listing
from quantavg.report.sections import Chapter, Section, overview
from quantavg.results.cells import results_csv
from quantavg.results.changes import Account
from quantavg.verdicts.overview import overview_csv, recorded_findings

RECORDED = "reports/reference/overview.csv"  # the full run's first screen, which a reduced run quotes
_OPTIONS: dict[str, Any] = {
    "loader": PackageLoader("quantavg.report"),
    "undefined": StrictUndefined,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
WORDS = {
    "scope": "We implemented each method from its paper's text. We did not find the authors' code or files, and have "
    "not contacted them. We do not test the theorems, and do not compare results that a paper only plots.",
    "claims": "Each claim's outcome under the main reading of its paper, and the method's mean lead over its closest "
    "rival (for “best or second”, the second closest) or the benchmark: in points of R² or of a share, or in percent "
    "of an error. For a claim to be worst, the sign is reversed. A bar is the 95% interval, widened for the number of "
    "rivals. The paper's lead is over its own closest rival, on the same cells. τ is the level of the quantile; each "
    "paper's chapter spells out its rivals. We put the same three questions to every study of stock returns, whether "
    "or not its paper asks them: is the method best, does it beat the historical quantile, and is its violation rate "
    "nearest to τ?",
    "tables": "In a table, the paper's line stands beneath ours. The best method of a setting is in bold, and a number "
    "that differs from the published one is shaded. results.csv has every number, with its standard error (s.e.).",
    "why": "A reading is one way to take a paper's text. The main reading, whose choices are listed here, alone gives "
    "the tables and outcomes. The others, some of which go against the text, stand here and in readings.csv. One found "
    "afterwards shows what comes closer to the published numbers, not what the authors did, and the more were tried, "
    "the more of its fit may be chance. The gap is each measure's mean distance to the published numbers, and "
    "is set against the main reading's, as is the count that differ. In the pictures, points on the line agree.",
}


def _embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _latex_environment() -> Environment:
    """Braces and percent signs belong to LaTeX. Whatever a template prints is escaped unless marked raw."""
    environment = Environment(
        "<%", "%>", "<<", ">>", "<!--", "-->", finalize=lambda v: v[0] if isinstance(v, list) else escape(v), **_OPTIONS
    )
    environment.filters["raw"] = lambda text: [str(text)]
    return environment


def _markdown_environment() -> Environment:
    """Whatever a template prints stays text. An underscore within a word is no markup."""
    markup = re.compile(r"[\\`*<|&]|\](?=[(\[:])|(?<![^\W_])_|_(?![^\W_])")
    environment = Environment(**_OPTIONS)
    environment.filters["text"] = lambda text: markup.sub(r"\\\g<0>", " ".join(str(text).split())).replace(
        "\\<", "&lt;"
    )
    return environment


def changes_markdown(changes: Account) -> str:
    """The text of changes.md."""
    return _markdown_environment().get_template("changes.md.j2").render(changes=changes)


def _write_empty_tables(folder: Path, sections: Sequence[Section]) -> None:
    """The workflow names each exhibit's files before it knows which have results. The others get empty files."""
    empty = {".csv": results_csv([]), ".tex": "% This run has no results for this table.\n"}
    for section in sections:
        shown = {shown.exhibit.key for shown in section.shown}
        for exhibit in (exhibit for exhibit in section.study.exhibits if exhibit.key not in shown):
            for name in section.study.table_files(exhibit):
                write(folder / "tables" / name, empty[Path(name).suffix])


def write_report(folder: Path, scale: str, chapters: Sequence[Chapter], changes: Account | None = None) -> None:
    """The studies' figures must be in `folder` already. Without a `scale` it is the report of one comparison."""
    sections = [section for chapter in chapters for section in chapter.sections]
    papers = [chapter for chapter in chapters if chapter.paper.citation]
    recorded = recorded_findings(project_root() / RECORDED) if papers else {}
    rows = [(part.study, row) for part in sections for row in overview(part.study, part.summary, recorded)]
    replication = any(chapter.paper.key != "own" for chapter in chapters)
    content: dict[str, Any] = {
        "title": "Five papers on model averaging, replicated" if replication else sections[0].study.title,
        "scale": scale,
        "words": WORDS,
        "reduced": any(claim.reduced for section in sections for claim in section.summary.claims),
        "stand_in": any(section.summary.on_stand_in for section in sections),
        "departures": [section.departure for section in sections if section.departure],
        "changes": changes if changes and any(part.study.name in changes.studies for part in sections) else None,
        "overview": first_screen(rows),
        "chapters": chapters,
        "papers": papers,
        "others": [chapter for chapter in chapters if not chapter.paper.citation],
        "further": [section for section in sections if section.exhibits(extra=True)],
        "claims": claims_listing,
        "readings": readings_listing,
        "standings": standings_listing(sections),
        "appendix": appendix(sections) if scale else [],
        "narrow_chart": "",
    }
    if scored := [chapter for chapter in chapters if chapter.claims]:
        from quantavg.report.figures import write_claims_chart

        content["narrow_chart"] = _embedded(write_claims_chart(folder, scored))

    def embedded(name: str) -> str:
        return _embedded((folder / "figures" / f"{name}.svg").read_bytes())

    latex = _latex_environment()
    for shown in (shown for section in sections for shown in section.shown):
        write(folder / "tables" / f"{shown.id}.csv", shown.csv)
        if shown.grids:
            write(folder / "tables" / f"{shown.id}.tex", latex.get_template("table.tex.j2").render(shown=shown))
    if scale:
        _write_empty_tables(folder, sections)
    write(folder / "report.tex", latex.get_template("report.tex.j2").render(content))
    if scale:
        write(folder / "overview.csv", overview_csv(row for _, row in rows))
        write(folder / "scorecard.md", _markdown_environment().get_template("scorecard.md.j2").render(content))
    html = Environment(autoescape=True, **_OPTIONS).get_template("report.html.j2")
    write(folder / "report.html", html.render(content, embedded=embedded))
