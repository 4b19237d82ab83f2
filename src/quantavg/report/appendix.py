"""What a data editor asks for, from the run's own records."""

import os
import platform
import textwrap
from collections import defaultdict
from importlib.metadata import version
from typing import NamedTuple

from quantavg import __version__
from quantavg.report.sections import Section
from quantavg.results.effects import LEVEL
from quantavg.results.labels import setting_name, value_name
from quantavg.results.published import blank_figures
from quantavg.results.verdicts import STANDARD_ERRORS, TOLERANCES

LIBRARIES = "snakemake numpy scipy pandas numba scikit-learn pulp statsmodels arch matplotlib"


class Listing(NamedTuple):
    title: str
    text: str
    columns: dict[str, float]  # each heading, and its share of the page's width
    rows: list[list[str]]


def _not_reproduced(sections: list[Section]) -> Listing:
    rows = []
    for part in sections:
        for shown in filter(lambda shown: shown.remarks, part.shown):
            tally, methods = shown.finding.tally, shown.finding.differing
            count = f"{tally.differs} of {tally.total}" + (f" ({methods})" if methods else "")
            rows.append([f"{part.study.paper.authors}, {shown.exhibit.heading}", count, " ".join(shown.remarks)])
    text = "Each table with cells that differ, and what is known of the cause."
    columns = {"Exhibit": 0.25, "Cells that differ": 0.2, "What is known": 0.55}
    return Listing("What is not reproduced", text if rows else "No comparable cell differs.", columns, rows)


def _rules() -> Listing:
    text = (
        f"With random splits or draws, a cell is reproduced if it lies within {STANDARD_ERRORS} standard errors of the "
        "difference, counting our Monte Carlo error and the paper's, plus the paper's rounding. Within that band on "
        "less than a quarter of the paper's splits, it is consistent. Other cells have the tolerances below, plus "
        "rounding. Signs must agree, and whole numbers be equal. Where a no-skill answer would pass most cells of a "
        "measure at one quantile, a pass there is only consistent. Not judged are simulations on less than a quarter "
        "of the paper's draws, stand-in data, thinned forecast origins and other periods."
    )
    rows = []
    for metric, (absolute, relative) in TOLERANCES.items():
        tolerance = f"{relative:.0%} of the published figure" if relative else f"{absolute:g}"
        rows.append([f"{value_name('metric', metric)} ({metric})", tolerance])
    return Listing("How a cell is judged", text, {"Measure": 0.5, "Tolerance": 0.5}, rows)


def _claim_rules() -> Listing:
    text = (
        "Does it replicate? A claim holds if it is met in as many settings as the paper's words require, or as its "
        "own table shows. It holds in part if it is met in fewer, but in more than half; otherwise it does not hold. "
        "It is too close to call only if other draws, splits or folds could move the count across that last line. "
        "Where the text allows two readings, it fails only if it fails under both. Is the lead real? The effect is "
        "the mean lead over the settings, against the hardest rival: in percent of the two methods' mean error, or "
        "in points of R² or of a share. Its standard error allows for settings that share months or draws, and for "
        f"serial correlation. Lead and deficit face the same two-sided test, at {LEVEL:.0%} over the number of "
        "rivals. On random splits it speaks of the data set at hand."
    )
    return Listing("How a claim is judged", text, {}, [])


def _unread(sections: list[Section]) -> Listing:
    rows = []
    for part in sections:
        headings = {exhibit.key: exhibit.label for exhibit in part.study.exhibits}
        groups = defaultdict(list)
        for cell, note in blank_figures(part.study.name):
            setting = ", ".join(setting_name(name, cell.text(name)) for name in (*cell.design, "quantile"))
            where = f"{part.study.paper.authors}, {headings[cell.exhibit]}"
            groups[where, f"{cell.method}, {setting}", note].append(value_name("metric", cell.metric))
        rows += [[where, f"{which}: {'; '.join(names)}", note] for (where, which, note), names in groups.items()]
    text = "Our copies of the papers are machine-converted. These figures are in doubt there, and are not compared."
    return Listing("Published figures that could not be read", text, {"Exhibit": 0.2, "Cells": 0.47, "Why": 0.33}, rows)


