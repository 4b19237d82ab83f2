"""Lu and Su (2015), section 5: stock returns and wages."""

from collections.abc import Iterator

from quantavg.evaluation.catalogue import AIC, BIC, CV, JMA, QRIC, SAIC, SBIC
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import TESTS, rolling_cells, split_r2
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common import samples
from quantavg.papers.lu_su import claims, readings
from quantavg.papers.lu_su.paper import PAPER
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable

METHODS = (JMA, SAIC, SBIC, QRIC, CV, AIC, BIC)
MONTHS = ("1950-01", "2005-12")
SPLITS = 200
STOCK_GAP = "The authors' stock file is not available, and Lu and Su's Table 1 shows that ours is not the same."
WAGE_GAP = "All methods share the same splits, so their Monte Carlo errors move together."


def _stock_designs(context: Context) -> Iterator[Design]:
    return samples.rolling_designs(context, samples.study_months(context, "stock"), METHODS, paper_months=MONTHS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    data = samples.study_months(outcome.context, "stock")
    yield from samples.correlation_cells(data, "table_1", samples.covers(data, MONTHS))
    yield from rolling_cells(outcome, r2_exhibit="table_2", rate_exhibit="table_3")


def _wage_designs(context: Context) -> Iterator[Design]:
    data = context.data["wage"]
    yield from samples.split_designs(context, data, METHODS, paper_count=SPLITS)
    yield from samples.split_designs(context, data, METHODS, paper_count=SPLITS, log=True, part="log")


def _wage_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from samples.correlation_cells(outcome.context.data["wage"], "table_4")
    for result in outcome.scores.each(*outcome.designs):
        yield result.cell("table_5_log" if result.design.part else "table_5", "r2", split_r2(result))


STUDIES = (
    Study(
        name="lu_su_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("stock",),
        list_designs=_stock_designs,
        cells=_stock_cells,
        exhibits=(
            samples.data_table("table_1", "Regressors for the stock returns", gap=STOCK_GAP),
            CellTable("table_2", "Out-of-sample R² for the stock returns", rows=("quantile", "window"), gap=STOCK_GAP),
            CellTable("table_3", "Out-of-sample violation rate", rows=("quantile", "window"), gap=STOCK_GAP),
            TESTS,
        ),
        claims=claims.STOCK,
        readings=readings.STOCK,
        account=readings.SAME_MONTH,
    ),
    Study(
        name="lu_su_wage",
        paper=PAPER,
        title="Wages",
        datasets=("wage",),
        list_designs=_wage_designs,
        cells=_wage_cells,
        exhibits=(
            CellTable("table_4", "Regressors for the wage data", rows=("variable",), columns=("metric",), parts=()),
            CellTable("table_5", "Out-of-sample R² for the wage level", rows=("quantile", "n"), gap=WAGE_GAP),
            CellTable(
                key="table_5_log",
                extra=True,
                title="The same for the logarithm of the wage",
                number="Table 5, variant",
                rows=("quantile", "n"),
            ),
        ),
        claims=claims.WAGE,
    ),
)
