"""The derived tables that studies read, in `data/derived/`."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints
from quantavg.datasets import stand_ins, stock, store
from quantavg.datasets.cpi import inflation_table
from quantavg.datasets.dates import month_label, month_number
from quantavg.datasets.sources import BODY_MEASURES, CPI_SERIES, MACRO_SERIES, SOURCES, WAGE_REGRESSORS
from quantavg.errors import InputError, QuantavgError
from quantavg.files import read_record, sha256, write, write_record

DERIVED = Path("data/derived")
Raw = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Data:
    """A table with `y`, the predictors, and further columns that have a colon in their name."""

    frame: pd.DataFrame
    status: str  # original, rebuilt, stand-in or user
    about: dict[str, Any] = field(default_factory=dict)  # notes, provenance and variables, for the report

    def predictors(self, variant: str = "") -> list[str]:
        return [name for name in self.frame if name != "y" and name.rpartition(":")[0] == variant]

    def between(self, first: str | None, last: str | None) -> "Data":
        """The months from `first` to `last`."""
        rows = slice(first and month_number(first), last and month_number(last))
        return Data(self.frame.loc[rows], self.status, self.about)

    def arrays(self, variant: str = "") -> tuple[Floats, Floats, Ints]:
        """X, y and the periods of the complete rows."""
        rows = self.frame[[*self.predictors(variant), "y"]].dropna()
        values = np.ascontiguousarray(rows.to_numpy(float))
        return values[:, :-1].copy(), values[:, -1].copy(), rows.index.to_numpy(np.int64)

    def save(self, name: str, monthly: bool = False) -> None:
        frame = self.frame.rename(index=month_label) if monthly else self.frame
        text = frame.to_csv(index_label="month" if monthly else "row", lineterminator="\n")
        write(DERIVED / f"{name}.csv", text)
        write_record(DERIVED / f"{name}.json", {"status": self.status, "sha256": sha256(text.encode()), **self.about})

    @classmethod
    def load(cls, name: str) -> "Data":
        about, path = read_record(DERIVED / f"{name}.json"), DERIVED / f"{name}.csv"
        content = path.read_bytes()
        if sha256(content) != about["sha256"]:
            raise QuantavgError(f"{path} was changed or damaged after it was built. Delete it and run again.")
        frame = pd.read_csv(io.BytesIO(content), index_col=0, dtype=object).astype(float)  # exact to the last bit
        frame = frame.rename(index=month_number if frame.index.name == "month" else int)
        return cls(frame, about.pop("status"), about)


@dataclass(frozen=True)
class Dataset:
    sources: tuple[str, ...]
    status: str
    build: Callable[[Raw, store.Settings], pd.DataFrame]
    variables: Mapping[str, str]
    stand_in: tuple[str, Callable[[], pd.DataFrame]] | None = None  # only the monthly data sets have one
    settings: tuple[str, ...] = ()  # the keys under `data` that it depends on


def _wage(raw: Raw, _: store.Settings) -> pd.DataFrame:
    return raw["wage"].rename(columns={"wage": "y"})


def _bodyfat(raw: Raw, _: store.Settings) -> pd.DataFrame:
    return stock.log(raw["bodyfat"][list(BODY_MEASURES)]).assign(y=raw["bodyfat"]["siri"] / 100)


_FACTORS = ("Fama-French factors and Moody's bond yields from the arch package", stand_ins.stock)
_WAGE_MEANINGS = (
    "Professional occupation", "Years of education", "Years with the current employer", "Female",
    "Service occupation", "Married", "Wholesale or retail trade", "Lives in a metropolitan area",
    "Services industry", "Clerical occupation",
)  # fmt: skip
DATASETS = {
    "wage": Dataset(
        ("wage",),
        "original",
        _wage,
        {"y": "Hourly earnings", **dict(zip(WAGE_REGRESSORS, _WAGE_MEANINGS, strict=True))},
    ),
    "bodyfat": Dataset(
        ("bodyfat",),
        "original",
        _bodyfat,
        {"y": "Share of body fat by Siri's equation", ", ".join(BODY_MEASURES): "Logarithm of the measurement"},
    ),
    "stock": Dataset(
        ("goyal_welch",),
        "rebuilt",
        lambda raw, _: stock.stock_table(raw),
        stock.STOCK_VARIABLES,
        _FACTORS,
        ("stand_in",),
    ),
    "macro": Dataset(
        ("goyal_welch", *MACRO_SERIES),
        "rebuilt",
        lambda raw, _: stock.macro_table(raw),
        stock.MACRO_VARIABLES,
        _FACTORS,
        ("stand_in",),
    ),
    "cpi": Dataset(
        ("cpi",),
        "rebuilt",
        lambda raw, settings: inflation_table(raw["cpi"][CPI_SERIES], settings["cpi_units"]),
        {"y": "China's consumer prices, percent change on a year earlier", "lag_k": "y, k months before"},
        ("US core consumer prices from the arch package", lambda: inflation_table(stand_ins.price_index(), "index")),
        ("stand_in", "cpi_units"),
    ),
}


def derive(name: str, settings: store.Settings, states: Mapping[str, str]) -> None:
    """Build a data set from its stored sources, or else its stand-in. `states` is what `acquire` returned."""
    dataset = DATASETS[name]
    copies = {source: copy for source in dataset.sources if (copy := store.load(source))}
    if missing := [source for source in dataset.sources if source not in copies]:
        cause = (
            f"The {name} data needs {', '.join(missing)} ({states[missing[0]]}). To get it, run with a network "
            f"connection, set QUANTAVG_MIRROR to a folder of copies, or name your file in data.files.{missing[0]}."
        )
        if dataset.stand_in is None or not settings["stand_in"]:
            raise InputError(f"{cause} With `data.stand_in: true`, a labelled stand-in is used instead.")
        note = f"STAND-IN data, not the paper's: {dataset.stand_in[0]}. {cause}"
        data = Data(dataset.stand_in[1](), "stand-in", {"notes": [note], "provenance": [], "variables": {}})
    else:
        provenance = [
            {"title": SOURCES[source].title, "citation": SOURCES[source].citation, "rights": SOURCES[source].rights}
            | {key: record[key] for key in ("source", "route", "origin", "retrieved", "sha256")}
            for source, (record, _) in copies.items()
        ]
        frame = dataset.build({source: frame for source, (_, frame) in copies.items()}, settings)
        # A file of the user's own is not known to be the paper's.
        status = "rebuilt" if any(record["route"] == "file" for record in provenance) else dataset.status
        data = Data(frame, status, {"notes": [], "provenance": provenance, "variables": dict(dataset.variables)})
    data.save(name, monthly=dataset.stand_in is not None)
