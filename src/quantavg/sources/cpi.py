"""Year-on-year inflation in percent, with the lags that Gao, Zhang, Wang and Zou use."""

import pandas as pd

from quantavg.errors import InputError

LAGS = (1, 2, 3, 4, 5, 13)


def inflation_table(series: pd.Series, units: str) -> pd.DataFrame:
    if units == "auto" and series.median() > 30:
        raise InputError(
            "The CPI file holds an index, not percent changes. Set data.cpi_units to `index` for a price "
            "level, or to `previous_year_100` where the same month a year earlier is 100."
        )
    if units == "index":
        series = 100 * (series / series.shift(12) - 1)
    elif units == "previous_year_100":
        series = (series - 100).round(10)
    return pd.DataFrame({"y": series} | {f"lag_{lag}": series.shift(lag) for lag in LAGS})
