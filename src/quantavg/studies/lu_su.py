"""Lu and Su (2015), section 5: stock returns and wages."""

from collections.abc import Iterator

from quantavg.datasets.derived import Data
from quantavg.evaluation.fitting import Design
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Paper, Table
from quantavg.studies import forecasting
from quantavg.studies.catalogue import AIC, BIC, CV, JMA, QRIC, SAIC, SBIC
from quantavg.studies.study import Context, Outcome, Study, cell, data_cell

PAPER = Paper(
    "lu_su",
    "Lu and Su",
    "Lu, X. and Su, L. (2015). Jackknife model averaging for quantile regressions. Journal of Econometrics 188, "
    "40–58. Figures are from the working paper of August 2014.",
    "Jackknife model averaging (JMA) weights nested quantile regressions so as to minimise the leave-one-out "
    "check loss, which is a linear program. QRIC replaces the refits by a Mallows-type penalty. The rivals are "
    "smoothed AIC and BIC weights (SAIC, SBIC) and the choice of one model (CV, AIC, BIC).",
    (
        "Table 5 is computed on the wage level, although the text says logarithm: Table 4's correlations are "
        "those of the level, and Lee and Shin's footnote 3 says the same. The logarithm is shown beside it.",
        "QRIC is equation (3.6), on the summed loss; equation (3.9) omits a factor n.",
        "The stock data is rebuilt from Goyal and Welch's file, with every predictor lagged one month. The "
        "order of the regressors is the paper's, which it chose on the full sample.",
        "A simulation's loss is divided by that of the candidate with the smallest mean loss, as in Hansen (2007).",
    ),
)
METHODS = (JMA, SAIC, SBIC, QRIC, CV, AIC, BIC)
MONTHS = ("1950-01", "2005-12")
SPLITS = 200
STOCK_GAP = (
    "The authors' stock file is not available. The data rebuilt from Goyal and Welch does not match the "
    "correlations in Lu and Su's Table 1, so it is not the same data. The study of predictor timing shows how "
    "far such differences move the results."
)
WAGE_GAP = (
    "All methods share the same splits, so their Monte Carlo errors move together, and in the tail a split's R² is "
    "strongly skewed. No other cause is known."
)


def correlation_cells(data: Data, exhibit: str, comparable: bool = True) -> Iterator[Cell]:
    for name in data.predictors():
        yield data_cell(data, exhibit, name, "correlation", data.frame[name].corr(data.frame["y"]), comparable)


def _stock_designs(context: Context) -> Iterator[Design]:
    return forecasting.rolling_designs(context, forecasting.study_months(context, "stock"), METHODS, MONTHS)


def _stock_cells(outcome: Outcome) -> Iterator[Cell]:
    data = forecasting.study_months(outcome.context, "stock")
    yield from correlation_cells(data, "table_1", forecasting.covers(data, MONTHS))
    yield from forecasting.rolling_cells(outcome, "table_2", "table_3")


def _wage_designs(context: Context) -> Iterator[Design]:
    data, quantiles = context.data["wage"], tuple(context.settings["quantiles"])
    for part in ("", "log"):
        for size in context.settings["sizes"]:
            splits = forecasting.random_splits(context, data, size, log=bool(part))
            yield Design({"n": size}, splits, quantiles, METHODS, forecasting.MEASURES, data.status, part, SPLITS)


def _wage_cells(outcome: Outcome) -> Iterator[Cell]:
    yield from correlation_cells(outcome.context.data["wage"], "table_4")
    for design in outcome.designs:
        for quantile, method, measures in outcome.scores.each(design):
            exhibit = "table_5_log" if design.part else "table_5"
            yield cell(design, exhibit, quantile, method, "r2", forecasting.split_r2(measures))


_TAIL = {"quantile": ("0.05",)}
STUDIES = (
    Study(
        "lu_su_stock",
        PAPER,
        "Excess stock returns",
        ("stock",),
        _stock_designs,
        _stock_cells,
        (
            Table(
                "table_1",
                "Regressors for the stock returns",
                rows=("variable",),
                columns=("metric",),
                gap=STOCK_GAP,
                parts=(),
            ),
            Table("table_2", "Out-of-sample R² for the stock returns", rows=("quantile", "window"), gap=STOCK_GAP),
            Table("table_3", "Out-of-sample violation rate", rows=("quantile", "window"), gap=STOCK_GAP),
            forecasting.TESTS,
        ),
        (
            Claim("Stock returns: JMA has the highest R²", ("table_2",), "r2", "JMA", "higher"),
            Claim(
                "Stock returns: JMA beats the historical median at most windows",
                ("table_2",),
                "r2",
                "JMA",
                "positive",
                where={"quantile": ("0.5",)},
                most=True,
            ),
            Claim(
                "Stock returns: JMA's violation rate is nearest to τ = 0.05",
                ("table_3",),
                "violation_rate",
                "JMA",
                "nominal",
                where=_TAIL,
            ),
        ),
    ),
    Study(
        "lu_su_wage",
        PAPER,
        "Wages",
        ("wage",),
        _wage_designs,
        _wage_cells,
        (
            Table("table_4", "Regressors for the wage data", rows=("variable",), columns=("metric",), parts=()),
            Table("table_5", "Out-of-sample R² for the wage level", rows=("quantile", "n"), gap=WAGE_GAP),
            Table(
                "table_5_log",
                "The same for the logarithm of the wage",
                number="Table 5, variant",
                rows=("quantile", "n"),
            ),
        ),
        (Claim("Wages: JMA dominates at τ = 0.05", ("table_5",), "r2", "JMA", "higher", where=_TAIL),),
    ),
)
