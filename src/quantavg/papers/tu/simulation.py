"""Tu, Yang and Guo, section 4.1."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from quantavg.evaluation.designs import Design
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common.monte_carlo import simulated
from quantavg.papers.tu import claims, findings, readings
from quantavg.papers.tu.empirical import COUNT, GAP, LOSSES, METHODS, RECORDED, error_cells
from quantavg.papers.tu.paper import PAPER
from quantavg.papers.tu.processes import example_1, example_2, example_3
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.standard_errors import mean

QUANTILES = (0.5, 0.75)
ESTIMATION_ERRORS = {"mee_in": "in_sample_estimation_error", "mee_out": "estimation_error"}
TABLES = {"example_1": ("table_1", "table_2"), "example_2": ("table_3", "table_4"), "example_3": ("table_5",) * 2}


def _designs(context: Context) -> Iterator[Design]:
    kept = 1 if context.settings.few_designs else 2  # sizes; the larger takes four times as long
    for process, sizes in ((example_1, (200, 400)), (example_2, (400, 800))):
        for n, errors in product(sizes[:kept], context.grid("normal", "t3", "mixture")):
            yield simulated(
                context,
                process,
                parameters={"n": n, "errors": errors},
                quantiles=QUANTILES,
                methods=METHODS,
                paper_count=COUNT,
                measures=("weights_", *RECORDED),
            )
    for n in (400, 800)[:kept]:
        yield simulated(
            context,
            example_3,
            parameters={"n": n},
            quantiles=QUANTILES,
            methods=METHODS[1:],
            paper_count=COUNT,
            measures=("weights_", *ESTIMATION_ERRORS.values()),
        )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        relevant, errors = (5, ESTIMATION_ERRORS) if design.part == "example_3" else (4, LOSSES)
        for result in outcome.scores.each(design):
            exhibit = TABLES[design.part][result.quantile != 0.5]
            if result.method in ("PSMAMP", "PSMAQP"):
                zero = result["weights_"] == 0
                right, wrong = zero[:, relevant:], zero[:, :relevant]
                counts = {"C": right.sum(axis=1), "IC": wrong.sum(axis=1), "CF": right.all(axis=1) & ~wrong.any(axis=1)}
                for metric, values in counts.items():
                    yield result.cell(exhibit, metric, mean(1.0 * values))
            yield from error_cells(result, exhibit, errors)


_ERRORS = (*LOSSES, *ESTIMATION_ERRORS)
_table = partial(
    CellTable,
    rows=("n", "errors", "method"),
    columns=("metric",),
    only={"metric": ("C", "IC", "CF", *_ERRORS)},
    brackets={metric: f"{metric}_sd" for metric in _ERRORS},
)
STUDIES = (
    Study(
        name="tu_simulation",
        paper=PAPER,
        title="Simulations",
        described=(
            "Example 1: y is a sum of curves in four of √n independent predictors. The errors are normal, t(3), or a "
            "mixture of two normals that gives outliers.",
            "Example 2: the same with other curves, and correlated predictors.",
            "Example 3: five predictors matter, and one of them changes the shape of y's distribution.",
            "C and IC count the weights that are correctly and incorrectly zero, and CF is the share of draws in "
            "which exactly the right ones are. MEE is half the mean absolute error in estimating the true quantile.",
        ),
        list_designs=lambda context: (replace(design, count_inferred=True) for design in _designs(context)),
        cells=_cells,
        exhibits=(
            _table("table_1", "Example 1 at τ = 0.5", parts=("example_1",)),
            _table("table_2", "Example 1 at τ = 0.75", parts=("example_1",)),
            _table("table_3", "Example 2 at τ = 0.5", parts=("example_2",)),
            _table("table_4", "Example 2 at τ = 0.75", parts=("example_2",)),
            _table("table_5", "Example 3", parts=("example_3",), rows=("n", "quantile", "method")),
        ),
        parts=(findings.SIMULATION,),
        claims=claims.SIMULATION,
        gap=GAP,
        readings=readings.SIMULATION,
        account=readings.SIMULATION_ACCOUNT,
    ),
)
