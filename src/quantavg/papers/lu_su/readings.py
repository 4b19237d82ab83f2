"""Other readings of the stock data, which Lee and Shin use too."""

from quantavg.evaluation.readings import Reading

SAME_MONTH = Reading(
    name="same_month_ratios",
    title="Same-month ratios",
    change="The four valuation ratios hold prices of the month being predicted: the month's average for dividends "
    "and earnings, and its close for the other two. The close less the average reveals part of the return. The "
    "return is not net of the risk-free rate, and return on equity is a ten-year mean.",
    source="Screened on Lu and Su's Table 1 and run on their Table 2. Lee and Shin's table played no part. It is "
    "not the authors' file.",
    found_afterwards=True,
    among="about 820 constructions",
    looks_ahead=True,
    datasets=("stock_same_month",),
    data=lambda data: {"stock": data["stock_same_month"]},
)
LAGGED_RATIOS = Reading(
    name="lagged_ratios",
    title="The same ratios, lagged",
    change="The data of the same-month reading, with every predictor dated the month before.",
    source="A control. It shows how much of that reading's fit comes from looking ahead.",
    found_afterwards=True,
    datasets=("stock_same_month",),
    data=lambda data: {"stock": data["stock_same_month"].variant("lagged")},
)
STOCK = (SAME_MONTH, LAGGED_RATIOS)