def _data(sections: list[Section]) -> list[Listing]:
    datasets = {name: about for part in sections for name, about in part.summary.data.items()}
    sources = {record.source: record for about in datasets.values() for record in about.provenance}
    rows = []
    for record in sources.values():
        obtained = f"{record.route.title()}: {record.origin}, {record.retrieved}"
        rows.append([f"{record.citation}.", record.rights, obtained, " ".join(textwrap.wrap(record.sha256, 16))])
    variables = [[name, *pair] for name, about in datasets.items() for pair in about.variables.items()]
    stand_ins = " ".join(about.notes[0] for about in datasets.values() if about.status == "stand-in")
    timing = "Predictors in a time series are dated before the month they predict, unless said otherwise."
    return [
        Listing("Data sources", stand_ins, {"Source": 0.3, "Rights": 0.24, "Obtained": 0.25, "SHA-256": 0.21}, rows),
        Listing("Variables", timing, {"Data set": 0.18, "Variable": 0.3, "Definition": 0.52}, variables),
    ]


def _computation(sections: list[Section]) -> Listing:
    runs = [part.summary.run for part in sections]
    processors = ", ".join(sorted({name for run in runs for name in run.processors}))
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES.split())
    audited = sum(run.audited for run in runs)
    text = (
        f"quantavg {__version__}, Python {platform.python_version()}, {libraries}. Fitted on {processors}; report "
        f"built on {platform.system()} with {os.cpu_count()} cores. Each sample's seed derives from the seed below, "
        "the study, the design and the sample's number. Times are the sum over all fits, each on one core. "
    )
    if audited:
        text += (
            f"CBC, which returns about eight digits, re-solved {audited:,} of the compiled simplex's programs; the "
            f"largest relative gap in the objective was {max(run.largest_gap for run in runs):.1e}."
        )
    text += (
        " Every answer of CBC is checked for feasibility and its duality gap, and the simplex replaces any that fails: "
        f"{sum(run.rejected for run in runs):,} in this run."
    )
    rows = []
    for part, run in zip(sections, runs, strict=True):
        settings = part.summary.settings
        audit = [str(run.audited), f"{run.largest_gap:.1e}" if run.audited else "–", str(run.rejected)]
        solvers = f"{settings.solver.fits}, {settings.solver.weights}"
        rows.append([part.study.name, str(settings.seed), solvers, f"{run.seconds:,.1f}", *audit])
    columns = {"Study": 0.24, "Seed": 0.07, "Fits, weights": 0.19, "Seconds": 0.11}
    columns |= {"Audited": 0.11, "Largest gap": 0.14, "CBC failed": 0.14}
    return Listing("Software, time and the CBC audit", text, columns, rows)


def _outputs(sections: list[Section]) -> Listing:
    rows = []
    for part in sections:
        for shown in part.shown:
            table = ["report", f"tables/{shown.id}.tex"]
            figure = [f"figures_{part.study.name}", f"figures/{shown.id}.pdf"]
            rows.append([part.study.name, shown.exhibit.heading, *(table if shown.grids else figure)])
    text = (
        "Every exhibit passes through the rules plan, estimate and summarise. The rule below then writes it to a "
        "working file in the run's report folder, from which the PDF is typeset."
    )
    columns = {"Study": 0.2, "Exhibit": 0.33, "Rule": 0.17, "Working file": 0.3}
    return Listing("Where each exhibit comes from", text, columns, rows)


def appendix(sections: list[Section]) -> list[Listing]:
    published = any(part.study.paper.citation for part in sections)
    verdicts = [_not_reproduced(sections), _rules(), _claim_rules()] if published else []
    sources = [listing for listing in (_unread(sections), *_data(sections)) if listing.rows]
    return [*verdicts, *sources, _computation(sections), _outputs(sections)]
