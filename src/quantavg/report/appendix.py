"""What a data editor asks for, from the run's own records."""

import os
import platform
import textwrap
from collections import defaultdict
from importlib.metadata import version

from quantavg import __version__
from quantavg.report.listings import Listing
from quantavg.report.sections import Section
from quantavg.results.labels import setting_name, value_name
from quantavg.verdicts.effects import LEVEL
from quantavg.verdicts.published import blank_figures
from quantavg.verdicts.tolerances import STANDARD_ERRORS, TOLERANCES

LIBRARIES = "snakemake numpy scipy pandas numba scikit-learn pulp statsmodels arch matplotlib"


def _rules() -> Listing:
    text = (
        f"With random splits or draws, a cell is reproduced if it lies within {STANDARD_ERRORS} standard errors of the "
        "difference, counting our Monte Carlo error and the paper's, plus the paper's rounding. Within that band on "
        "less than a quarter of the paper's splits, it is consistent. Other cells have the tolerances below, plus "
        "rounding. Signs must agree, and whole numbers be equal. Where an answer without skill (an R² or a weight of "
        "zero, a violation rate of τ, last month's value, half the columns as k, or else another method's printed "
        "figure) would pass most cells of a measure at one quantile, a pass there is only consistent. Not judged are "
        "simulations on less than a quarter of the paper's draws, stand-in data, thinned forecast origins and other "
        "periods."
    )
    measures = defaultdict(list)
    for metric, (absolute, relative) in TOLERANCES.items():
        measures[f"{relative:.0%} of the published figure" if relative else f"{absolute:g}"].append(metric)
    rows = [[tolerance, ", ".join(metrics)] for tolerance, metrics in measures.items()]
    return Listing("How a number is judged", text, {"Tolerance": 0.3, "Measures in results.csv": 0.7}, rows)


def _claim_rules() -> Listing:
    text = (
        "A claim holds if it is met in as many settings as the paper's words require, or as its own table shows. It "
        "holds in part if it is met in fewer, but in more than half; otherwise it does not hold. It is too close to "
        "call only if other draws, splits or folds could move the count across that last line. It is not judged on "
        "stand-in data, in a reduced run, or with too few forecasts to test. The lead's standard error allows for "
        "settings that share months or draws, and for serial correlation. Lead and deficit face the same two-sided "
        f"test, at {LEVEL:.0%} over the number of rivals. On random splits it speaks of the data set at hand."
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
        checksum = " ".join(textwrap.wrap(record.sha256, 16))
        rows.append([f"{record.citation}. {record.rights}", record.obtained, record.vintage, checksum])
    variables = [[name, *pair] for name, about in datasets.items() for pair in about.variables.items()]
    stand_ins = " ".join(about.notes[0] for about in datasets.values() if about.status == "stand-in")
    timing = "Predictors in a time series are dated before the month they predict, unless said otherwise."
    return [
        Listing("Data sources", stand_ins, {"Source": 0.37, "Origin": 0.32, "Vintage": 0.14, "SHA-256": 0.17}, rows),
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
        "the study, the design and the sample's number. Times are the sum over all fits, each on one core. Every "
        "exhibit passes through the workflow's rules plan, estimate, summarise and report, and its numbers are in "
        "tables/STUDY_EXHIBIT.csv of the run's report folder. "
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


def appendix(sections: list[Section]) -> list[Listing]:
    published = any(part.study.paper.citation for part in sections)
    verdicts = [_rules(), _claim_rules()] if published else []
    sources = [listing for listing in (_unread(sections), *_data(sections)) if listing.rows]
    return [*verdicts, *sources, _computation(sections)]
