"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="tu",
    authors="Tu, Yang and Guo",
    method="penalised semiparametric model averaging for quantile prediction (PSMAQP)",
    idea="averaged curves (PSMAQP)",
    criterion=r"\hat{w} = \arg\min_{w}\ \sum_{i=1}^{n} \rho_\tau \left( y_i - w_0 - \sum_{j=1}^{p} w_j "
    r"\hat{m}_j(x_{ij}) \right) + n \sum_{j=1}^{p} p_\lambda(|w_j|)",
    symbols="Each m is the curve of one of the p predictors, and the last term is the penalty, whose strength is λ. "
    "The check loss ρ of an error u is τu if u is positive, and (τ − 1)u otherwise; τ is the level of the quantile.",
    citation="Tu, J., Yang, H. and Guo, C. (2018). Semiparametric model averaging for high dimensional conditional "
    "quantile prediction. arXiv:1809.01364.",
    summary="Semiparametric model averaging for quantile prediction (SMAQP) fits a local linear quantile curve to "
    "each predictor alone, and combines the curves by quantile regression. PSMAQP adds the smoothly clipped absolute "
    "deviation penalty, tuned by a modified Schwarz information criterion (MSIC). “C = 1” marks a milder constant in "
    "that criterion. SMAMP and PSMAMP do the same for the mean. MPE is the mean prediction error, a check loss.",
    choices=(
        "The response is Siri's share of body fat, on all rows with their known typing errors.",
        "The bandwidth is Fan and Gijbels' rule of thumb times Yu and Jones' factor, in which the density is "
        "squared; the paper omits the square. New values are clamped to the training range, and a window is "
        "widened to hold ten rows.",
        "MSIC uses the unpenalised loss and C = ln p. The loss is divided by the standard deviation of y.",
        "The paper gives no count of replications or bootstrap samples. Its shares are multiples of 1/500, "
        "which is taken as the count.",
    ),
)
