"""Year-on-year inflation in percent, with the lags that Gao, Zhang, Wang and Zou use."""

import pandas as pd

from quantavg.errors import InputError
from quantavg.readers.dates.forms import month_number
from quantavg.sources.plausible import INFLATION, check_ranges

LAGS = (1, 2, 3, 4, 5, 13)


def inflation(series: pd.Series, units: str, file: str = "the CPI file") -> pd.Series:
    """The series as percent changes on a year earlier. It is refused if it cannot be in these units."""
    is_index = series.median() > 30
    if is_index and units in ("auto", "percent"):
        raise InputError(
            f"{file} holds an index, not percent changes. Set data.cpi_units to `index` for a price "
            "level, or to `previous_year_100` where the same month a year earlier is 100."
        )
    if units in ("index", "previous_year_100") and (series.min() <= 0 or series.median() < 10):
        raise InputError(
            f"data.cpi_units is `{units}`, but {file} has values such as {series.min():g}, which look like percent "
            "changes. Set data.cpi_units to `percent`."
        )
    if units == "index":
        return 100 * (series / series.shift(12) - 1)
    return (series - 100).round(10) if units == "previous_year_100" else series


def check_inflation(series: pd.Series, file: str) -> None:
    """Refuse what cannot be China's inflation in percent."""
    check_ranges(series.to_frame("inflation"), {"inflation": INFLATION}, file, monthly=True)
    known = series.loc[month_number("2000-01") : month_number("2009-12")].dropna()
    if len(known) > 100 and known.min() > 3:
        raise InputError(
            f"{file} stays above {known.min():g} from 2000 to 2009, but China's prices fell in 2002 and 2009. It is "
            "another series. Get the right one, or study it under own_studies."
        )


def inflation_table(series: pd.Series, units: str) -> pd.DataFrame:
    """Inflation as y, with its lags."""
    series = inflation(series, units)
    return pd.DataFrame({"y": series} | {f"lag_{lag}": series.shift(lag) for lag in LAGS})
