"""Write the pages that quote reports/reference. With --check, only say whether they are current."""

import argparse
import re
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from selection import Selection

from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.results.cells import read_csv
from quantavg.results.exhibits import Paper
from quantavg.results.tally import TALLY_COLUMNS, Tally

ROOT = Path(__file__).resolve().parents[2]
PAGES = {"docs/findings.md": "findings.md.j2", "reports/reference/README.md": "reference.md.j2"}
README_PART = re.compile(
    r"(?<=<!-- findings: written by `make findings` -->\n).*(?=<!-- end of findings -->)", re.DOTALL
)


class PaperResults(NamedTuple):
    paper: Paper
    headline: str  # "replicates in part"
    advantage: str  # of its method: "holds on wages and fails on stock returns"
    tallies: dict[str, Tally]  # for real data and for simulations, where the paper prints their figures


def read_tallies(path: Path) -> list[tuple[str, Tally]]:
    """The study and the counts of each row of tally.csv."""
    rows = read_csv(path, TALLY_COLUMNS, dict)
    fields = list(zip(vars(Tally()), TALLY_COLUMNS[2:], strict=True))
    return [(row["study"], Tally(**{field: int(row[column]) for field, column in fields})) for row in rows]


def results_of(paper: Paper, scorecard: str, tallies: list[tuple[str, Tally]]) -> PaperResults:
    """The words are the recorded report's own, so that the README cannot say anything else."""
    answer = re.search(rf"^\*\*{paper.authors}: (.+?)\.\*\* .*its method, {paper.method}, (.+?)\.", scorecard, re.M)
    if answer is None:
        raise SystemExit(f"scorecard.md has no answer for {paper.authors} in the form that {__file__} expects.")
    own = [(STUDIES[study], tally) for study, tally in tallies if STUDIES[study].paper == paper]
    kinds = {
        "Real data": Tally.sum(tally for study, tally in own if study.datasets),
        "Simulations": Tally.sum(tally for study, tally in own if not study.datasets),
    }
    return PaperResults(paper, *answer.groups(), {kind: tally for kind, tally in kinds.items() if tally.total})


def decimal(value: Any, digits: int) -> str:
    return f"{float(value):.{digits}f}".replace("-", "−")


def environment(folder: Path) -> Environment:
    """What the templates may use of the reference in this folder."""
    reference = Reference(folder / "results.csv")
    scorecard, tallies = (folder / "scorecard.md").read_text("utf-8"), read_tallies(folder / "tally.csv")
    papers = dict.fromkeys(study.paper for study in STUDIES.values() if study.paper.citation)
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters |= {"n": "{:,}".format, "percent": "{:.0%}".format, "decimal": decimal}
    jinja.globals |= {
        "run": reference.provenance,
        "cells": Selection.of(reference),
        "papers": [results_of(paper, scorecard, tallies) for paper in papers],
        "total": Tally.sum(tally for _, tally in tallies),
    }
    return jinja


def texts(root: Path) -> dict[Path, str]:
    """What each file should hold."""
    jinja = environment(root / "reports/reference")
    pages = {root / name: jinja.get_template(template).render() for name, template in PAGES.items()}
    before, after = README_PART.split((root / "README.md").read_text("utf-8"))
    return pages | {root / "README.md": before + jinja.get_template("readme.md.j2").render() + after}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("--root", type=Path, default=ROOT, help="the checkout (default: this one)")
    arguments = parser.parse_args()
    stale = {
        path: text
        for path, text in texts(arguments.root).items()
        if not path.exists() or path.read_text("utf-8") != text
    }
    if arguments.check and stale:
        names = ", ".join(path.relative_to(arguments.root).as_posix() for path in stale)
        raise SystemExit(f"Out of date: {names}. Edit tools/findings/templates, and run `make findings`.")
    for path, text in stale.items():
        path.write_text(text, "utf-8")
        print(f"Wrote {path.relative_to(arguments.root)}.")


if __name__ == "__main__":
    main()
