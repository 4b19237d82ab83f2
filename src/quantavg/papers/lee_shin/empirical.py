"""Lee and Shin (2023), section 5: stock returns and wages."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from quantavg.evaluation.catalogue import BAG, CSA, JMA, L1QR, L2QR, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import TESTS, rolling_r2, significance_cells, split_r2
from quantavg.evaluation.scores import Result
from quantavg.evaluation.seeds import SEEDS
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.lee_shin import claims, readings
from quantavg.papers.lee_shin.paper import PAPER
from quantavg.papers.lu_su import empirical as lu_su
from quantavg.papers.lu_su.readings import SAME_MONTH
from quantavg.results.cells import Cell
from quantavg.results.estimates import Estimate, mean
from quantavg.results.exhibits import CellTable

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
        yield from significance_cells(design, outcome.scores)


def _wage_designs(context: Context) -> Iterator[Design]:
    return samples.split_designs(context, context.data["wage"], METHODS, paper_count=lu_su.SPLITS, log=True)


STUDIES = (
    Study(
        name="lee_shin_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("stock",),
        list_designs=_stock_designs,
        cells=_stock_cells,
        exhibits=(
            CellTable(
                "table_8",
                "Out-of-sample R² for the stock returns",
                rows=("quantile", "window"),
                panels=("metric",),
                gap=f"{lu_su.STOCK_GAP} {RIVALS_GAP}",
            ),
            SEEDS,
            TESTS,
        ),
        claims=claims.STOCK,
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
        exhibits=(
            CellTable(
                "table_9",
                "Out-of-sample R² for the log wage",
                rows=("quantile", "n"),
                panels=("metric",),
                gap=RIVALS_GAP,
            ),
        ),
        claims=claims.WAGE,
        readings=readings.WAGE,
        account=readings.WAGE_ACCOUNT,
        cause=readings.CAUSE,
    ),
)
