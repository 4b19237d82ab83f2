"""Lee and Shin (2023), section 5: stock returns and wages."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from quantavg.evaluation.fitting import Design
from quantavg.evaluation.scores import Estimate, Measures, mean
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Paper, Table
from quantavg.studies import forecasting, lu_su
from quantavg.studies.catalogue import BAG, CSA, JMA, L1QR, L2QR
from quantavg.studies.study import Context, Outcome, Study, cell

PAPER = Paper(
    "lee_shin",
    "Lee and Shin",
    "Lee, J. H. and Shin, Y. (2023). Complete subset averaging for quantile regressions. Econometric Theory.",
    "Complete subset averaging (CSA) gives equal weight to the quantile regressions on all subsets of k "
    "regressors, or on a random sample of them, and chooses k by cross-validation. The rivals are JMA, the "
    "lasso (L1QR), bagging (BAG) and ridge (L2QR).",
    (
        "The intercept is in every subset and is not counted in k. The wage is in logarithms.",
        "BAG is a quantile regression forest (Meinshausen 2006) that tries a third of the columns at a split "
        "and leaves nodes of five or fewer draws unsplit. The paper says only that it bags.",
        "L1QR uses Belloni and Chernozhukov's simulated penalty on centred columns. The paper gives no constant "
        "c; it is one half here, since R's rq.fit.lasso halves the penalty it is given.",
        "L2QR minimises the mean check loss plus (λ/2)‖β‖² on standardised columns, with a free intercept.",
    ),
)
METHODS = (replace(CSA, measures=("subset_size_",)), JMA, L1QR, BAG, L2QR)
RIVALS_GAP = (
    "The paper does not give the penalty constant of L1QR, the scaling of L2QR or the learner of BAG, so these "
    "three rest on the stated readings. A rank depends on all five methods."
)


def _cells(outcome: Outcome, exhibit: str, score: Callable[[Measures], Estimate]) -> Iterator[Cell]:
    for design in outcome.designs:
        for quantile in design.quantiles:
            methods = outcome.scores.at(design, quantile)
            r2 = {method: score(measures) for method, measures in methods.items()}
            for method, estimate in r2.items():
                yield cell(design, exhibit, quantile, method, "r2", estimate)
                rank = 1 + sum(other.value > estimate.value for other in r2.values())
                yield cell(design, exhibit, quantile, method, "rank", rank)
            sizes = methods["CSA"]["subset_size_"]
            yield cell(design, exhibit, quantile, "CSA", "mean_k", mean(sizes) if design.paper_count else sizes.mean())
            yield cell(design, exhibit, quantile, "CSA", "median_k", float(np.median(sizes)))


def _stock_designs(context: Context) -> Iterator[Design]:
    return forecasting.rolling_designs(context, forecasting.study_months(context, "stock"), METHODS, lu_su.MONTHS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from _cells(outcome, "table_8", forecasting.rolling_r2)
    for design in outcome.designs:
        yield from forecasting.test_cells(design, outcome.scores)


def _wage_designs(context: Context) -> Iterator[Design]:
    data, quantiles = context.data["wage"], tuple(context.settings["quantiles"])
    for size in context.settings["sizes"]:
        splits = forecasting.random_splits(context, data, size, log=True)
        yield Design(
            {"n": size}, splits, quantiles, METHODS, forecasting.MEASURES, data.status, paper_count=lu_su.SPLITS
        )


STUDIES = (
    Study(
        "lee_shin_stock",
        PAPER,
        "Excess stock returns",
        ("stock",),
        _stock_designs,
        _stock_cells,
        (
            Table(
                "table_8",
                "Out-of-sample R² for the stock returns",
                rows=("quantile", "window"),
                panels=("metric",),
                gap=f"{lu_su.STOCK_GAP} {RIVALS_GAP}",
            ),
            forecasting.TESTS,
        ),
        (
            Claim(
                "Stock returns: CSA beats JMA at every window at τ = 0.05",
                ("table_8",),
                "r2",
                "CSA",
                "higher",
                ("JMA",),
                {"quantile": ("0.05",)},
            ),
        ),
    ),
    Study(
        "lee_shin_wage",
        PAPER,
        "Wages",
        ("wage",),
        _wage_designs,
        lambda outcome: _cells(outcome, "table_9", forecasting.split_r2),
        (
            Table(
                "table_9",
                "Out-of-sample R² for the log wage",
                rows=("quantile", "n"),
                panels=("metric",),
                gap=RIVALS_GAP,
            ),
        ),
        (Claim("Wages: CSA beats JMA, L1QR and L2QR", ("table_9",), "r2", "CSA", "higher", ("JMA", "L1QR", "L2QR")),),
    ),
)
