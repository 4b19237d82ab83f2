"""`quantavg compare`: a study on the user's file, run in this process."""

import os
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from tqdm import tqdm

from quantavg.datasets.own import OwnData
from quantavg.errors import InputError
from quantavg.evaluation.fitting import Design, run_task
from quantavg.evaluation.scores import Scores
from quantavg.files import say, write
from quantavg.report.cells import Row, parse, results_csv
from quantavg.report.grids import as_text
from quantavg.report.sections import section
from quantavg.studies.own import check_own_study, own_study
from quantavg.studies.study import Context, Outcome
from quantavg.studies.summary import summarise

NAME = "compare"


def _fit_all(design: Design) -> Scores:
    """The compiled solvers release the interpreter, so threads use all cores."""
    scores, tasks = Scores(), design.protocol.tasks
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    with tqdm(total=len(tasks) * len(design.methods), unit="fit", disable=None, leave=False) as bar:
        try:
            pending = [[pool.submit(run_task, design, method, task, {}) for task in tasks] for method in design.methods]
            for method, futures in zip(design.methods, pending, strict=True):
                bar.set_description(method.name)
                results = []
                for future in futures:
                    results.append(future.result())
                    bar.update()
                scores.add(design, method, {name: np.array([r[name] for r in results]) for name in results[0]})
        finally:
            pool.shutdown(cancel_futures=True)
    return scores


def _conclusion(rows: list[Row], quantile: str) -> str:
    """The winner, and the methods that the data cannot tell from it."""
    rows = [row for row in rows if row["quantile"] == quantile]
    gaps = [row for row in rows if row["metric"] == "behind_best"]
    levels = {row["method"]: parse(row["value"]) for row in rows if row["metric"] == "mcs_p"}
    if levels:
        rule, close = "in the 90% model confidence set", [row for row in gaps[1:] if levels[row["method"]] > 0.1]
    else:
        rule = "within two standard errors of it"
        close = [row for row in gaps[1:] if parse(row["value"]) <= 2 * parse(row["std_error"])]
    others = f"Also {rule}: {', '.join(row['method'] for row in close)}." if close else f"No other method is {rule}."
    return f"Best at τ = {quantile}: {gaps[0]['method']}. {others}"


def main(options: Namespace) -> int:
    settings = vars(options)
    check_own_study(settings)
    data = OwnData(settings).data()
    for note in data.about["notes"]:
        say(note)
    study = own_study(NAME, settings | {"target": data.about["target"]})
    context = Context(NAME, settings, {NAME: data})
    designs = study.designs(context)
    if Path(options.file).resolve() == (options.output / "results.csv").resolve():
        raise InputError(f"The results would overwrite the input {options.file}. Choose another --output.")
    summary = summarise(study, Outcome(context, designs, _fit_all(designs[0])))
    rows = summary["rows"]

    from quantavg.report.document import write_report
    from quantavg.report.figures import write_figures

    write(options.output / "results.csv", results_csv(rows))
    write_figures(options.output, NAME, study.exhibits, rows, summary["series"])
    write_report(options.output, "", [(study, summary)], rows)
    design = ", ".join(f"{key} = {value}" for key, value in designs[0].label.items())
    print(f"{len(data.frame)} rows, {len(data.predictors())} predictors; {summary['counts']['']} ({design}).")
    for shown in section(study, summary, rows).shown:
        if shown.grids:
            print(f"\n{shown.exhibit.title}", *map(as_text, shown.grids), sep="\n\n")
    print()
    print(*(_conclusion(rows, quantile) for quantile in dict.fromkeys(row["quantile"] for row in rows)), sep="\n")
    say(f"Report: {options.output / 'report.html'}")
    return 0
