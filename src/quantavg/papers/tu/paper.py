"""The citation, and how the text is read."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="tu",
    authors="Tu, Yang and Guo",
    method="PSMAQP",
    citation="Tu, J., Yang, H. and Guo, C. Semiparametric model averaging for high dimensional conditional quantile "
    "prediction. Working paper.",
    summary="A local linear quantile curve is fitted for each predictor alone, and the curves are combined by quantile "
    "regression, without a penalty (SMAQP) or with SCAD (PSMAQP). SMAMP and PSMAMP do the same for the mean.",
    open_methods=("SMAMP", "PSMAMP", "PSMAQP"),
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
