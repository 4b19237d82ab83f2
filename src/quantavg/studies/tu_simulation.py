"""Tu, Yang and Guo, section 4.1."""

from collections.abc import Iterator
from itertools import product

from quantavg.evaluation.fitting import Design
from quantavg.evaluation.scores import mean
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Table
from quantavg.simulation.tu import example_1, example_2, example_3
from quantavg.studies.monte_carlo import simulated
from quantavg.studies.study import Context, Outcome, Study, cell
from quantavg.studies.tu import COUNT, LOSSES, METHODS, PAPER, REVERSED_GAP, error_cells

QUANTILES = (0.5, 0.75)
ESTIMATION_ERRORS = {"mee_in": "in_sample_estimation_error", "mee_out": "estimation_error"}
TABLES = {"example_1": ("table_1", "table_2"), "example_2": ("table_3", "table_4"), "example_3": ("table_5",) * 2}


def _designs(context: Context) -> Iterator[Design]:
    for process, sizes in ((example_1, (200, 400)), (example_2, (400, 800))):
        for n, errors in product(sizes, context.grid("normal", "t3", "mixture")):
            yield simulated(
                context, process, {"n": n, "errors": errors}, QUANTILES, METHODS, COUNT, ("weights_", *LOSSES.values())
            )
    for n in (400, 800):
        yield simulated(
            context, example_3, {"n": n}, QUANTILES, METHODS[1:], COUNT, ("weights_", *ESTIMATION_ERRORS.values())
        )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        relevant, errors = (5, ESTIMATION_ERRORS) if design.part == "example_3" else (4, LOSSES)
        for quantile, method, measures in outcome.scores.each(design):
            exhibit = TABLES[design.part][quantile != 0.5]
            if method.startswith("P"):
                zero = measures["weights_"] == 0
                right, wrong = zero[:, relevant:], zero[:, :relevant]
                counts = {"C": right.sum(axis=1), "IC": wrong.sum(axis=1), "CF": right.all(axis=1) & ~wrong.any(axis=1)}
                for metric, values in counts.items():
                    yield cell(design, exhibit, quantile, method, metric, mean(1.0 * values))
            yield from error_cells(design, exhibit, quantile, method, measures, errors)


_NOTE = (
    "C and IC count the weights rightly and wrongly set to zero. CF is the share of draws in which exactly the "
    "right ones are."
)
GAPS = {
    "example_1": REVERSED_GAP,
    "example_2": f"{REVERSED_GAP} In the text at hand, this example's first component reads (2u), which may have lost "
    "the name of a function; it is taken as 2u.",
}
_MEDIAN, _UPPER = ("table_1", "table_3"), ("table_2", "table_4")
STUDIES = (
    Study(
        "tu_simulation",
        PAPER,
        "Simulations",
        (),
        _designs,
        _cells,
        (
            *(
                Table(
                    key,
                    f"Example {part[-1]} at τ = {quantile}",
                    _NOTE,
                    rows=("errors", "method"),
                    columns=("metric",),
                    first=("C", "IC", "CF"),
                    panels=("n",),
                    gap=GAPS[part],
                    parts=(part,),
                )
                for part in ("example_1", "example_2")
                for key, quantile in zip(TABLES[part], QUANTILES, strict=True)
            ),
            Table(
                "table_5",
                "Example 3",
                _NOTE,
                rows=("quantile", "method"),
                columns=("metric",),
                first=("C", "IC", "CF"),
                panels=("n",),
                parts=("example_3",),
                gap="The paper leaves open the bandwidth rule, the treatment of sparse tails and the penalty grid.",
            ),
        ),
        (
            Claim(
                "Simulations: PSMAQP predicts best under heavy tails",
                _MEDIAN,
                "mpe_out",
                "PSMAQP",
                where={"errors": ("t3", "mixture")},
            ),
            Claim(
                "Simulations: PSMAQP finds the true components more often than PSMAMP",
                _MEDIAN,
                "CF",
                "PSMAQP",
                "higher",
            ),
            Claim("Simulations: PSMAQP beats SMAQP at τ = 0.75", _UPPER, "mpe_out", "PSMAQP"),
        ),
    ),
)
