"""What the values of each source can be. The limits are wide: they catch other units and other series, not errors."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from quantavg.errors import InputError
from quantavg.readers.dates.forms import month_label

ENOUGH = 24  # values, to judge their size by


class Range(NamedTuple):
    """The values that a column can have."""

    units: str
    low: float
    high: float = math.inf
    reach: float = 0.0  # the largest in size is at least so large


_RETURN = Range("monthly rates as fractions, such as 0.012", -0.7, 0.7, reach=0.01)
_MONTHLY_RATE = Range("monthly rates as fractions, such as 0.003", -0.1, 0.1, reach=0.0002)
_YIELD = Range("yearly rates as fractions, such as 0.05", -0.02, 0.4, reach=0.005)
_PERCENT = Range("rates in percent, such as 4.5", -2, 40, reach=0.5)
_DOLLAR = Range("an index near 100", 30, 300)
_DUMMY = Range("0 or 1", 0, 1)
INFLATION = Range("percent changes on a year earlier, such as 2.1", -30, 60, reach=0.5)
RANGES = {  # by column
    "wage": Range("wages, not their logarithms", 0),
    **dict.fromkeys(("profocc", "female", "servocc", "married", "trade", "smsa", "services", "clerocc"), _DUMMY),
    "siri": Range("percent, such as 19.2", -10, 80, reach=2),
    "Index": Range("the level of the index", 0.5, reach=3),
    "b/m": Range("a ratio, such as 0.5", 0, 10),
    "ntis": Range("fractions, such as 0.015", -0.5, 0.5),
    "CRSP_SPvw": _RETURN,
    **dict.fromkeys(("Rfree", "infl"), _MONTHLY_RATE),
    **dict.fromkeys(("tbl", "AAA", "BAA", "lty"), _YIELD),
    "SP500": Range("the level of the index", 0, reach=3),
    "Consumer Price Index": Range("an index with 1982-84 as 100", 0, 2000, reach=5),
}
FRED_RANGES = {  # by series
    **dict.fromkeys(("AAA", "BAA", "TB3MS", "GS10", "UNRATE"), _PERCENT),
    "M2SL": Range("billions of dollars", 50, 200_000),
    "CPIAUCNS": Range("an index with 1982-84 as 100", 5, 2000),
    **dict.fromkeys(("TWEXMMTH", "TWEXAFEGSMTH"), _DOLLAR),
}


def check_ranges(frame: pd.DataFrame, ranges: Mapping[str, Range], file: str, *, monthly: bool) -> None:
    """Refuse a table in which a column cannot be what its name says."""
    for name in (name for name in frame if name in ranges):
        values, possible = frame[name].dropna(), ranges[name]
        outside = values[(values < possible.low) | (values > possible.high)]
        if len(outside):
            where = month_label(outside.index[0]) if monthly else f"data row {outside.index[0] + 1}"
            more = f", and {len(outside) - 1:,} more values that it cannot have" * (len(outside) > 1)
            found = f"has {outside.iloc[0]:g} in {where}{more}"
        elif len(values) >= ENOUGH and values.abs().max() < possible.reach:
            found = f"never exceeds {values.abs().max():.3g} in size"
        else:
            continue
        raise InputError(
            f"In {file}, {name} {found}. It should hold {possible.units}. Correct the units or that value, or get a "
            "new copy."
        )
