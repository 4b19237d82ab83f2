"""Other readings of the predictors, of QMA's tuning and of the best single model."""

from collections.abc import Callable
from dataclasses import replace

from quantavg.arrays import Floats
from quantavg.datasets.data import Data
from quantavg.evaluation.designs import Design
from quantavg.evaluation.readings import DataSets, Reading, other_folds
from quantavg.results.cells import Cell

QUOTED = {"n": 50, "r2": 0.5, "heteroskedastic": False}  # the one design whose figures the text prints


def is_quoted(design: Design) -> bool:
    return design.part == "dgp_1" and design.label == QUOTED


def _only_quoted(design: Design) -> Design | None:
    return design if is_quoted(design) else None


def _of_qma(cell: Cell) -> bool:
    return cell.method == "QMA" and cell.exhibit != "tests"


def _levels(data: DataSets) -> DataSets:
    macro = data["macro"]
    if macro.status != "rebuilt":  # neither a stand-in nor a prepared table has the levels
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
CRITERION_TUNING = Reading(
    name="criterion_tuning",
    title="QMA tuned on its criterion",
    change="Cross-validation minimises the whole weight criterion on the validation rows, penalties included.",
    source="Section 2.3, taken literally. A penalty sized for the training rows then meets the misfit of a quarter as "
    "many, and in most stock windows every weight at the median is zero.",
    revisions={"QMA": {"tuning": "criterion", "weight_solver": None}},
    covers=lambda cell: cell.exhibit == "text" or _of_qma(cell),
)


def _bound(name: str, title: str, change: str, choose: Callable[[Floats], Floats]) -> Reading:
    """QMA with penalties chosen on the test rows. `choose` gives each draw's loss from those over the grid."""
    return Reading(
        name=name,
        title=title,
        change=change,
        source="A control. It bounds what tuning could gain.",
        found_afterwards=True,
        looks_ahead=True,
        design=_only_quoted,
        rescored=lambda _, measures: (
            {**measures, "loss": choose(measures["grid_loss"])} if "grid_loss" in measures else measures
        ),
        covers=lambda cell: cell.metric == "gain_percent",
    )


BOUNDS = (
    _bound(
        "best_fixed_penalty",
        "The best fixed λ in hindsight",
        "All draws take the pair of penalties with the least mean loss on the test rows.",
        lambda losses: losses[:, losses.mean(axis=0).argmin()],
    ),
    _bound(
        "best_penalty_each_draw",
        "Each draw's best λ in hindsight",
        "Each draw takes the pair of penalties with the least loss on its own test rows.",
        lambda losses: losses.min(axis=1),
    ),
)
HINDSIGHT = Reading(
    name="hindsight",
    title="Each draw's best model",
    change="The error is divided by that of the best candidate in each replication, not of the best on average.",
    source="Section 5 says only “the infeasible optimal single candidate model”.",
    design=_only_quoted,
    measures={"candidate_loss": "least_candidate_loss"},
    covers=lambda cell: (cell.exhibit, cell.metric) == ("text", "relative_fpe"),
    also_as=lambda cell: replace(cell, metric="relative_fpe_hindsight"),
)
QMA_FOLDS = other_folds("QMA", seeds=2, covers=_of_qma)
STOCK = (LEVELS, CRITERION_TUNING)
SIMULATION = (CRITERION_TUNING, HINDSIGHT, *BOUNDS)
