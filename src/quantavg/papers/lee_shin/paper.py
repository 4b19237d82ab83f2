"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="lee_shin",
    authors="Lee and Shin",
    method="complete subset averaging (CSA)",
    idea="all subsets of one size (CSA)",
    criterion=r"\hat{k} = \arg\min_{k}\ \frac{1}{n} \sum_{i=1}^{n} \rho_\tau "
    r"\left( y_i - \frac{1}{M_k} \sum_{m=1}^{M_k} x_{i(m,k)}' \hat{\beta}_{(m,k),-i} \right)",
    symbols="The inner sum is over the M models that have k regressors, each fitted without row i. The check loss ρ "
    "of an error u is τu if u is positive, and (τ − 1)u otherwise; τ is the level of the quantile.",
    citation="Lee, J. H. and Shin, Y. (2023). Complete subset averaging for quantile regressions. Econometric Theory "
    "39, 146–188.",
    summary="Complete subset averaging (CSA) gives equal weight to the quantile regressions on all subsets of k "
    "regressors, or on a random sample of them, and chooses k by cross-validation. The rivals are Lu and Su's "
    "jackknife model averaging (JMA), the lasso (L1QR), bagging (BAG) and ridge (L2QR), whose settings the paper "
    "leaves partly open.",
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
