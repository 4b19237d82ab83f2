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
from quantavg.papers.lu_su.empirical import STOCK_DESIGN
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, TablePanel, TextTable
from quantavg.results.labels import value_name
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
MEANINGS = {  # for each predictor: its market, what it is in the paper, and the series that we use
    "dividend_price": ("Stocks", "A year's dividends against the price", "Dividends over price, in percent"),
    "earnings_price": ("Stocks", "A year's earnings against the price", "Price over earnings, a proxy"),
    "book_to_market": ("Stocks", "The Dow's book value against its price", "Market over book value, a proxy"),
    "lagged_return": ("Stocks", "The previous month's excess return", "The same"),
    "default_spread": ("Bonds", "The Baa yield less the Aaa yield", "FRED's BAA less AAA"),
    "term_spread": ("Bonds", "The long yield less the bill rate", "FRED's GS10 less TB3MS"),
    "treasury_bill": ("Bonds", "The three-month bill rate", "FRED's TB3MS"),
    "long_term_yield": ("Bonds", "The ten-year Treasury yield", "FRED's GS10"),
    "exchange_rate": ("Money", "An index of the dollar", "FRED's TWEXMMTH, continued; a proxy"),
    "money_supply": ("Money", "The money stock M2", "FRED's M2SL, in trillions"),
    "inflation": ("Economy", "The consumer price index", "FRED's CPIAUCNS"),
    "labor": ("Economy", "The unemployment rate", "FRED's UNRATE"),
}
TRANSFORMATIONS = dict.fromkeys(MEANINGS, "Δ ln") | {"term_spread": "Δ (the paper: Δ ln)"}


def _meanings(_: Outcome) -> dict[str, list[TablePanel]]:
    rows = [[value_name("variable", name), *words] for name, words in MEANINGS.items()]
    return {"table_1": [TablePanel(title="", header=["Variable", "Market", "Meaning", "Our series"], rows=rows)]}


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
        described=(
            "Each month's excess return on the S&P 500, from 1994 to August 2021, is forecast from a rolling window "
            "of earlier months, by twelve nested models. In each window the most useful predictors enter first.",
            STOCK_DESIGN[1],
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            TextTable(
                "table_1",
                "The predictors and their meanings",
                note="Two of our ratios are inverted, since the paper's Table 2 has them so.",
                parts=(),
            ),
            samples.data_table(
                "table_2",
                "The predictors before they are transformed",
                digits=4,
                about={"Transformation": TRANSFORMATIONS},
                note="Δ is the change since the month before. The term spread can be negative, so it has no logarithm.",
            ),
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
        tables=_meanings,
        parts=(findings.STOCK,),
        claims=claims.STOCK,
        gap=f"{SERIES_GAP} The paper does not state the predictors' timing, or QMA's penalty and grid.",
        readings=readings.STOCK,
        account=readings.LEVELS,
        reseeded=readings.QMA_FOLDS,
    ),
)
