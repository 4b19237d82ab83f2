"""Other readings of the methods, the draws and the data."""

from dataclasses import replace

import numpy as np

from quantavg.evaluation.catalogue import with_options
from quantavg.evaluation.readings import Reading, other_folds, replacing, together, with_estimator
from quantavg.papers.lu_su import readings as lu_su

AMONG_ALL = ("rank", "winning_ratio")  # the measures that depend on every method
RAW_RIDGE = Reading(
    name="raw_ridge",
    title="L2QR on raw columns",
    change="L2QR minimises the summed loss plus λ‖β‖² on the raw columns, and penalises the intercept too.",
    source="The paper gives the values of λ, but not the scale on which they act.",
    found_afterwards=True,
    among="six",
    design=with_estimator("L2QR", "ridge.RawRidge"),
    covers=lambda cell: cell.method == "L2QR" or cell.metric in AMONG_ALL,
)
MEAN_RIDGE = replace(
    RAW_RIDGE,
    name="mean_ridge",
    title="L2QR on raw columns and the mean loss",
    change="L2QR minimises the mean loss plus λ‖β‖² on the raw columns, and penalises the intercept too.",
    among="five more",
    design=with_estimator("L2QR", "ridge.RawMeanRidge"),
)
RAW_LASSO = Reading(
    name="raw_lasso",
    title="L1QR on uncentred columns",
    change="L1QR takes uncentred columns, penalises the intercept too, and divides the simulated penalty by √n.",
    source="The paper does not give the penalty's constant. Chosen for its fit to a few of the simulated errors.",
    found_afterwards=True,
    among="34",
    design=with_estimator("L1QR", "lasso.RawLasso"),
    covers=lambda cell: cell.method == "L1QR" or cell.metric in AMONG_ALL,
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
TEN_FOLDS_ON_WAGES = replace(
    TEN_FOLDS,
    change="CSA chooses k by ten folds, where the text has leave-one-out.",
    source="Suggested by the simulations; this table played no part.",
    covers=lambda cell: cell.method == "CSA" or cell.metric in AMONG_ALL,
)
SEPARATE_DRAWS = Reading(
    name="separate_draws",
    title="BAG on separate draws",
    change="Each replication of BAG is set against another replication of its rivals. No mean changes.",
    source="BAG's mean errors match, but it loses to CSA more often than published. Each rival was tried so.",
    found_afterwards=True,
    among="four",
    rescored=lambda method, measures: {"loss": np.roll(measures["loss"], 1)} if method == "BAG" else measures,
    covers=lambda cell: cell.metric == "winning_ratio" or (cell.method, cell.metric) == ("BAG", "loss_to_csa"),
)
BAGGED_REGRESSION = Reading(
    name="bagged_regression",
    title="BAG as bagged linear regression",
    change="BAG is the mean of the linear quantile regressions on 1,000 bootstrap samples, and no forest.",
    source="The paper cites Breiman (1996), and does not say what is bagged.",
    design=replacing("BAG", lambda bag: replace(bag, estimator="quantavg.methods.bagged.BaggedRegression", options={})),
    covers=lambda cell: cell.method == "BAG" or cell.metric in AMONG_ALL,
)
STOCK = (*lu_su.STOCK, RAW_RIDGE, MEAN_RIDGE, RAW_LASSO, BAGGED_REGRESSION)
L2QR_FOLDS = other_folds("L2QR", seeds=1, covers=lambda cell: (cell.method, cell.metric) == ("L2QR", "r2"))
WAGE_ACCOUNT = together(RAW_LASSO, RAW_RIDGE, TEN_FOLDS_ON_WAGES)
WAGE = (RAW_RIDGE, MEAN_RIDGE, RAW_LASSO, TEN_FOLDS_ON_WAGES, BAGGED_REGRESSION, WAGE_ACCOUNT)
SIMULATION_ACCOUNT = together(RAW_LASSO, MEAN_RIDGE, TEN_FOLDS)
SIMULATION = (RAW_RIDGE, MEAN_RIDGE, RAW_LASSO, TEN_FOLDS, SEPARATE_DRAWS, SIMULATION_ACCOUNT)
