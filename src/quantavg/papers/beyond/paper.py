"""The chapter that holds these studies."""

from quantavg.results.exhibits import Paper

PAPER = Paper(
    key="beyond",
    authors="Beyond the papers",
    citation="",
    summary="Each paper compares its method with its own choice of rivals, on its own years. These studies put all the "
    "quantile methods under one protocol, carry the forecasts on to the newest data, vary how the stock predictors "
    "are dated, illustrate the theorems, and run Bao's screening. Nothing here has a published counterpart.",
)
