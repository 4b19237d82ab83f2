"""Write the pages and the picture that quote reports/reference. With --check, only say whether they are current."""

import argparse
import re
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from selection import Selection

from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.results.judgements import Judgement
from quantavg.results.tally import Tally

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    "docs/findings.md": "findings.md.j2",
    "docs/scorecard.svg": "scorecard.svg.j2",
    "reports/reference/README.md": "reference.md.j2",
}
README_PART = re.compile(
    r"(?<=<!-- findings: written by `make findings` -->\n).*(?=<!-- end of findings -->)", re.DOTALL
)


class ClaimCount(NamedTuple):
    claim: str
    met: str  # such as "6 of 7"
    published: str


class PaperResults(NamedTuple):
    authors: str
    tallies: dict[str, Tally]  # for real data and for simulations, where the paper prints their figures
    claims: list[ClaimCount]


def claim_count(judgement: Judgement) -> ClaimCount:
    met, published = (re.search(rf"{words} (\d+ of \d+)", judgement.evidence) for words in ("met in", "published"))
    return ClaimCount(judgement.claim, met[1] if met else "", published[1] if published else "")


def results_by_paper(reference: Reference, cells: Selection) -> dict[str, PaperResults]:
    printed = cells.studies
    papers = {}
    for paper in dict.fromkeys(study.paper for study in STUDIES.values()):
        studies = [name for name, study in STUDIES.items() if study.paper == paper]
        kinds = {
            "Real data": [name for name in studies if name in printed and STUDIES[name].datasets],
            "Simulations": [name for name in studies if name in printed and not STUDIES[name].datasets],
        }
        papers[paper.key] = PaperResults(
            authors=paper.authors,
            tallies={kind: cells(study=names).tally for kind, names in kinds.items() if names},
            claims=[claim_count(claim) for name in studies for claim in reference.claims[name]],
        )
    return papers


def environment(reference: Reference) -> Environment:
    """What the templates may use."""
    cells = Selection.of(reference)

    def settings(words: str) -> str:
        """In how many settings the one claim with these words is met, as in "6 of 7"."""
        ((name, claim),) = ((name, claim) for name in STUDIES for claim in STUDIES[name].claims if words in claim.text)
        return "{} of {}".format(*claim.count([cell for cell in reference.rows if cell.study == name]))

    def decimal(value: Any, digits: int) -> str:
        return f"{float(value):.{digits}f}".replace("-", "−")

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
        "cells": cells,
        "papers": results_by_paper(reference, cells),
        "settings": settings,
    }
    return jinja


def texts(root: Path) -> dict[Path, str]:
    """What each file should hold."""
    jinja = environment(Reference(root / "reports/reference/results.csv"))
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
