"""Other readings of the rivals and the data."""

from dataclasses import replace

from quantavg.evaluation.readings import Reading, replacing
from quantavg.papers.lu_su import readings as lu_su
from quantavg.results.findings import ReadingNote

RAW_RIDGE = Reading(
    note=ReadingNote(
        name="raw_ridge",
        title="L2QR on raw columns",
        change="L2QR minimises the summed loss plus λ‖β‖² on the raw columns, and penalises the intercept too.",
        source="The paper gives the values of λ, but not the scale on which they act.",
        found_afterwards=True,
        among="six",
    ),
    design=replacing("L2QR", lambda method: replace(method, estimator="quantavg.methods.ridge.RawRidge")),
    covers=lambda cell: cell.method == "L2QR" or cell.metric in ("rank", "winning_ratio"),
)
STOCK = (*lu_su.STOCK, RAW_RIDGE)
