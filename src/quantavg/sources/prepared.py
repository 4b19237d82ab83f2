"""The user's table, ready for analysis, in place of one of the five data sets."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from quantavg.datasets.about import About, SourceRecord
from quantavg.datasets.data import Data
from quantavg.errors import InputError, plural, suggest
from quantavg.files import sha256
from quantavg.readers.dates.forms import month_label
from quantavg.readers.options import Dialect
from quantavg.readers.table import Table, read_bytes
from quantavg.sources.cpi import LAGS
from quantavg.sources.plausible import INFLATION, RANGES, Range, check_ranges
from quantavg.sources.raw import (
    BODY_MEASURES,
    WAGE_REGRESSORS,
    advice_without_flags,
    by_month,
    complete_rows,
    date_column,
    refuse_if_cut_off,
    without_flags,
)
from quantavg.sources.settings import PreparedTable
from quantavg.sources.stock import MACRO_VARIABLES, STOCK_VARIABLES

PREDICTORS = {
    "wage": WAGE_REGRESSORS,
    "bodyfat": BODY_MEASURES,
    "stock": tuple(STOCK_VARIABLES)[1:],
    "macro": tuple(MACRO_VARIABLES)[1:],
    "cpi": tuple(f"lag_{lag}" for lag in LAGS),
}
_RANGES = {  # where the published numbers depend on the units
    "wage": {"y": RANGES["wage"]},
    "bodyfat": {
        "y": Range("shares, such as 0.192", -0.1, 0.8),
        **dict.fromkeys(BODY_MEASURES, Range("logarithms", -3, 8)),
    },
    "cpi": {"y": INFLATION},
}


def check_columns(name: str, columns: Mapping[str, object], *, monthly: bool) -> None:
    """Refuse a key of `columns` that is not one of the data set's names."""
    known = [*["month"] * monthly, "y", *PREDICTORS[name]]
    for ours in (ours for ours in columns if ours not in known):
        raise InputError(
            f"In the configuration, data.prepared.{name}.columns cannot name {ours!r}. {suggest(ours, known)} "
            "Our name stands before the colon, and the file's after it."
        )


def _columns(name: str, table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """The file's column for y and each predictor. The CPI's lags may be left to us."""
    found = {}
    for ours in ("y", *PREDICTORS[name]):
        theirs = given.get(ours, ours)
        if table.matches(theirs):
            found[ours] = table.find(theirs)
        elif ours == "y" or ours in given or name != "cpi":
            hint = suggest(
                theirs, [column for column in table.columns if column not in found.values()] or table.columns
            )
            fix = f"Name the right one in data.prepared.{name}.columns, as in {{{ours}: NAME}}."
            raise InputError(f"{table.name} has no column {theirs!r}. {hint} {fix}")
    return found


def _frame(name: str, table: Table, columns: Mapping[str, str], month: str | None, *, monthly: bool) -> pd.DataFrame:
    percent = 0 if name == "cpi" else -2
    values = {ours: table.numbers(theirs, percent=percent) for ours, theirs in columns.items()}
    for ours in (ours for ours in list(values)[1:] if np.array_equal(values[ours], values["y"], equal_nan=True)):
        raise InputError(
            f"In {table.name}, the predictor {ours} has the same values as y. A row holds y and what was known "
            f"before it. Shift that column, or name another in data.prepared.{name}.columns."
        )
    if not monthly:
        return complete_rows(table, values, columns)
    frame = by_month(table, values, table.find(month) if month else date_column(table))
    lags = {f"lag_{lag}": frame["y"].shift(lag) for lag in LAGS if name == "cpi" and f"lag_{lag}" not in frame}
    return frame.assign(**lags)[["y", *PREDICTORS[name]]]


def read_prepared(name: str, prepared: PreparedTable, *, monthly: bool) -> Data:
    """The data set of that name, from the user's file."""
    path = Path(prepared.file).expanduser()
    content, given = read_bytes(path), {ours: str(theirs) for ours, theirs in prepared.columns.items()}
    dialect = Dialect(sheet=None if prepared.sheet is None else str(prepared.sheet))
    wanted = [given.get(ours, ours) for ours in ("month", "y", *PREDICTORS[name])]
    with advice_without_flags():
        table = Table(content, path.name, dialect, wanted=wanted)
        refuse_if_cut_off(content, path.name, table.notes)
        columns = _columns(name, table, given)
        frame = _frame(name, table, columns, given.get("month"), monthly=monthly)
    check_ranges(frame, _RANGES.get(name, {}), path.name, monthly=monthly)
    months = " to ".join(map(month_label, frame.index[[0, -1]])) if monthly else ""
    record = SourceRecord(
        source=f"prepared_{name}",
        title=f"Your {name} data",
        citation=f"Your {name} data, ready for analysis",
        rights="We cannot check where it comes from, or how its predictors are dated.",
        route="file",
        origin=path.name,
        retrieved="",
        sha256=sha256(content),
        obtained=f"Your file {path.name}",
        vintage=months or plural(len(frame), "row"),
    )
    skipped = " Readings that need the raw sources are skipped." * (name in ("stock", "macro"))
    notes = (f"The {name} data is your file {path.name}.{skipped}", *map(without_flags, table.notes))
    variables = {ours: f"The column {theirs} of your file" for ours, theirs in columns.items()}
    return Data(frame, About(status="user", notes=notes, provenance=(record,), variables=variables))
