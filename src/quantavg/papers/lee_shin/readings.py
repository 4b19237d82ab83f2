"""Other readings of the methods, the draws and the data."""

from dataclasses import replace

from quantavg.evaluation.catalogue import with_options
from quantavg.evaluation.readings import Reading, replacing
from quantavg.papers.lu_su import readings as lu_su

RAW_RIDGE = Reading(
    name="raw_ridge",
    title="L2QR on raw columns",
    change="L2QR minimises the summed loss plus λ‖β‖² on the raw columns, and penalises the intercept too.",
    source="The paper gives the values of λ, but not the scale on which they act.",
    found_afterwards=True,
    among="six",
    design=replacing("L2QR", lambda method: replace(method, estimator="quantavg.methods.ridge.RawRidge")),
    covers=lambda cell: cell.method == "L2QR" or cell.metric in ("rank", "winning_ratio"),
)
PAIRED = ("winning_ratio", "loss_to_csa")  # the measures that set methods against each other, draw by draw
TEN_FOLDS = Reading(
    name="ten_folds",
    title="CSA with ten folds",
    change="CSA chooses k by ten folds at n = 50 too, where the text has them only for n = 150.",
    source="CSA's errors and their spread match at n = 150, and are larger than published at n = 50.",
    found_afterwards=True,
    design=replacing("CSA", lambda method: with_options(method, cv=10)),
    covers=lambda cell: cell.design["n"] == 50 and (cell.method == "CSA" or cell.metric in PAIRED),
)
SEPARATE_DRAWS = Reading(
    name="separate_draws",
    title="BAG on separate draws",
    change="Each replication of BAG is set against another replication of its rivals. No mean changes.",
    source="BAG's mean errors match, but it loses to CSA more often than published. Each rival was tried so.",
    found_afterwards=True,
    among="four",
    unpaired=("BAG",),
    covers=lambda cell: cell.metric == "winning_ratio" or (cell.method, cell.metric) == ("BAG", "loss_to_csa"),
)
STOCK = (*lu_su.STOCK, RAW_RIDGE)
SIMULATION = (RAW_RIDGE, TEN_FOLDS, SEPARATE_DRAWS)
