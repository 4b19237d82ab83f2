"""Lee and Shin (2023), section 5: stock returns and wages."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from quantavg.evaluation.catalogue import BAG, CSA, JMA, L1QR, L2QR, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import TESTS, rolling_r2, significance_cells, split_r2
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.lee_shin import claims, findings, readings
from quantavg.papers.lee_shin.paper import PAPER
from quantavg.papers.lu_su import empirical as lu_su
from quantavg.papers.lu_su.readings import SAME_MONTH
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.standard_errors import Estimate, mean, series_mean

FOREST = with_options(BAG, min_samples_split=11)  # quantregForest's node size of 10
METHODS = (replace(CSA, measures=("subset_size_",)), JMA, L1QR, FOREST, L2QR)
RIVALS_GAP = (
    "The paper does not give the penalty constant of L1QR, the scaling of L2QR or the learner of BAG, so these "
    "three rest on the stated readings. Ranks and winning ratios depend on all five methods."
)


def _cells(outcome: Outcome, exhibit: str, score: Callable[[Result], Estimate]) -> Iterator[Cell]:
    for design in outcome.designs:
        for quantile in design.quantiles:
            results = outcome.scores.at(design, quantile)
            r2 = {method: score(result) for method, result in results.items()}
            for method, result in results.items():
                yield result.cell(exhibit, "r2", r2[method])
                yield result.cell(exhibit, "rank", 1 + sum(other.value > r2[method].value for other in r2.values()))
            csa = results["CSA"]
            sizes = csa["subset_size_"]
            half = design.shape[1] // 2
            yield csa.cell(exhibit, "mean_k", mean(sizes) if design.paper_count else sizes.mean(), no_skill=half)
            yield csa.cell(exhibit, "median_k", float(np.median(sizes)), no_skill=half)


def _stock_designs(context: Context) -> Iterator[Design]:
    return samples.rolling_designs(context, samples.study_months(context, "stock"), METHODS, paper_months=lu_su.MONTHS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from _cells(outcome, "table_8", rolling_r2)
    for design in outcome.designs:
        for result in outcome.scores.each(design):
            yield result.cell("violations", "violation_rate", series_mean(result["violation"]))
        yield from significance_cells(design, outcome.scores)


def _wage_designs(context: Context) -> Iterator[Design]:
    return samples.split_designs(context, context.data["wage"], METHODS, paper_count=lu_su.SPLITS, log=True)


_table = partial(
    CellTable,
    columns=("metric", "method"),
    brackets={"r2": "rank"},
    note="In brackets is the rank among the five methods. k is the size of subset that CSA chooses.",
)
STUDIES = (
    Study(
        name="lee_shin_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("stock",),
        list_designs=_stock_designs,
        cells=_stock_cells,
        exhibits=(
            _table("table_8", "Out-of-sample R² for the stock returns", rows=("quantile", "window")),
            CellTable("violations", "Out-of-sample violation rate", rows=("quantile", "window"), extra=True),
            TESTS,
        ),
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
        list_designs=_wage_designs,
        cells=lambda outcome: _cells(outcome, "table_9", split_r2),
        exhibits=(_table("table_9", "Out-of-sample R² for the log wage", rows=("quantile", "n")),),
        parts=(findings.WAGE,),
        claims=claims.WAGE,
        gap=RIVALS_GAP,
        readings=readings.WAGE,
        account=readings.WAGE_ACCOUNT,
    ),
)
