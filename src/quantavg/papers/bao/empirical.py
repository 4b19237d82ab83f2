"""Bao, Cai, Sun and Wang, section 6: stock returns with macroeconomic predictors."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from quantavg.evaluation.catalogue import JMA, QMA, QRIC, SAIC, SBIC, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scorer import TESTS
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.bao import claims, findings, readings
from quantavg.papers.bao.paper import PAPER
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_exhibits, history_plots, series_cells
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.unit_root import dickey_fuller
from quantavg.verdicts.departures import Scope

SCOPE = Scope(
    first_month="1994-01", last_month="2021-08", windows=(48, 60, 72, 84, 96, 108, 120), quantiles=(0.05, 0.5, 0.95)
)
_QMA = replace(QMA, estimator="quantavg.methods.penalized_tunings.PenalizedTunings", variants={"QMA": {}})
RIVALS = (_QMA, JMA, SAIC, SBIC, QRIC)
_NESTED = [list(range(size)) for size in range(1, 13)]
_ORDERING = "quantavg.methods.ordering.UtilityOrdering"
METHODS = tuple(replace(with_options(method, candidates=_NESTED), transformer=_ORDERING) for method in RIVALS)
SERIES_GAP = (
    "The paper's price-earnings, book-to-market and dollar series match no public series at hand, so Goyal and "
    "Welch's ratios and the Federal Reserve's dollar indices take their place; the other series are close."
)


def _designs(context: Context) -> Iterator[Design]:
    return samples.rolling_designs(context, samples.study_months(context, "macro"), METHODS)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    data = samples.study_months(outcome.context, "macro")
    for column in data.predictors("level"):
        series = data.frame[column].dropna()
        statistics = {"mean": series.mean(), "median": series.median(), "std": series.std()}
        statistics["adf_p"] = dickey_fuller(series.to_numpy(), regression="n", maxlag=0, autolag=None)[1]
        variable = {"variable": column.removeprefix("level:")}
        yield from samples.data_cells(data, "table_2", variable, statistics)
    yield from series_cells(outcome, r2_exhibit="table_3", rate_exhibit="table_3")


STUDIES = (
    Study(
        name="bao_stock",
        paper=PAPER,
        title="Excess stock returns",
        datasets=("macro",),
        scope=SCOPE,
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            samples.data_table("table_2", "The predictors before differencing", digits=4),
            CellTable(
                "table_3",
                "Evaluation of the stock return forecasts",
                rows=("quantile", "window"),
                columns=("metric", "method"),
                digits=4,
            ),
            *history_exhibits("QMA"),
            TESTS,
        ),
        series=partial(history_plots, method="QMA"),
        parts=(findings.STOCK,),
        claims=claims.STOCK,
        gap=f"{SERIES_GAP} The paper does not state the predictors' timing, or QMA's penalty and grid.",
        readings=readings.STOCK,
        account=readings.LEVELS,
        reseeded=readings.QMA_FOLDS,
    ),
)
