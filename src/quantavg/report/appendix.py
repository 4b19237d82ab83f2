"""What a data editor asks for, from the run's own records."""

import os
import platform
from importlib.metadata import version
from typing import NamedTuple

from quantavg import __version__
from quantavg.report.sections import Section
from quantavg.results.claims import CONTRADICTION_LEVEL, SUPPORT_LEVEL
from quantavg.results.labels import value_name
from quantavg.results.verdicts import STANDARD_ERRORS, TOLERANCES

LIBRARIES = (
    "snakemake",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "scikit-learn",
    "pulp",
    "statsmodels",
    "arch",
    "matplotlib",
)


class Listing(NamedTuple):
    title: str
    text: str
    header: tuple[str, ...]
    shares: tuple[float, ...]  # of the page's width
    rows: list[list[str]]


def _not_reproduced(sections: list[Section]) -> Listing:
    rows = [
        [
            f"{part.study.paper.authors}, {shown.exhibit.heading}",
            f"{shown.finding.tally.differs} of {shown.finding.tally.total}"
            + (f" ({shown.finding.differing})" if shown.finding.differing else ""),
            " ".join(shown.remarks),
        ]
        for part in sections
        for shown in part.shown
        if shown.remarks
    ]
    text = (
        "Each table with cells that differ, and what is known of the cause." if rows else "No comparable cell differs."
    )
    return Listing(
        title="What is not reproduced",
        text=text,
        header=("Exhibit", "Cells that differ", "What is known"),
        shares=(0.25, 0.2, 0.55),
        rows=rows,
    )


def _rules() -> Listing:
    text = (
        f"With random splits or draws, a cell is reproduced if it lies within {STANDARD_ERRORS} standard errors of the "
        "difference, counting our Monte Carlo error and the paper's, plus the paper's rounding. Within that band on "
        "less than a quarter of the paper's count, it is consistent. Other cells have the tolerances below, plus "
        "rounding. Stand-in data, thinned forecast origins, another period, or no published number give no verdict. "
        "Signs must agree, and whole numbers be equal. Where a no-skill answer would pass most cells of a measure at "
        "one quantile, a pass there is only consistent. A cell that differs is explained if another reading, not a "
        "control, reproduces it; with several readings, some cells will be so by chance. A claim is judged from "
        f"paired differences. It is clearly met in a setting at the {SUPPORT_LEVEL:.0%} level, and clearly not at the "
        f"{CONTRADICTION_LEVEL:.0%} level for all its comparisons together. It holds if it is met as often as the "
        "paper's words or table require, mostly clearly or, where nothing is drawn, as in that table. It holds in "
        "part if it is met in most settings, mostly clearly. It does not hold if it is met in at most half, and "
        "clearly fails more often than the paper allows. Anything else is too close to call."
    )
    rows = [
        [
            f"{value_name('metric', metric)} ({metric})",
            f"{relative:.0%} of the published figure" if relative else f"{absolute:g}",
        ]
        for metric, (absolute, relative) in TOLERANCES.items()
    ]
    return Listing(title="Verdict rules", text=text, header=("Measure", "Tolerance"), shares=(0.5, 0.5), rows=rows)


def _data(sections: list[Section]) -> list[Listing]:
    datasets = {name: about for part in sections for name, about in part.summary.data.items()}
    sources = {record["source"]: record for about in datasets.values() for record in about.get("provenance", [])}
    rows = [
        [
            f"{record['citation']}.",
            record["rights"],
            f"{record['route'].title()}: {record['origin']}, {record['retrieved']}",
            " ".join(record["sha256"][start : start + 16] for start in range(0, 64, 16)),
        ]
        for record in sources.values()
    ]
    variables = [[name, *pair] for name, about in datasets.items() for pair in about.get("variables", {}).items()]
    stand_ins = " ".join(about["notes"][0] for about in datasets.values() if about["status"] == "stand-in")
    return [
        Listing(
            title="Data sources",
            text=stand_ins,
            header=("Source", "Rights", "Obtained", "SHA-256"),
            shares=(0.3, 0.24, 0.25, 0.21),
            rows=rows,
        ),
        Listing(
            title="Variables",
            text="Predictors in a time series are dated before the month they predict, unless said otherwise.",
            header=("Data set", "Variable", "Definition"),
            shares=(0.18, 0.3, 0.52),
            rows=variables,
        ),
    ]


def _computation(sections: list[Section]) -> Listing:
    runs = [part.summary.run for part in sections]
    processors = ", ".join(sorted({name for run in runs for name in run.processors}))
    audited = sum(run.audited for run in runs)
    text = (
        f"quantavg {__version__}, Python {platform.python_version()}, "
        f"{', '.join(f'{name} {version(name)}' for name in LIBRARIES)}. Fitted on {processors}; report built on "
        f"{platform.system()} with {os.cpu_count()} cores. Each sample's seed derives from the seed below, the study, "
        "the design and the sample's number. Times are the sum over all fits, each on one core. "
    )
    if audited:
        text += (
            f"CBC, which returns about eight digits, re-solved {audited:,} of the compiled simplex's programs; the "
            f"largest relative gap in the objective was {max(run.largest_gap for run in runs):.1e}."
        )
    text += (
        f" Every answer of CBC is checked for feasibility and its duality gap; {sum(run.rejected for run in runs):,} "
        "failed, and the simplex's answer was used instead."
    )
    rows = [
        [
            part.study.name,
            str(part.summary.settings.seed),
            f"{part.summary.settings.solver.fits}, {part.summary.settings.solver.weights}",
            f"{run.seconds:,.1f}",
            str(run.audited),
            f"{run.largest_gap:.1e}" if run.audited else "–",
            str(run.rejected),
        ]
        for part, run in zip(sections, runs, strict=True)
    ]
    header = ("Study", "Seed", "Fits, weights", "Seconds", "Audited", "Largest gap", "CBC failed")
    return Listing(
        title="Software, time and the CBC audit",
        text=text,
        header=header,
        shares=(0.24, 0.07, 0.19, 0.11, 0.11, 0.14, 0.14),
        rows=rows,
    )


def _outputs(sections: list[Section]) -> Listing:
    rows = [
        [
            part.study.name,
            shown.exhibit.heading,
            *(
                ("report", f"tables/{shown.id}.tex")
                if shown.grids
                else (f"figures_{part.study.name}", f"figures/{shown.id}.pdf")
            ),
        ]
        for part in sections
        for shown in part.shown
    ]
    text = "Every exhibit passes through the rules plan, estimate and summarise, and is then written by the rule below."
    return Listing(
        title="Where each exhibit comes from",
        text=text,
        header=("Study", "Exhibit", "Rule", "File"),
        shares=(0.2, 0.33, 0.17, 0.3),
        rows=rows,
    )


def appendix(sections: list[Section]) -> list[Listing]:
    published = any(part.study.paper.citation for part in sections)
    verdicts = [_not_reproduced(sections), _rules()] if published else []
    sources = [listing for listing in _data(sections) if listing.rows]
    return [*verdicts, *sources, _computation(sections), _outputs(sections)]
