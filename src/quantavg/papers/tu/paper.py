"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="tu",
    authors="Tu, Yang and Guo",
    method="penalised semiparametric model averaging for quantile prediction (PSMAQP)",
    citation="Tu, J., Yang, H. and Guo, C. (2018). Semiparametric model averaging for high dimensional conditional "
    "quantile prediction. arXiv:1809.01364.",
    summary="Semiparametric model averaging for quantile prediction (SMAQP) fits a local linear quantile curve to each "
    "predictor alone, and combines the curves by quantile regression. PSMAQP adds the smoothly clipped absolute "
    "deviation penalty, tuned by a modified Schwarz information criterion (MSIC). SMAMP and PSMAMP do the same for "
    "the mean. MPE is the mean prediction error, a check loss, and MEE the mean error in estimating the true quantile. "
    "C and IC count the weights correctly and incorrectly set to zero, and CF is the share of draws with a correct "
    "fit: exactly the right ones are zero. The paper's 500 replications are our inference; it gives no count.",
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
