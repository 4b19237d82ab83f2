"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="lu_su",
    authors="Lu and Su",
    method="jackknife model averaging (JMA)",
    idea="jackknife weights (JMA)",
    criterion=r"\hat{w} = \arg\min_{w_m \geq 0,\ \Sigma w_m = 1}\ \frac{1}{n} \sum_{i=1}^{n} \rho_\tau "
    r"\left( y_i - \sum_{m=1}^{M} w_m\, x_{i(m)}' \hat{\beta}_{(m),-i} \right)",
    symbols="Model m has the first m regressors, and is fitted without row i. The check loss ρ of an error u is τu if "
    "u is positive, and (τ − 1)u otherwise; τ is the level of the quantile.",
    citation="Lu, X. and Su, L. (2015). Jackknife model averaging for quantile regressions. Journal of Econometrics "
    "188, 40–58. We compare with the working paper of August 2014.",
    summary="Jackknife model averaging (JMA) weights nested quantile regressions so as to minimise the leave-one-out "
    "check loss, which is a linear program. The quantile regression information criterion (QRIC) replaces the refits "
    "by a penalty. The rivals choose one model by cross-validation (CV) or by Akaike's or the Bayesian information "
    "criterion (AIC, BIC), or average with smoothed weights from those criteria (SAIC, SBIC; the paper calls these "
    "AIC and BIC too). DGP is a simulation's data-generating process, and FPE the final prediction error: the mean "
    "check loss on new rows.",
    choices=(
        "Table 5 is computed on the wage level, although the text says logarithm: Table 4's correlations are "
        "those of the level, and Lee and Shin's footnote 3 says the same. The logarithm is among the further results.",
        "QRIC is equation (3.6), on the summed loss; equation (3.9) omits a factor n.",
        "The stock data is rebuilt from Goyal and Welch's file, with every predictor lagged one month. The "
        "order of the regressors is the paper's, which it chose on the full sample.",
        "A simulation's loss is divided by that of the candidate with the smallest mean loss, as in Hansen (2007).",
    ),
)
