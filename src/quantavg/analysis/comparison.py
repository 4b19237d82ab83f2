"""A study on the user's file, run in this process."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from tqdm import tqdm

from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.study import own_study
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import run_task
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.evaluation.summary import Summary, summarise
from quantavg.files import write
from quantavg.report.sections import Chapter, Section, section
from quantavg.results.cells import Row, parse_number, results_csv
from quantavg.solvers.interrupts import stop_when
from quantavg.tables.data import Data

NAME = "compare"


def _fit_all(design: Design) -> Scores:
    """The compiled solvers release the interpreter, so threads use all cores."""
    scores, tasks = Scores(), design.protocol.tasks
    stop = threading.Event()
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4), initializer=stop_when, initargs=(stop,))
    with tqdm(total=len(tasks) * len(design.methods), unit="fit", disable=None, leave=False) as bar:
        try:
            pending = [[pool.submit(run_task, design, method, task) for task in tasks] for method in design.methods]
            for method, futures in zip(design.methods, pending, strict=True):
                bar.set_description(method.name)
                results = []
                for future in futures:
                    results.append(future.result())
                    bar.update()
                scores.add(design, method, {name: np.array([r[name] for r in results]) for name in results[0]})
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return scores


def _conclusion(rows: list[Row], quantile: str) -> str:
    """The winner, and the methods that the data cannot tell from it."""
    rows = [row for row in rows if row["quantile"] == quantile]
    gaps = [row for row in rows if row["metric"] == "behind_best"]
    levels = {row["method"]: parse_number(row["value"]) for row in rows if row["metric"] == "mcs_p"}
    if levels:
        rule, close = "in the 90% model confidence set", [row for row in gaps[1:] if levels[row["method"]] > 0.1]
    else:
        rule = "within two standard errors of it"
        close = [row for row in gaps[1:] if parse_number(row["value"]) <= 2 * parse_number(row["std_error"])]
    others = f"Also {rule}: {', '.join(row['method'] for row in close)}." if close else f"No other method is {rule}."
    return f"Best at τ = {quantile}: {gaps[0]['method']}. {others}"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """A finished comparison."""

    study: Study
    design: Design
    summary: Summary

    @cached_property
    def section(self) -> Section:
        """The tables, laid out."""
        return section(self.study, self.summary)

    @property
    def conclusions(self) -> list[str]:
        """One sentence for each quantile."""
        rows = self.summary.rows
        return [_conclusion(rows, quantile) for quantile in dict.fromkeys(row["quantile"] for row in rows)]

    def report(self, folder: Path) -> Path:
        """Write results.csv and the report into `folder`. Returns the path of the HTML page."""
        from quantavg.report.document import write_report
        from quantavg.report.figures import write_figures

        write(folder / "results.csv", results_csv(self.summary.rows))
        write_figures(folder, self.study, self.summary)
        write_report(folder, "", [Chapter(self.study.paper, [self.section])])
        return folder / "report.html"


def run_comparison(settings: AnalysisSettings, data: Data) -> Comparison:
    """Fit and score every method on the complete rows of the user's table."""
    study = own_study(NAME, replace(settings, target=data.about["target"]), limited=True)
    context = Context(NAME, StudySettings(seed=settings.seed), {NAME: data})
    (design,) = study.designs(context)
    summary = summarise(study, Outcome(context, [design], _fit_all(design)), {})
    return Comparison(study=study, design=design, summary=summary)
