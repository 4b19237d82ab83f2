"""Questions that the papers do not ask: all methods together, later years, and the predictors' timing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from quantavg.datasets.dates import month_label
from quantavg.evaluation.fitting import Design
from quantavg.evaluation.protocols import RandomSplits
from quantavg.evaluation.scores import series_mean
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Paper, Table
from quantavg.studies import bao, forecasting, gao, lu_su
from quantavg.studies.catalogue import BAG, CSA, GENERAL, JMA, L1QR, QRIC, SAIC, SBIC
from quantavg.studies.study import Context, Outcome, Study, cell

PAPER = Paper(
    "beyond",
    "Beyond the papers",
    "",
    "Each paper compares its method with its own choice of rivals, on its own years. These studies put all the "
    "quantile methods under one protocol, carry the forecasts on to the newest data, and vary how the stock "
    "predictors are dated and defined. Nothing here has a published counterpart.",
)
PERIODS = {"stock": lu_su.MONTHS, "macro": bao.MONTHS, "cpi": gao.MONTHS}
CROSS_SECTIONS = ("wage", "bodyfat")


def _all_methods(context: Context) -> Iterator[Design]:
    methods, quantiles = tuple(GENERAL.values()), tuple(context.settings["quantiles"])
    for name in CROSS_SECTIONS:
        data = context.data[name]
        for size in context.settings["windows"]:
            splits = forecasting.random_splits(context, data, size, log=name == "wage")
            yield Design(
                {"dataset": name, "window": size}, splits, quantiles, methods, forecasting.MEASURES, data.status, name
            )
    for name, months in PERIODS.items():
        for design in forecasting.rolling_designs(
            context, context.data[name].between(*months), methods, label={"dataset": name}
        ):
            yield replace(design, part=name)


def _r2_cells(outcome: Outcome, exhibit: str) -> Iterator[Cell]:
    for design in outcome.designs:
        for quantile, method, measures in outcome.scores.each(design):
            if isinstance(design.protocol, RandomSplits):
                r2 = forecasting.split_r2(measures, design.protocol.test_ratio)
            else:
                r2 = forecasting.rolling_r2(measures)
            yield cell(design, exhibit, quantile, method, "r2", r2)


def _recent_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from _r2_cells(outcome, "continued")
    for design in outcome.designs:
        for quantile, method, measures in outcome.scores.each(design):
            yield cell(design, "continued", quantile, method, "violation_rate", series_mean(measures["violation"]))
        yield from forecasting.test_cells(design, outcome.scores)


def _continued(context: Context, name: str) -> Context:
    """The stand-in ends before some papers do. It then shows its last two years, so that the study runs."""
    data = context.data[name]
    if data.status != "stand-in":
        return context
    first = min(context.settings["first_forecast"], month_label(data.frame.index[-24]))
    return context._replace(settings={**context.settings, "first_forecast": first})


def _recent_stock(context: Context) -> Iterable[Design]:
    data = forecasting.study_months(context, "stock")
    return forecasting.rolling_designs(context, data, (CSA, JMA, SAIC, SBIC, QRIC, L1QR, BAG))


def _recent_macro(context: Context) -> Iterable[Design]:
    data = forecasting.study_months(context, "macro")
    return forecasting.rolling_designs(_continued(context, "macro"), data, bao.METHODS)


def _timing(context: Context) -> Iterator[Design]:
    for name, methods in (("stock", (CSA, JMA, SAIC)), ("macro", bao.METHODS[:3])):
        data = context.data[name].between(*PERIODS[name])
        for variant in dict.fromkeys(column.rpartition(":")[0] for column in data.frame):
            if variant != "level":
                label = {"dataset": name, "variant": variant or "as_replicated"}
                for design in forecasting.rolling_designs(context, data, methods, variant=variant, label=label):
                    yield replace(design, part=name)


_CONTINUED = Table(
    "continued", "Forecasts after the paper's last month", rows=("quantile", "window"), panels=("metric",)
)
STUDIES = (
    Study(
        "all_methods",
        PAPER,
        "All quantile methods under one protocol",
        (*CROSS_SECTIONS, *PERIODS),
        _all_methods,
        lambda outcome: _r2_cells(outcome, "league"),
        (
            Table(
                "league",
                "Out-of-sample R² on each data set",
                "Every method trains on the same rows: random splits of a cross-section, rolling windows of a series. "
                "The settings are those of the compare command, and QR is the regression on all columns. Standard "
                "errors allow for overlapping splits and for serial correlation.",
                rows=("method",),
                columns=("dataset",),
                panels=("quantile", "window"),
                parts=(*CROSS_SECTIONS, *PERIODS),
            ),
        ),
    ),
    Study(
        "recent_stock",
        PAPER,
        "Lu and Su's and Lee and Shin's stock returns, continued",
        ("stock",),
        _recent_stock,
        _recent_cells,
        (_CONTINUED, forecasting.TESTS),
        (
            Claim(
                "Later stock returns: JMA still beats SAIC, SBIC and QRIC",
                ("continued",),
                "r2",
                "JMA",
                "higher",
                ("SAIC", "SBIC", "QRIC"),
            ),
            Claim(
                "Later stock returns: CSA still beats JMA at τ = 0.05",
                ("continued",),
                "r2",
                "CSA",
                "higher",
                ("JMA",),
                {"quantile": ("0.05",)},
            ),
            Claim(
                "Later stock returns: CSA mostly beats the historical quantile",
                ("continued",),
                "r2",
                "CSA",
                "positive",
                most=True,
            ),
        ),
    ),
    Study(
        "recent_macro",
        PAPER,
        "Bao, Cai, Sun and Wang's stock returns, continued",
        ("macro",),
        _recent_macro,
        _recent_cells,
        (_CONTINUED, forecasting.TESTS),
        (Claim("Later stock returns: QMA still dominates", ("continued",), "r2", "QMA", "higher"),),
    ),
    Study(
        "recent_cpi",
        PAPER,
        "China's consumer prices, continued",
        ("cpi",),
        gao.designs,
        lambda outcome: gao.error_cells(outcome, "continued"),
        (replace(_CONTINUED, rows=("window",), digits=4), gao.TESTS),
        (Claim("Later CPI: LsoMA still has the lowest median error", ("continued",), "median_squared_error", "LsoMA"),),
    ),
    Study(
        "stock_timing",
        PAPER,
        "The stock predictors' timing and definitions",
        ("stock", "macro"),
        _timing,
        lambda outcome: _r2_cells(outcome, "timing"),
        (
            Table(
                "timing",
                "Out-of-sample R² with other predictors",
                "One month older: every predictor lagged two months. Publication delays: earnings three months "
                "older, and dividends, inflation and net issues one (macro: money, prices and unemployment one). "
                "Dividend yield: dividends over the month before's price. Levels: no differencing. The look-ahead "
                "rows are a diagnostic, not a forecast: one predictor (stock: dividend-price; macro: default "
                "spread) is dated in the month being predicted. This study draws its own subsets and folds, so "
                "its first "
                "rows need not equal the replication tables.",
                rows=("variant",),
                columns=("quantile", "method"),
                panels=("dataset", "window"),
                parts=("stock", "macro"),
            ),
        ),
    ),
)
