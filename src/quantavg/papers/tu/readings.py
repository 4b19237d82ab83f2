"""Other readings of the loss, of MSIC's constant, of the curves and of Example 2."""

from dataclasses import replace

from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import Bootstrap, Replications
from quantavg.evaluation.readings import Reading, other_folds, together, with_estimator
from quantavg.results.cells import Cell

END_LINE_LOSS = "quantavg.methods.end_lines.end_line_loss"  # a measure


def _off_median(cell: Cell) -> bool:
    """Whether the cell is an error away from the median, where reversing the sign changes it."""
    return cell.quantile != 0.5 and cell.metric.startswith("mpe")


def _as_reversed(cell: Cell) -> Cell:
    return replace(cell, metric=f"{cell.metric}_reversed")


def _as_unit_constant(cell: Cell) -> Cell:
    return replace(cell, method="PSMAQP, C = 1")


def _independent(design: Design) -> Design | None:
    protocol = design.protocol
    if design.part != "example_2" or not isinstance(protocol, Replications):
        return None
    return replace(design, protocol=replace(protocol, parameters={**protocol.parameters, "independent": True}))


def _full_sample(design: Design) -> Design | None:
    """The mean-based rivals on all rows, without the bootstrap."""
    if not isinstance(design.protocol, Bootstrap):
        return None
    return replace(design, protocol=replace(design.protocol, count=0), methods=design.methods[:1])


def _with_reversed_loss(reading: Reading) -> Reading:
    """Away from the median, any other reading can meet the published errors only together with this one."""
    also_as = reading.also_as
    return replace(
        reading,
        name=f"{reading.name}_reversed",
        title=f"{reading.title} with the reversed residual",
        change="Both changes at once.",
        source="",
        measures=REVERSED.measures,
        covers=lambda cell: reading.covers(cell) and _off_median(cell),
        also_as=(lambda cell: _as_reversed(also_as(cell))) if also_as else None,
    )


REVERSED = Reading(
    name="reversed_loss",
    title="Reversed residual",
    change="The same predictions are scored by the check loss of the prediction less the outcome.",
    source="Suggested by the size of the published errors away from the median.",
    found_afterwards=True,
    measures={"loss": "reversed_loss", "in_sample_loss": "in_sample_reversed_loss"},
    covers=_off_median,
    also_as=_as_reversed,
)
UNIT_CONSTANT = Reading(
    name="unit_constant",
    title="C = 1",
    change="PSMAQP's criterion has the constant 1 in place of ln p.",
    source="Section 4 names both constants, and does not say which the tables use.",
    found_afterwards=True,
    among="two",
    revisions={"PSMAQP": {"msic_factor": 1, "weight_solver": None}},
    covers=lambda cell: cell.method == "PSMAQP",
    also_as=_as_unit_constant,
)
INDEPENDENT = Reading(
    name="independent_regressors",
    title="Independent regressors",
    change="Example 2 draws U afresh for each column, where the text has one U for a row.",
    source="Chosen for its fit to the errors of Table 3.",
    found_afterwards=True,
    among="ten",
    design=_independent,
)
LOCAL_CONSTANT = Reading(
    name="local_constant",
    title="Nadaraya-Watson rivals",
    change="SMAMP and PSMAMP combine local constant curves, each with a cross-validated bandwidth.",
    source="Chosen for its fit to PSMAMP's weights in Table 8. The works cited for these rivals may prescribe it; "
    "their texts were not at hand.",
    found_afterwards=True,
    among="12",
    design=with_estimator("SMAMP", "local_constant.LocalConstantAveraging"),
    covers=lambda cell: cell.method in ("SMAMP", "PSMAMP"),
)
END_LINES = Reading(
    name="end_lines",
    title="Curves continued",
    change="Beyond the training range, each curve of all four methods follows the line fitted at its end. The main "
    "reading holds it level there.",
    source="The paper does not say. Suggested by how much the printed errors of SMAMP and PSMAMP vary over the splits.",
    found_afterwards=True,
    among="two",
    measures={"loss": END_LINE_LOSS},
    covers=lambda cell: cell.metric.startswith("mpe_out"),
)
BODYFAT_ACCOUNT = together(REVERSED, UNIT_CONSTANT, LOCAL_CONSTANT)
BODYFAT = (REVERSED, UNIT_CONSTANT, _with_reversed_loss(UNIT_CONSTANT), LOCAL_CONSTANT, END_LINES, BODYFAT_ACCOUNT)
SIMULATION_ACCOUNT = together(REVERSED, INDEPENDENT)
SIMULATION = (REVERSED, INDEPENDENT, _with_reversed_loss(INDEPENDENT), SIMULATION_ACCOUNT)
PSMAMP_FOLDS = other_folds(
    "SMAMP", seeds=4, covers=lambda cell: (cell.method, cell.metric) == ("PSMAMP", "weight"), design=_full_sample
)
