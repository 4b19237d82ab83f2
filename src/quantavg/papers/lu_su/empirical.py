"""Lu and Su (2015), section 5: stock returns and wages."""

from collections.abc import Iterator
from functools import partial

from quantavg.evaluation.catalogue import AIC, BIC, CV, JMA, QRIC, SAIC, SBIC
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scorer import TESTS
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_exhibits, history_plots, series_cells
from quantavg.papers.lu_su import claims, findings, readings
from quantavg.papers.lu_su.paper import PAPER
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.sources.derived import WAGE_VARIABLES
from quantavg.sources.stock import STOCK_VARIABLES
from quantavg.verdicts.departures import Scope

METHODS = (JMA, SAIC, SBIC, QRIC, CV, AIC, BIC)
STOCK_SCOPE = Scope(
    first_month="1950-01", last_month="2005-12", windows=(48, 60, 72, 96, 120, 144, 180), quantiles=(0.05, 0.5)
)
WAGE_SCOPE = Scope(sizes=(50, 100, 150, 200), quantiles=(0.05, 0.5))
SPLITS = 200
STOCK_DESIGN = (
    "Each month's excess return on the S&P 500, from 1950 to 2005, is forecast from a rolling window of earlier months "
    "and twelve predictors.",
    "R² is the share of the historical quantile's check loss that a method saves; that benchmark uses no predictor. "
    "The violation rate is the share of returns below the forecast, and should be τ.",
)
WAGE_DESIGN = (
    "Of 526 workers in 1976, n are drawn to train on, and the others' wages are predicted from ten regressors. R² is "
    "the share of the training quantile's check loss that a method saves, on average over the splits.",
)
STOCK_GAP = "We did not find the authors' stock file, and Lu and Su's Table 1 shows that ours is not the same."
WAGE_GAP = "We found no cause. All methods share the same splits, so their Monte Carlo errors move together."
_SPANS = {method.name: "Model selection" if method.kind == "single" else "Model averaging" for method in METHODS}
_stock_table = partial(CellTable, rows=("quantile", "window"), spans=_SPANS)
_wage_table = partial(CellTable, rows=("quantile", "n"), spans=_SPANS)


def _stock_designs(context: Context) -> Iterator[Design]:
    return samples.rolling_designs(context, samples.study_months(context, "stock"), METHODS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    data = samples.study_months(outcome.context, "stock")
    yield from samples.correlation_cells(data, "table_1")
    yield from series_cells(outcome, r2_exhibit="table_2", rate_exhibit="table_3")


def _wage_designs(context: Context) -> Iterator[Design]:
    data = context.data["wage"]
    yield from samples.split_designs(context, data, METHODS, paper_count=SPLITS)
    yield from samples.split_designs(context, data, METHODS, paper_count=SPLITS, log=True, part="log")


def _wage_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from samples.correlation_cells(outcome.context.data["wage"], "table_4")
    for result in outcome.scores.each(*outcome.designs):
        yield result.cell("table_5_log" if result.design.part else "table_5", "r2", samples.split_r2(result))


STUDIES = (
    Study(
        name="lu_su_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("stock",),
        scope=STOCK_SCOPE,
        described=STOCK_DESIGN,
        list_designs=_stock_designs,
        cells=_stock_cells,
        exhibits=(
            samples.data_table(
                "table_1", "Regressors for the stock returns", about={"Our definition": STOCK_VARIABLES}
            ),
            _stock_table("table_2", "Out-of-sample R² for the stock returns"),
            _stock_table("table_3", "Out-of-sample violation rate"),
            *history_exhibits("JMA"),
            TESTS,
        ),
        series=partial(history_plots, method="JMA"),
        parts=(findings.STOCK,),
        claims=claims.STOCK,
        gap=STOCK_GAP,
        readings=readings.STOCK,
        account=readings.SAME_MONTH,
    ),
    Study(
        name="lu_su_wage",
        paper=PAPER,
        title="Wages",
        datasets=("wage",),
        scope=WAGE_SCOPE,
        described=WAGE_DESIGN,
        list_designs=_wage_designs,
        cells=_wage_cells,
        exhibits=(
            samples.data_table("table_4", "Regressors for the wage data", about={"Meaning": WAGE_VARIABLES}),
            _wage_table("table_5", "Out-of-sample R² for the wage level"),
            _wage_table("table_5_log", "Out-of-sample R² for the log wage", number="Table 5, variant", extra=True),
        ),
        parts=(findings.WAGE,),
        claims=claims.WAGE,
        gap=WAGE_GAP,
    ),
)
