"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="lee_shin",
    authors="Lee and Shin",
    method="complete subset averaging (CSA)",
    citation="Lee, J. H. and Shin, Y. (2023). Complete subset averaging for quantile regressions. Econometric Theory.",
    summary="Complete subset averaging (CSA) gives equal weight to the quantile regressions on all subsets of k "
    "regressors, or on a random sample of them, and chooses k by cross-validation. The rivals are JMA, the "
    "lasso (L1QR), bagging (BAG) and ridge (L2QR), whose settings the paper leaves partly open. In the simulations, "
    "ρ is the regressors' correlation and K their number. The winning ratio is the share of draws in which a method is "
    "best, and the loss to CSA the share in which CSA beats it. SD is a standard deviation.",
    choices=(
        "The intercept is in every subset and is not counted in k. The wage is in logarithms.",
        "BAG is a quantile regression forest (Meinshausen 2006) with the defaults of R's quantregForest 0.2: a tree "
        "for each of the paper's 1,000 bootstrap samples, a third of the columns at a split, and nodes of ten or "
        "fewer draws unsplit. The paper says only that it bags. We chose the forest knowing that bagged linear fits "
        "are far from the published figures.",
        "L1QR uses Belloni and Chernozhukov's simulated penalty on centred columns. The paper gives no constant "
        "c; it is one half here, since R's rq.fit.lasso halves the penalty it is given.",
        "L2QR minimises the mean check loss plus (λ/2)‖β‖² on standardised columns, with a free intercept.",
    ),
)
