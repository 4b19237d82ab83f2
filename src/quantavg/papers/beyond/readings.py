"""Other timings and definitions of the stock predictors, as readings of the study `stock_timing`."""

from dataclasses import replace

from quantavg.evaluation.readings import DataSets, Reading


def _timing(name: str, title: str, change: str, *, looks_ahead: bool = False) -> Reading:
    """The data sets' columns `name:predictor` as the predictors."""

    def data(tables: DataSets) -> DataSets:
        changed = {key: table.variant(name) for key, table in tables.items()}
        return changed if any(table.predictors() for table in changed.values()) else {}

    source = "The papers do not say how the predictors are dated or defined."
    return Reading(
        name=name,
        title=title,
        change=change,
        source=source,
        looks_ahead=looks_ahead,
        data=data,
        design=lambda design: replace(design, label={**design.label, "variant": name}),
        also_as=lambda cell: cell,
    )


TIMING = (
    _timing("one_month_older", "One month older", "Every predictor is lagged two months."),
    _timing(
        "publication_delays",
        "Publication delays",
        "Stock: earnings are three months older, and dividends, inflation and net issues one. Macro: money, prices and "
        "unemployment are one month older.",
    ),
    _timing("ratios_without_logs", "Ratios without logs", "Stock: the price ratios take no logarithm."),
    _timing("dividend_yield", "Dividend yield", "Stock: dividends are divided by the price of the month before."),
    _timing("levels", "Levels", "Macro: the predictors are lagged, but not differenced."),
    _timing(
        "look_ahead",
        "Look-ahead",
        "One predictor (stock: dividend-price; macro: default spread) is dated in the month being predicted.",
        looks_ahead=True,
    ),
)
