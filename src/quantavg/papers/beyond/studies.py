"""Questions that the papers do not ask: all methods together, later years, and the predictors' timing."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from quantavg.evaluation.catalogue import CSA, GENERAL, JMA, L1QR, QRIC, SAIC, SBIC
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import RandomSplits
from quantavg.evaluation.scorer import TESTS, score
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.bao import empirical as bao
from quantavg.papers.bao.readings import CRITERION_TUNING, QMA_FOLDS
from quantavg.papers.beyond import claims, readings
from quantavg.papers.beyond.paper import PAPER
from quantavg.papers.common import samples
from quantavg.papers.common.series import history_exhibits, history_plots, series_cells
from quantavg.papers.gao import empirical as gao
from quantavg.papers.lee_shin.empirical import FOREST
from quantavg.papers.lu_su import empirical as lu_su
from quantavg.readers.dates.forms import month_label
from quantavg.results.cells import Cell
from quantavg.results.exhibits import FLOOR, CellTable, Layer, Plot, PlotPanel
from quantavg.results.labels import by_mean_rank, value_name
from quantavg.verdicts.departures import Scope

_SCOPES = {"stock": lu_su.STOCK_SCOPE, "macro": bao.SCOPE, "cpi": gao.SCOPE}
PERIODS = {name: (scope.first_month, scope.last_month) for name, scope in _SCOPES.items()}
CROSS_SECTIONS = ("wage", "bodyfat")


def _all_methods(context: Context) -> Iterator[Design]:
    methods = tuple(GENERAL.values())
    for name in CROSS_SECTIONS:
        for size in context.settings.windows:
            sized = context._replace(settings=replace(context.settings, sizes=(size,)))
            (design,) = samples.split_designs(sized, context.data[name], methods, log=name == "wage", part=name)
            yield replace(design, label={"dataset": name, "window": size})
    for name, months in PERIODS.items():
        data = context.data[name].between(*months)
        for design in samples.rolling_designs(context, data, methods, label={"dataset": name}):
            yield replace(design, part=name)


def _r2_cells(outcome: Outcome, exhibit: str) -> Iterator[Cell]:
    for result in outcome.scores.each(*outcome.designs):
        if isinstance(protocol := result.design.protocol, RandomSplits):
            yield result.cell(exhibit, "r2", samples.split_r2(result, protocol.test_ratio))
    for backtest in outcome.backtests:
        yield from (score(backtest, exhibit, method, "r2") for method in backtest.methods)


def _league_panels(outcome: Outcome) -> dict[str, list[PlotPanel]]:
    cells = list(_r2_cells(outcome, "league"))
    order, panels = by_mean_rank(cells), []
    for design in outcome.designs:
        values = {(cell.quantile, cell.method): cell.value for cell in cells if cell.design == design.label}
        dots = (Layer("dots", order, [values[q, name] for name in order], f"τ = {q:g}") for q in design.quantiles)
        panels.append(PlotPanel(title=value_name("dataset", design.part), xlabel="R²", layers=list(dots)))
    return {"league_picture": panels}


def _recent_cells(outcome: Outcome) -> Iterator[Cell]:
    return series_cells(outcome, r2_exhibit="continued", rate_exhibit="continued")


def _continued(context: Context, name: str) -> Context:
    """The stand-in ends before some papers do. It then shows its last two years, so that the study runs."""
    data = context.data[name]
    if data.status != "stand-in" or not context.settings.first_forecast:
        return context
    first = min(context.settings.first_forecast, month_label(data.frame.index[-24]))
    return context._replace(settings=replace(context.settings, first_forecast=first))


def _recent_stock(context: Context) -> Iterable[Design]:
    data = samples.study_months(context, "stock")
    return samples.rolling_designs(context, data, (CSA, JMA, SAIC, SBIC, QRIC, L1QR, FOREST))


def _recent_macro(context: Context) -> Iterable[Design]:
    data = samples.study_months(context, "macro")
    return samples.rolling_designs(_continued(context, "macro"), data, bao.METHODS)


def _timing(context: Context) -> Iterator[Design]:
    for name, methods in (("stock", (CSA, JMA, SAIC)), ("macro", bao.METHODS[:3])):
        data = context.data[name].between(*PERIODS[name])
        if data.predictors():  # a reading may change only one of the two
            label = {"dataset": name, "variant": "as_replicated"}
            for design in samples.rolling_designs(context, data, methods, label=label):
                yield replace(design, part=name)


_CONTINUED = CellTable(
    "continued", "Forecasts after the paper's last month", rows=("quantile", "window"), panels=("metric",)
)
_continuation = partial(Study, paper=PAPER, cells=_recent_cells)
STUDIES = (
    Study(
        name="all_methods",
        paper=PAPER,
        title="All quantile methods under one protocol",
        described=(
            "The methods are those of the chapters above. Stock is Lu and Su's data on returns, Macro is Bao's, and "
            "CPI is China's inflation. R² is the share of the training quantile's check loss that a method saves.",
        ),
        datasets=(*CROSS_SECTIONS, *PERIODS),
        scope=Scope(windows=(120,), quantiles=(0.05, 0.5, 0.95)),
        list_designs=_all_methods,
        cells=lambda outcome: _r2_cells(outcome, "league"),
        series=_league_panels,
        exhibits=(
            Plot(
                "league_picture",
                "The methods in the order of their mean rank",
                note=f"Further right is better. A triangle at the left edge stands for an R² below {FLOOR:g}.".replace(
                    "-", "−"
                ),
                across=5,
            ),
            CellTable(
                "league",
                "Out-of-sample R² on each data set",
                note="Every method trains on the same rows: random splits of a cross-section, rolling windows of a "
                "series. The settings are those of the compare command, and QR is the regression on all columns. "
                "Standard errors allow for overlapping splits and for serial correlation.",
                rows=("method",),
                columns=("dataset",),
                panels=("quantile", "window"),
                parts=(*CROSS_SECTIONS, *PERIODS),
            ),
        ),
    ),
    _continuation(
        name="recent_stock",
        title="Lu and Su's and Lee and Shin's stock returns, continued",
        datasets=("stock",),
        scope=replace(lu_su.STOCK_SCOPE, first_forecast="2006-01", last_month=None, windows=(48, 120, 180)),
        list_designs=_recent_stock,
        exhibits=(_CONTINUED, *history_exhibits("CSA"), TESTS),
        series=partial(history_plots, method="CSA"),
        claims=claims.RECENT_STOCK,
    ),
    _continuation(
        name="recent_macro",
        title="Bao, Cai, Sun and Wang's stock returns, continued",
        datasets=("macro",),
        scope=replace(bao.SCOPE, first_forecast="2021-09", last_month=None, windows=(48, 120)),
        list_designs=_recent_macro,
        exhibits=(_CONTINUED, *history_exhibits("QMA"), TESTS),
        series=partial(history_plots, method="QMA"),
        claims=claims.RECENT_MACRO,
        readings=(CRITERION_TUNING,),
        reseeded=QMA_FOLDS,
    ),
    Study(
        name="recent_cpi",
        paper=PAPER,
        title="China's consumer prices, continued",
        datasets=("cpi",),
        scope=replace(gao.SCOPE, first_forecast="2015-01", last_month=None),
        list_designs=gao.designs,
        cells=lambda outcome: gao.error_cells(outcome, "continued"),
        exhibits=(replace(_CONTINUED, rows=("window",), digits=4), *gao.HISTORY, gao.MEAN_TESTS),
        series=partial(history_plots, method="LsoMA"),
        claims=claims.RECENT_CPI,
    ),
    Study(
        name="stock_timing",
        paper=PAPER,
        title="The stock predictors' timing and definitions",
        datasets=("stock", "macro"),
        scope=Scope(windows=(48,), quantiles=(0.05, 0.5)),
        list_designs=_timing,
        readings=readings.TIMING,
        cells=lambda outcome: _r2_cells(outcome, "timing"),
        exhibits=(
            CellTable(
                "timing",
                "Out-of-sample R² with other predictors",
                note="The look-ahead rows are a diagnostic, not a forecast. This study draws its own subsets and "
                "folds, so its first rows need not equal the replication tables.",
                rows=("variant",),
                columns=("quantile", "method"),
                panels=("dataset", "window"),
                parts=("stock", "macro"),
            ),
        ),
    ),
)
