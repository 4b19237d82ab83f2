"""Other readings of the predictors, of QMA's tuning and of the best single model."""

from dataclasses import replace

from quantavg.evaluation.catalogue import with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.readings import DataSets, Reading, replacing
from quantavg.tables.data import Data

QUOTED = {"n": 50, "r2": 0.5, "heteroskedastic": False}  # the one design whose figures the text prints


def is_quoted(design: Design) -> bool:
    return design.part == "dgp_1" and design.label == QUOTED


def _levels(data: DataSets) -> DataSets:
    macro = data["macro"]
    if macro.status == "stand-in":
        return {}
    frame = macro.variant("level").frame.assign(lagged_return=macro.frame["lagged_return"])
    return {"macro": Data(frame, macro.about)}


def _ordered_as_printed(design: Design) -> Design:
    methods = (replace(method, transformer_options={"fit_intercept": False}) for method in design.methods)
    return replace(design, methods=tuple(methods))


LEVELS = Reading(
    name="levels",
    title="Same-month levels",
    change="The predictors are not differenced, are dated in the month of the return, and are ordered by "
    "regressions without an intercept, as the paper prints them.",
    source="Chosen for its fit to the violation rates of Table 3.",
    found_afterwards=True,
    among="28",
    looks_ahead=True,
    data=_levels,
    design=_ordered_as_printed,
)
_on_check_loss = replacing("QMA", lambda method: with_options(method, tuning="loss"))
LOSS_TUNING = Reading(
    name="loss_tuning",
    title="QMA tuned on check loss",
    change="Cross-validation minimises the validation rows' check loss, without the criterion's penalties.",
    source="The usual practice of the three papers that section 2.3 cites, and this library's default.",
    found_afterwards=False,
    design=_on_check_loss,
    covers=lambda cell: cell.method == "QMA",
)
HINDSIGHT = Reading(
    name="hindsight",
    title="Each draw's best model",
    change="The error is divided by that of the best candidate in each replication, not of the best on average.",
    source="Section 5 says only “the infeasible optimal single candidate model”.",
    found_afterwards=False,
    design=lambda design: design if is_quoted(design) else None,
    measures={"candidate_loss": "least_candidate_loss"},
    covers=lambda cell: (cell.exhibit, cell.metric) == ("text", "relative_fpe"),
    also_as=lambda cell: replace(cell, metric="relative_fpe_hindsight"),
)
STOCK = (LEVELS, LOSS_TUNING)
SIMULATION = (
    replace(
        LOSS_TUNING,
        design=lambda design: _on_check_loss(design) if is_quoted(design) else None,
        covers=lambda cell: cell.exhibit == "text",
    ),
    HINDSIGHT,
)
