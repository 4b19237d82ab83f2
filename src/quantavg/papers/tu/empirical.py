"""Tu, Yang and Guo, section 4.2: body fat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quantavg.evaluation.catalogue import SMAQP, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import Bootstrap
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.evaluation.weights import WEIGHTS
from quantavg.papers.common import samples
from quantavg.papers.tu import claims, findings, readings
from quantavg.papers.tu.paper import PAPER
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.sources.derived import BODY_VARIABLES
from quantavg.stats.standard_errors import mean, standard_deviation
from quantavg.verdicts.departures import Scope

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
LABELS = ("SMAMP", "PSMAMP", "SMAQP", "PSMAQP")
LOSSES = {"mpe_in": "in_sample_loss", "mpe_out": "loss"}
RECORDED = (*LOSSES.values(), "in_sample_reversed_loss", "reversed_loss")
GAP = "The paper leaves open the bandwidth rule, the treatment of sparse tails and the penalty grid."


def error_cells(result: Result, exhibit: str, metrics: dict[str, str], unit: float = 1) -> Iterator[Cell]:
    """The mean and standard deviation of each error. Forecasts that are handed in have none in sample."""
    for metric, name in metrics.items():
        if name not in result.measures:
            continue
        yield result.cell(exhibit, metric, mean(unit * result[name]))
        yield result.cell(exhibit, f"{metric}_sd", standard_deviation(unit * result[name]))


def _designs(context: Context) -> Iterator[Design]:
    data, quantiles = context.data["bodyfat"], context.settings.quantiles
    methods = tuple(method for method in METHODS if 0.5 in quantiles or method.quantiles is None)
    losses = (*RECORDED, readings.END_LINE_LOSS)
    yield from samples.split_designs(context, data, methods, paper_count=COUNT, losses=losses)
    bootstrap = Bootstrap(context.seed("bootstrap"), *data.arrays()[:2], context.settings.count)
    yield Design(
        label={},
        protocol=bootstrap,
        quantiles=(0.5,),
        methods=METHODS,
        measures=("intercept_", WEIGHTS),
        data=data.status,
        names=samples.names_of(data, str),
        part="bootstrap",
    )


def _selection_cells(result: Result, predictors: list[str]) -> Iterator[Cell]:
    """Whether each predictor's curve has a weight in the whole sample, and how often in the bootstrap samples."""
    for name, selected in zip(predictors, 1.0 * (result[WEIGHTS][..., 0] != 0).T, strict=True):
        values = {"selected": selected[0], "dropped": 1 - selected[0]}
        if len(selected) > 1:
            values["selection_share"] = selected[1:].mean()
        for metric, value in values.items():
            yield result.cell("selection", metric, value, design={"variable": name})


def _cells(outcome: Outcome) -> Iterator[Cell]:
    yield from samples.correlation_cells(outcome.context.data["bodyfat"], "table_6")
    for result in outcome.scores.each(*outcome.of("")):
        yield from error_cells(result, "table_7", LOSSES, unit=100)
    for result in outcome.scores.each(*outcome.of("bootstrap")):
        resampled = replace(result, design=replace(result.design, paper_count=COUNT))
        for j, weights in enumerate(np.column_stack([result["intercept_"], result[WEIGHTS][..., 0]]).T):
            label = {"term": f"w{j}"}
            yield result.cell("table_8", "weight", weights[0], design=label)
            yield resampled.cell("table_8", "weight_sd", standard_deviation(weights[1:]).value, design=label)
        if result.method in ("PSMAMP", "PSMAQP"):
            yield from _selection_cells(result, outcome.context.data["bodyfat"].predictors())


STUDIES = (
    Study(
        name="tu_bodyfat",
        paper=PAPER,
        title="Body fat",
        datasets=("bodyfat",),
        scope=Scope(sizes=(150, 200), quantiles=(0.25, 0.5, 0.75)),
        described=(
            "Of 252 men, n are drawn to train on, and the others' share of body fat is predicted from 13 measurements.",
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            samples.data_table(
                "table_6",
                "Regressors for the body-fat data",
                digits=4,
                about={"Meaning": BODY_VARIABLES},
                note="Each regressor enters as its logarithm.",
            ),
            CellTable(
                "table_7",
                "Mean prediction errors (× 100) and their standard deviations over splits",
                rows=("quantile", "method"),
                columns=("n", "metric"),
                only={"method": LABELS, "metric": ("mpe_in", "mpe_in_sd", "mpe_out", "mpe_out_sd")},
            ),
            CellTable(
                "table_8",
                "Weights at the median, with their bootstrap standard deviations",
                note="w0 is the intercept; w1 to w13 follow the order of Table 6.",
                rows=("term",),
                only={"method": LABELS},
                brackets={"weight": "weight_sd"},
                parts=("bootstrap",),
            ),
            CellTable(
                "selection",
                "The predictors that Table 8 selects",
                note="A 1 marks a predictor whose weight is not zero. In the paper, PSMAMP selects the abdomen alone, "
                "and PSMAQP age, neck, abdomen, knee and wrist.",
                rows=("variable",),
                columns=("method", "metric"),
                only={"metric": ("selected", "selection_share")},
                digits=2,
                parts=("bootstrap",),
            ),
        ),
        parts=(findings.BODYFAT,),
        claims=claims.BODYFAT,
        gap=f"{GAP} Single weights of strongly correlated curves move with each of these.",
        readings=readings.BODYFAT,
        account=readings.BODYFAT_ACCOUNT,
        reseeded=readings.PSMAMP_FOLDS,
    ),
)
