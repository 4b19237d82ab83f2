"""Lee and Shin (2023), section 5: stock returns and wages."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from quantavg.evaluation.catalogue import BAG, CSA, JMA, L1QR, L2QR, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scorer import TESTS, score
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_exhibits, history_plots, tests_of
from quantavg.papers.lee_shin import claims, findings, readings
from quantavg.papers.lee_shin.paper import PAPER
from quantavg.papers.lu_su import empirical as lu_su
from quantavg.papers.lu_su.readings import SAME_MONTH
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.standard_errors import mean

FOREST = with_options(BAG, min_samples_split=11)  # quantregForest's node size of 10
METHODS = (CSA, JMA, L1QR, FOREST, L2QR)
RIVALS_GAP = (
    "The paper does not give the penalty constant of L1QR, the scaling of L2QR or the learner of BAG, so these "
    "three rest on the stated readings. Ranks and winning ratios depend on all five methods."
)


def _table_cells(r2: list[Cell], csa: Result) -> Iterator[Cell]:
    """One row of a table: the methods' R², their ranks, and CSA's subset size."""
    for cell in r2:
        rank = 1 + sum(other.value > cell.value for other in r2)
        yield cell
        yield replace(cell, metric="rank", value=float(rank), std_error=np.nan, terms=None)
    sizes, half, exhibit = csa["subset_size_"], csa.design.shape[1] // 2, r2[0].exhibit
    yield csa.cell(exhibit, "mean_k", mean(sizes) if csa.design.paper_count else sizes.mean(), no_skill=half)
    yield csa.cell(exhibit, "median_k", float(np.median(sizes)), no_skill=half)


def _stock_designs(context: Context) -> Iterator[Design]:
    return samples.rolling_designs(context, samples.study_months(context, "stock"), METHODS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    for backtest in outcome.backtests:
        r2 = [score(backtest, "table_8", method, "r2") for method in backtest.methods]
        yield from _table_cells(r2, outcome.scores.at(backtest.design, backtest.quantile)["CSA"])
        yield from (score(backtest, "violations", method, "violation_rate") for method in backtest.methods)
    yield from tests_of(outcome)


def _wage_designs(context: Context) -> Iterator[Design]:
    return samples.split_designs(context, context.data["wage"], METHODS, paper_count=lu_su.SPLITS, log=True)


def _wage_cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        for results in (outcome.scores.at(design, quantile) for quantile in design.quantiles):
            r2 = [result.cell("table_9", "r2", samples.split_r2(result)) for result in results.values()]
            yield from _table_cells(r2, results["CSA"])


_table = partial(
    CellTable,
    columns=("metric", "method"),
    brackets={"r2": "rank"},
    note="k is the size of subset that CSA chooses.",
)
STUDIES = (
    Study(
        name="lee_shin_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("stock",),
        scope=lu_su.STOCK_SCOPE,
        described=lu_su.STOCK_DESIGN,
        list_designs=_stock_designs,
        cells=_stock_cells,
        exhibits=(
            _table("table_8", "Out-of-sample R² for the stock returns", rows=("quantile", "window")),
            CellTable("violations", "Out-of-sample violation rate", rows=("quantile", "window"), extra=True),
            *history_exhibits("CSA"),
            TESTS,
        ),
        series=partial(history_plots, method="CSA"),
        parts=(findings.STOCK,),
        claims=claims.STOCK,
        gap=f"{lu_su.STOCK_GAP} {RIVALS_GAP}",
        readings=readings.STOCK,
        account=SAME_MONTH,
        reseeded=readings.L2QR_FOLDS,
    ),
    Study(
        name="lee_shin_wage",
        paper=PAPER,
        title="Wages",
        datasets=("wage",),
        scope=lu_su.WAGE_SCOPE,
        described=lu_su.WAGE_DESIGN,
        list_designs=_wage_designs,
        cells=_wage_cells,
        exhibits=(_table("table_9", "Out-of-sample R² for the log wage", rows=("quantile", "n")),),
        parts=(findings.WAGE,),
        claims=claims.WAGE,
        gap=RIVALS_GAP,
        readings=readings.WAGE,
        account=readings.WAGE_ACCOUNT,
    ),
)
