"""Other readings of Table 1's standard errors and of the time-series simulation."""

from dataclasses import replace

from quantavg.evaluation.designs import Design
from quantavg.evaluation.readings import Reading, with_estimator
from quantavg.results.cells import Cell


def _over_the_window(cell: Cell) -> Cell:
    return replace(cell, value=cell.value * (cell.draws / cell.design["window"]) ** 0.5)


def _difference_splines(design: Design) -> Design | None:
    change = with_estimator("LsoMA", "difference_splines.DifferenceSplineAveraging")
    return change(design) if design.part == "time_series" else None


WINDOW_ERRORS = Reading(
    name="window_errors",
    title="Standard errors over √T",
    change="A standard error is the standard deviation over √T, with T the window and not the number of forecasts.",
    source="Suggested by the size of the printed standard errors. No other formula was tried.",
    found_afterwards=True,
    restated=_over_the_window,
    covers=lambda cell: cell.metric.endswith("_se"),
)
DIFFERENCE_SPLINES = Reading(
    name="difference_splines",
    title="Other splines and criteria",
    change="In the time series, the spline has the difference penalty of section 2.1 and continues linearly beyond "
    "the training range. A block reaches as far as the candidate's lag order. AIC and BIC count columns.",
    source="The paper does not define AIC and BIC, or say how a spline continues. Chosen for how often LsoMA is best.",
    found_afterwards=True,
    among="74",
    design=_difference_splines,
)
