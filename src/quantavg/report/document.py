"""Write the report: HTML, LaTeX, and each table on its own."""

import base64
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from quantavg.files import project_root, write
from quantavg.report.appendix import appendix
from quantavg.report.front import HEADER, LEAGUE, Front, evidence_of, front_page
from quantavg.report.latex import escape
from quantavg.report.listings import claims_listings, findings_listing, readings_listing, standings_listing
from quantavg.report.sections import Chapter, Section, overview
from quantavg.report.typesetting import PAGE_LINES, pieces, settings
from quantavg.results.cells import read_results, results_csv
from quantavg.results.changes import Account
from quantavg.verdicts.overview import overview_csv, recorded_findings

RECORDED = "reports/reference"  # the full run, which a reduced one quotes
_OPTIONS: dict[str, Any] = {
    "loader": PackageLoader("quantavg.report"),
    "undefined": StrictUndefined,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
WORDS = {
    "picture": "Our scores on real data against the published ones. Points on the line agree.",
    "guide": [
        "We implemented each method from its paper's text. We did not find the authors' code or files, and have not "
        "contacted them. Our copies of the papers lack their pictures, so we never saw those, and compare a figure "
        "only with what the text says of it.",
        "Each chapter opens with its findings. A setting is one design, or one length of window, at one quantile. "
        "Rebuilt data comes from public sources, and is not the authors' file. A reading is one way to take a paper's "
        "text. One that was “found afterwards” was found by looking at the published results, so it does not show "
        "what the authors did, and it changes no count.",
        "In a table, the paper's line stands beneath ours, with a gap where we could not read it, and the best result "
        "is in bold. Our number is reproduced if it is within the tolerance that the table's note gives, and is shaded "
        "orange if it differs. It is shaded grey, as only consistent, where a naive answer such as R² = 0 would pass "
        "too.",
        "A claim's count says in how many settings it is met. Its lead is the mean over those settings, against the "
        "closest rival, with its standard error (s.e.). So a method can lead on average yet be best in few settings.",
    ],
    "claims": "Each bar is the share of a claim's settings in which our numbers meet it. The chapters give the leads, "
    "and our own questions. The numbers are in claims.csv.",
    "why": "The main reading, whose choices are listed here, alone gives the tables and outcomes. The others, some of "
    "which go against the text, stand here and in readings.csv. One found afterwards shows what comes closer to the "
    "published numbers, not what the authors did, and the more were tried, the more of its fit may be chance. The gap "
    "is each measure's mean distance to the published numbers, and is set against the main reading's, as is the count "
    "that differ. In the pictures, points on the line agree.",
    "your_data": "Where these choices concern the data, your own file takes their place.",
}


def _embedded(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _latex_environment() -> Environment:
    """Braces and percent signs belong to LaTeX. Whatever a template prints is escaped unless marked raw."""
    environment = Environment(
        "<%", "%>", "<<", ">>", "<!--", "-->", finalize=lambda v: v[0] if isinstance(v, list) else escape(v), **_OPTIONS
    )
    environment.filters["raw"] = lambda text: [str(text)]
    environment.globals |= {"settings": settings, "pieces": lambda grid: pieces(grid, PAGE_LINES)}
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


def _write_tables(folder: Path, sections: Sequence[Section], latex: Environment) -> None:
    for shown in (shown for section in sections for shown in section.shown):
        write(folder / "tables" / f"{shown.id}.csv", shown.csv)
        for end, template in ((".tex", "table.tex.j2"), ("_body.tex", "body.tex.j2")) if shown.grids else ():
            write(folder / "tables" / f"{shown.id}{end}", latex.get_template(template).render(shown=shown))


def _front(folder: Path, sections: Sequence[Section]) -> Front | None:
    """The first page and its picture, if the run has any of the papers' studies."""
    from quantavg.report.figures import write_front_picture

    if not any(section.study.parts for section in sections):
        return None
    path = project_root() / RECORDED / "results.csv"
    recorded = cache(lambda: read_results(path) if path.exists() else [])
    quoted = (part for part in sections if part.study.parts or part.study.name == LEAGUE)
    front = front_page([evidence_of(part.study, part.summary, recorded) for part in quoted])
    if front.pictured:
        write_front_picture(folder / "figures/front", front.pictured)
    return front


def write_report(folder: Path, scale: str, chapters: Sequence[Chapter], changes: Account | None = None) -> None:
    """The studies' figures must be in `folder` already. Without a `scale` it is the report of one comparison."""
    from quantavg.report.figures import equation_svg, write_claims_chart

    sections = [section for chapter in chapters for section in chapter.sections]
    papers = [chapter for chapter in chapters if chapter.paper.citation]
    recorded = recorded_findings(project_root() / RECORDED / "overview.csv") if papers else {}
    rows = [(part.study, row) for part in sections for row in overview(part.study, part.summary, recorded)]
    replication = any(chapter.paper.key != "own" for chapter in chapters)
    content: dict[str, Any] = {
        "title": "Five papers on model averaging, replicated" if replication else sections[0].study.title,
        "scale": scale,
        "words": WORDS,
        "front": _front(folder, sections),
        "front_header": HEADER,
        "stand_in": any(section.summary.on_stand_in for section in sections),
        "departures": [section.departure for section in sections if section.departure],
        "answers": [part for part in sections if part.study.paper.key == "own"],
        "chapters": chapters,
        "papers": papers,
        "others": [chapter for chapter in chapters if not chapter.paper.citation],
        "further": [section for section in sections if section.exhibits(extra=True)],
        "findings": lambda chapter: findings_listing([pair for pair in rows if pair[0].paper == chapter.paper]),
        "claims": claims_listings,
        "readings": readings_listing,
        "standings": standings_listing(sections),
        "changes": changes if changes and any(part.study.name in changes.studies for part in sections) else None,
        "appendix": appendix(sections) if scale else [],
        "narrow_chart": _embedded(write_claims_chart(folder, papers)) if papers else "",
    }
    latex = _latex_environment()
    _write_tables(folder, sections, latex)
    write(folder / "report.tex", latex.get_template("report.tex.j2").render(content))
    if scale:
        _write_empty_tables(folder, sections)
        write(folder / "overview.csv", overview_csv(row for _, row in rows))
        write(folder / "scorecard.md", _markdown_environment().get_template("scorecard.md.j2").render(content))
    pictures = {
        "embedded": lambda name: _embedded((folder / "figures" / f"{name}.svg").read_bytes()),
        "equation": lambda latex: _embedded(equation_svg(latex)),
    }
    html = Environment(autoescape=True, **_OPTIONS).get_template("report.html.j2")
    write(folder / "report.html", html.render(content | pictures))
