"""Bao, Cai, Sun and Wang's section 4, which their paper does not run, on our own design of more columns than rows."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from quantavg.evaluation.catalogue import AIC, L1QR, QMA, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.method import Method
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.beyond.hindsight import TRUE_LOSS
from quantavg.papers.beyond.paper import PAPER
from quantavg.papers.beyond.processes import COLUMNS, RELEVANT, wide
from quantavg.papers.common.monte_carlo import simulated
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, TablePanel, TextTable
from quantavg.stats.standard_errors import mean, ratio_terms

ROWS = 100


def _qma(name: str, **options: Any) -> Method:
    return replace(with_options(QMA, **options), name=name, cost=lambda _: 0.3)


def _regression(name: str, columns: int) -> Method:
    return replace(with_options(AIC, candidates=[list(range(columns))]), name=name, cost=lambda _: 1e-3)


METHODS = (
    _qma("Algorithm 2", screening="groups"),
    _qma("Algorithm 2, small groups", screening="ordering"),
    _qma("Algorithm 2, lasso candidates", screening="groups", n_candidates=3, candidate_penalty="lasso"),
    _qma("Algorithm 3", screening="path"),
    _qma("Algorithm 3, adaptive lasso", screening="path", penalty="adaptive_lasso", path_penalty="adaptive_lasso"),
    _qma("Algorithm 3, SCAD", screening="path", penalty="scad", path_penalty="scad"),
    _qma("Algorithm 3, logarithmic likelihood", screening="path", likelihood="log"),
    _qma("Algorithm 4", screening="threshold"),
    replace(L1QR, name="Lasso", measures=(TRUE_LOSS,)),
    _regression("No predictor", 0),
)
TRUE_MODEL = _regression("True model", RELEVANT)


def _designs(context: Context) -> Iterator[Design]:
    designs = list(product(("sparse", "dense"), (0.0, 0.5)))
    for signal, rho in designs[::3] if context.settings.thin_grids or context.settings.few_designs else designs:
        design = simulated(
            context,
            wide,
            parameters={"n": ROWS, "signal": signal, "rho": rho},
            quantiles=(0.5,),
            methods=(*METHODS, TRUE_MODEL) if signal == "sparse" else METHODS,
            paper_count=0,
        )
        yield replace(design, label={"signal": signal, "rho": rho}, part="")


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        results = outcome.scores.at(design, 0.5)
        for result in results.values():
            yield result.cell("losses", "relative_loss", mean(ratio_terms(result["loss"], results["Lasso"][TRUE_LOSS])))


def _times(outcome: Outcome) -> dict[str, list[TablePanel]]:
    seconds: dict[str, list[float]] = {}
    for result in outcome.scores.each(*outcome.designs):
        seconds.setdefault(result.method, []).extend(result["seconds"].tolist())
    rows = [[method, float(f"{1000 * np.median(each):.2g}")] for method, each in seconds.items()]
    return {"times": [TablePanel(title="", header=["Method", "Milliseconds"], rows=rows)]}


STUDY = Study(
    name="bao_wide",
    paper=PAPER,
    title="Bao's screening, on our design with more columns than rows",
    described=(
        "With more columns than rows, QMA must first choose its candidate models. Algorithm 2 ranks the columns one at "
        "a time, cuts them into groups, and drops the last. Algorithm 3 takes the models along a penalised "
        "regression's path. Algorithm 4 drops the models that get little weight in a first fit; we start it from "
        "one-column models.",
    ),
    list_designs=_designs,
    cells=_cells,
    tables=_times,
    exhibits=(
        CellTable(
            "losses",
            "Check loss on new rows, over that of the true median",
            note=f"Lower is better. The paper runs no such design. There are {ROWS} rows and {COLUMNS} columns of "
            f"correlation ρ, with t(3) errors and R² = 0.7. A sparse signal has {RELEVANT} equal coefficients, and the "
            "true model has just those columns. In a dense one, column j has the coefficient 1/j. Algorithm 2 makes "
            "ten groups of about 45 columns, ranked over all quantiles; its small groups have five, ranked at the "
            "median; and its lasso candidates are three groups of 125. Unless a row names another, the penalty is the "
            "lasso, and the likelihood the asymmetric Laplace.",
            rows=("method",),
            columns=("signal", "rho"),
        ),
        TextTable("times", "The median time of one fit, with its tuning", note="It varies from run to run."),
    ),
)
