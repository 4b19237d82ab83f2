"""What a data editor asks for, from the run's own records."""

import os
import platform
import textwrap
from collections import defaultdict
from importlib.metadata import version

from quantavg import __version__
from quantavg.report.listings import Listing
from quantavg.report.sections import Section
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
        "simulations on less than a quarter of the paper's draws, stand-in data, thinned forecast origins, and "
        "whatever a departure from the paper's design touches."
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


def _unread(sections: list[Section]) -> list[Listing]:
    count = sum(len(blank_figures(part.study.name)) for part in sections)
    text = (
        f"Our copies of the papers are machine-converted, and {count} of their numbers could not be read. These are "
        "not compared. The package's data/published/STUDY.csv lists each, with the reason."
    )
    return [Listing("Published numbers that could not be read", text, {}, [])] * bool(count)


def _data(sections: list[Section]) -> list[Listing]:
    datasets = {name: about for part in sections for name, about in part.summary.data.items()}
    sources = {record.source: record for about in datasets.values() for record in about.wanted}
    sources |= {record.source: record for about in datasets.values() for record in about.provenance}
    rows = []
    for record in sources.values():
        used = f"{record.obtained}. {record.vintage}. SHA-256 {' '.join(textwrap.wrap(record.sha256, 16))}"
        rows.append([f"{record.citation}.", f"{record.rights} {record.access}", used if record.sha256 else "None"])
    notes = [about.notes[0] for about in datasets.values() if about.status == "stand-in"]
    if rows:
        notes.append("Each variable's definition is in data/derived/NAME.json of the run's folder.")
    columns = {"Source": 0.32, "Terms, and how to get it": 0.32, "The copy that this run used": 0.36}
    return [Listing("Data sources", " ".join(notes), columns, rows)] * bool(notes)


def _programs(sections: list[Section]) -> Listing:
    rows = []
    for study in (part.study for part in sections):
        names = ", ".join(
            exhibit.label or exhibit.title for exhibit in study.exhibits if exhibit.label or not exhibit.extra
        )
        module = study.list_designs.__module__.replace(".", "/")
        rows.append([f"{study.paper.authors}: {names}", study.name, f"{module}.py"])
    text = (
        "For each study, the rules fetch and derive make its data, plan and estimate its fits, and summarise its "
        "numbers, as its module declares them. The rule report writes each table to tables/STUDY_EXHIBIT.csv and .tex, "
        "and figures_STUDY draws each figure. “quantavg run --study STUDY” runs all of these for one study."
    )
    return Listing("Which program makes which table", text, {"Exhibits": 0.52, "Study": 0.17, "Module": 0.31}, rows)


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


def appendix(sections: list[Section]) -> list[Listing]:
    published = any(part.study.paper.citation for part in sections)
    verdicts = [_rules(), _claim_rules()] if published else []
    return [*_data(sections), _programs(sections), *verdicts, *_unread(sections), _computation(sections)]
