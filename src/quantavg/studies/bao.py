"""Bao, Cai, Sun and Wang, section 6: stock returns with macroeconomic predictors."""

import warnings
from collections.abc import Iterator
from dataclasses import replace

from quantavg.arrays import Floats
from quantavg.evaluation.fitting import Design
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Paper, Table
from quantavg.studies import forecasting
from quantavg.studies.catalogue import JMA, QMA, QRIC, SAIC, SBIC, with_options
from quantavg.studies.study import Context, Outcome, Study, data_cell

PAPER = Paper(
    "bao",
    "Bao, Cai, Sun and Wang",
    "Bao, H., Cai, Z., Sun, Y. and Wang, S. Penalized model averaging for high dimensional quantile "
    "regressions. Working paper.",
    "Penalised averaging (QMA) chooses weights in [0, 1], which need not sum to one, by a quasi-likelihood with "
    "one penalty on model size and one on the averaged slopes. The rivals are Lu and Su's four averages.",
    (
        "The paper names no penalty, grid, fold count or σ. Here: the lasso, the estimator's default grids, five "
        "random folds with the candidates refitted in each, held-out check loss, and as σ the mean check loss "
        "of the sample quantile.",
        "Predictors are lagged one month and ordered within each window by marginal quantile utility, with an "
        "intercept as in He, Wang and Hong (2013). The term spread can be negative, so it is differenced "
        "without a logarithm.",
        "The Dickey-Fuller test has no constant and no lags, which is the form that Table 2's p-values fit.",
    ),
)
MONTHS = ("1994-01", "2021-08")
RIVALS = (QMA, JMA, SAIC, SBIC, QRIC)
METHODS = tuple(
    replace(
        with_options(method, candidates=[list(range(size)) for size in range(1, 13)]),
        transformer="quantavg.methods.screening.UtilityOrdering",
    )
    for method in RIVALS
)
SERIES_GAP = (
    "The paper's price-earnings, book-to-market and dollar series match no public series at hand, so Goyal and "
    "Welch's ratios and the Federal Reserve's dollar indices take their place; the other series are close."
)


def _dickey_fuller(values: Floats) -> float:
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return float(adfuller(values, maxlag=0, regression="n", autolag=None)[1])


def _designs(context: Context) -> Iterator[Design]:
    return forecasting.rolling_designs(context, forecasting.study_months(context, "macro"), METHODS, MONTHS)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    data = forecasting.study_months(outcome.context, "macro")
    for column in data.predictors("level"):
        series = data.frame[column].dropna()
        statistics = {"mean": series.mean(), "median": series.median(), "std": series.std()}
        for metric, value in (statistics | {"adf_p": _dickey_fuller(series.to_numpy())}).items():
            yield data_cell(
                data, "table_2", column.removeprefix("level:"), metric, value, forecasting.covers(data, MONTHS)
            )
    yield from forecasting.rolling_cells(outcome, "table_3", "table_3")


STUDIES = (
    Study(
        "bao_stock",
        PAPER,
        "Excess stock returns",
        ("macro",),
        _designs,
        _cells,
        (
            Table(
                "table_2",
                "The predictors before differencing",
                rows=("variable",),
                columns=("metric",),
                digits=4,
                gap=SERIES_GAP,
                parts=(),
            ),
            Table(
                "table_3",
                "Evaluation of the stock return forecasts",
                rows=("quantile", "window"),
                panels=("metric",),
                digits=4,
                gap=f"{SERIES_GAP} The paper does not state the predictors' timing or QMA's tuning.",
            ),
            forecasting.TESTS,
        ),
        (
            Claim("Stock returns: QMA dominates in R²", ("table_3",), "r2", "QMA", "higher"),
            Claim(
                "Stock returns: QMA beats the historical quantile in most settings",
                ("table_3",),
                "r2",
                "QMA",
                "positive",
                most=True,
            ),
            Claim(
                "Stock returns: QMA's violation rate is mostly nearest to τ",
                ("table_3",),
                "violation_rate",
                "QMA",
                "nominal",
                most=True,
            ),
        ),
    ),
)
