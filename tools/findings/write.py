"""Write the pages that quote reports/reference. With --check, only say whether they are current."""

import argparse
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.report.front import HEADER, LEAGUE, evidence_of, front_page
from quantavg.report.sections import overview
from quantavg.results.cells import read_csv
from quantavg.verdicts.overview import overview_csv
from quantavg.verdicts.selection import Selection
from quantavg.verdicts.tally import TALLY_COLUMNS, Tally, gap

ROOT = Path(__file__).resolve().parents[2]
PAGES = {"docs/findings.md": "findings.md.j2", "reports/reference/README.md": "reference.md.j2"}
README_PART = re.compile(
    r"(?<=<!-- findings: written by `make findings` -->\n).*(?=<!-- end of findings -->)", re.DOTALL
)


def read_tallies(path: Path) -> dict[str, dict[str, Tally]]:
    """The counts of tally.csv, by study and exhibit."""
    tallies: dict[str, dict[str, Tally]] = defaultdict(dict)
    fields = list(zip(vars(Tally()), TALLY_COLUMNS[2:], strict=True))
    for row in read_csv(path, TALLY_COLUMNS, dict):
        tallies[row["study"]][row["exhibit"]] = Tally(**{field: int(row[column]) for field, column in fields})
    return tallies


def summaries(reference: Reference, folder: Path) -> list[tuple[Study, Summary]]:
    """The recorded numbers of each study, for the sentences that the papers' packages have now."""
    tallies = read_tallies(folder / "tally.csv")
    return [
        (
            study,
            Summary(
                study=name,
                rows=[cell for cell in reference.rows if cell.study == name],
                reading_rows=[cell for cell in reference.reading_rows if cell.study == name],
                tallies=tallies[name],
                counts={},
                data={},
                settings=StudySettings(seed=0),
            ),
        )
        for name, study in STUDIES.items()
        if study.parts or name == LEAGUE
    ]


def reproduced(some: Selection) -> str:
    """As in "51 of 56"."""
    return f"{Tally.of(some.cells).reproduced:,} of {len(some.cells):,}"


def passing(some: Selection) -> str:
    """How many are within the tolerance."""
    return f"{len(some.cells) - some.differing:,} of {len(some.cells):,}"


def closed(some: Selection, reading: str) -> str:
    """The share of the gap to the published figures that a reading closes."""
    change = gap(some.cells, some.under(reading).cells)
    assert change is not None
    return f"{change.closed:.0%}"


def decimal(value: Any, digits: int) -> str:
    return f"{float(value):.{digits}f}".replace("-", "−")


def texts(root: Path) -> dict[Path, str]:
    """What each file should hold."""
    folder = root / "reports/reference"
    reference = Reference(folder / "results.csv")
    studies = summaries(reference, folder)
    rows = [row for study, summary in studies for row in overview(study, summary, recorded={})]
    printed = [cell for study in STUDIES.values() for cell in study.printed(reference.rows)]
    jinja = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.filters |= {"n": "{:,}".format, "decimal": decimal}
    jinja.filters |= {"reproduced": reproduced, "passing": passing, "closed": closed}
    jinja.globals |= {
        "run": reference.provenance,
        "cells": Selection(printed, reference.reading_rows),
        "front": front_page([evidence_of(study, summary, recorded=list) for study, summary in studies]),
        "header": HEADER,
    }
    pages = {root / name: jinja.get_template(template).render() for name, template in PAGES.items()}
    before, after = README_PART.split((root / "README.md").read_text("utf-8"))
    pages[root / "README.md"] = before + jinja.get_template("readme.md.j2").render() + after
    return pages | {folder / "overview.csv": overview_csv(rows)}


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
