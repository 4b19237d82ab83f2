"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="gao",
    authors="Gao, Zhang, Wang and Zou",
    method="leave-subject-out model averaging (LsoMA)",
    idea="leaving out whole subjects (LsoMA)",
    criterion=r"\hat{w} = \arg\min_{w_s \geq 0,\ \Sigma w_s = 1}\ \sum_{i=1}^{n} "
    r"\left\Vert Y_i - \sum_{s=1}^{S} w_s\, \hat{\mu}_{i(s),-i} \right\Vert^2",
    symbols="Y holds the outcomes of subject i, and μ model s's predictions of them from a fit without that subject. "
    "In a time series, each period is predicted from a fit without the block of periods around it.",
    citation="Gao, Y., Zhang, X., Wang, S. and Zou, G. (2016). Model averaging based on leave-subject-out "
    "cross-validation. Journal of Econometrics 192, 139–151.",
    summary="Leave-subject-out model averaging (LsoMA) weights partially linear mean regressions so as to minimise "
    "the squared error of predicting each subject of a panel from the others. The fits allow for an assumed "
    "correlation within subjects, the working covariance. LsoMA_L averages linear models only. The rivals choose one "
    "model by Akaike's or the Bayesian criterion (AIC, BIC) or by leave-subject-out cross-validation (LsoCV), or "
    "average by those criteria (S-AIC, S-BIC) or the jackknife (JMA); the paper does not define them in full. CPI is "
    "the consumer price index.",
    choices=(
        "The series is year on year, and a window includes the thirteen months lost to lags.",
        "A spline's penalty is on the integral of a squared derivative. The difference penalty of section 2.1 is in "
        "another reading.",
        "The application's splines are those of the paper's section 4.2. The block is set by the first lag at "
        "which the partial autocorrelation falls below 1.96/√n, or by the linear lag order if that is larger.",
        "AIC and BIC use the unweighted squared error and the trace of the hat matrix. JMA leaves out single rows "
        "of unweighted fits, and averages those fits. The longitudinal simulation uses an AR(1) working correlation.",
        "The benchmark of the tests is last month's value.",
    ),
)
