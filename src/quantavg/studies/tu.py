"""Tu, Yang and Guo, section 4.2: body fat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quantavg.evaluation.fitting import Design
from quantavg.evaluation.protocols import Bootstrap
from quantavg.evaluation.scores import Measures, mean, standard_deviation
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Paper, Table
from quantavg.studies import forecasting
from quantavg.studies.catalogue import SMAQP, with_options
from quantavg.studies.lu_su import correlation_cells
from quantavg.studies.study import Context, Outcome, Study, cell

PAPER = Paper(
    "tu",
    "Tu, Yang and Guo",
    "Tu, J., Yang, H. and Guo, C. Semiparametric model averaging for high dimensional conditional quantile "
    "prediction. Working paper.",
    "A local linear quantile curve is fitted for each predictor alone, and the curves are combined by quantile "
    "regression, without a penalty (SMAQP) or with SCAD (PSMAQP). SMAMP and PSMAMP do the same for the mean.",
    (
        "The response is Siri's share of body fat, on all rows with their known typing errors.",
        "The bandwidth is Fan and Gijbels' rule of thumb times Yu and Jones' factor, in which the density is "
        "squared; the paper omits the square. New values are clamped to the training range, and a window is "
        "widened to hold ten rows.",
        "MSIC uses the unpenalised loss and C = ln p. The paper also names C = 1, which the body-fat tables show "
        "as a further row. The loss is divided by the standard deviation of y.",
        "Away from the median, each error is given twice: with the check loss as defined, and with the sign of "
        "the residual reversed. The scorecard counts only the former.",
        "The paper gives no count of replications or bootstrap samples. Its shares are multiples of 1/500, "
        "which is taken as the count.",
    ),
)
COUNT = 500
METHODS = (
    replace(
        with_options(SMAQP, loss="squared"),
        name="SMAMP",
        variants={"SMAMP": {}, "PSMAMP": {"penalty": "scad"}},
        quantiles=(0.5,),
    ),
    replace(SMAQP, variants={"SMAQP": {}, "PSMAQP": {"penalty": "scad"}}),
)
# The paper names two values of MSIC's constant and does not say which its tables use.
OTHER_CONSTANT = {"PSMAQP, C = 1": {"penalty": "scad", "msic_factor": 1, "weight_solver": None}}
BODY_FAT_METHODS = (METHODS[0], replace(METHODS[1], variants={**METHODS[1].variants, **OTHER_CONSTANT}))
LOSSES = {
    "mpe_in": "in_sample_loss",
    "mpe_out": "loss",
    "mpe_in_reversed": "in_sample_reversed_loss",
    "mpe_out_reversed": "reversed_loss",
}
REVERSED_GAP = (
    "Away from the median the published errors are of the size of a check loss whose residual has the opposite "
    "sign; that figure is shown beside the correct one. Elsewhere the paper leaves open the bandwidth rule, the "
    "treatment of sparse tails and the penalty grid."
)


def error_cells(
    design: Design,
    exhibit: str,
    quantile: float | None,
    method: str,
    measures: Measures,
    metrics: dict[str, str],
    unit: float = 1,
    label: dict[str, object] | None = None,
) -> Iterator[Cell]:
    """The mean and standard deviation of each error. At the median, reversing the sign changes nothing."""
    for metric, name in metrics.items():
        stem, reverse = metric.removesuffix("_reversed"), "_reversed" * metric.endswith("_reversed")
        if quantile != 0.5 or not reverse:
            values = unit * measures[name]
            yield cell(design, exhibit, quantile, method, metric, mean(values), label)
            yield cell(design, exhibit, quantile, method, f"{stem}_sd{reverse}", standard_deviation(values), label)


def _designs(context: Context) -> Iterator[Design]:
    data, quantiles = context.data["bodyfat"], tuple(context.settings["quantiles"])
    methods = tuple(method for method in BODY_FAT_METHODS if 0.5 in quantiles or method.quantiles is None)
    for size in context.settings["sizes"]:
        splits = forecasting.random_splits(context, data, size)
        yield Design({"n": size}, splits, quantiles, methods, tuple(LOSSES.values()), data.status, paper_count=COUNT)
    bootstrap = Bootstrap(context.seed("bootstrap"), *data.arrays()[:2], context.settings["count"])
    yield Design({}, bootstrap, (0.5,), BODY_FAT_METHODS, ("intercept_", "weights_"), data.status, "bootstrap")


def _cells(outcome: Outcome) -> Iterator[Cell]:
    yield from correlation_cells(outcome.context.data["bodyfat"], "table_6")
    for design in outcome.of(""):
        for quantile, method, measures in outcome.scores.each(design):
            yield from error_cells(design, "table_7", quantile, method, measures, LOSSES, 100)
    (design,) = outcome.of("bootstrap")
    resampled = replace(design, paper_count=COUNT)
    for quantile, method, measures in outcome.scores.each(design):
        for j, weights in enumerate(np.column_stack([measures["intercept_"], measures["weights_"]]).T):
            label = {"term": f"w{j}"}
            yield cell(design, "table_8", quantile, method, "weight", weights[0], label)
            yield cell(
                resampled, "table_8", quantile, method, "weight_sd", standard_deviation(weights[1:]).value, label
            )


STUDIES = (
    Study(
        "tu_bodyfat",
        PAPER,
        "Body fat",
        ("bodyfat",),
        _designs,
        _cells,
        (
            Table(
                "table_6",
                "Regressors for the body-fat data",
                rows=("variable",),
                columns=("metric",),
                digits=4,
                parts=(),
            ),
            Table(
                "table_7",
                "Mean prediction errors (× 100) and their standard deviations over splits",
                rows=("quantile", "method"),
                columns=("metric",),
                panels=("n",),
                gap=f"{REVERSED_GAP} Nor does it say which of its two MSIC constants it used; both are shown.",
            ),
            Table(
                "table_8",
                "Weights at the median, with bootstrap standard deviations",
                "w0 is the intercept; w1 to w13 follow the order of Table 6.",
                rows=("term",),
                columns=("method", "metric"),
                parts=("bootstrap",),
                gap="Single weights of strongly correlated curves move with the bandwidths and the penalty grid, "
                "which the paper leaves open.",
            ),
        ),
        (
            Claim(
                "Body fat: PSMAQP has the smallest out-of-sample error",
                ("table_7",),
                "mpe_out",
                "PSMAQP",
                rivals=("SMAMP", "PSMAMP", "SMAQP"),
            ),
        ),
    ),
)
