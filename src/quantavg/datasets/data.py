"""A numeric table that is ready for a study, and its files in `data/derived/`."""

import io
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints
from quantavg.datasets.about import About
from quantavg.errors import QuantavgError
from quantavg.files import read_record, sha256, write, write_record
from quantavg.readers.dates.forms import month_label, month_number
from quantavg.records import from_record

DERIVED = Path("data/derived")
UNAVAILABLE = "unavailable"  # the status of an empty table, whose sources could not be had
# Before 3.1, pandas' parser rounds the last bit unless it is told not to. Since then, telling it is deprecated.
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if np.lib.NumpyVersion(pd.__version__) < "3.1.0" else {}


@dataclass(frozen=True)
class Data:
    """A table with `y`, the predictors, and further columns that have a colon in their name."""

    frame: pd.DataFrame
    about: About

    @property
    def status(self) -> str:
        return self.about.status

    def predictors(self, variant: str = "") -> list[str]:
        return [name for name in self.frame if name != "y" and name.rpartition(":")[0] == variant]

    def variant(self, name: str) -> "Data":
        """The table with the columns `name:predictor` as its predictors."""
        columns = {column: column.removeprefix(f"{name}:") for column in self.predictors(name)}
        return Data(self.frame[["y", *columns]].rename(columns=columns), self.about)

    def between(self, first: str | None, last: str | None) -> "Data":
        """The months from `first` to `last`."""
        rows = slice(month_number(first) if first else None, month_number(last) if last else None)
        return Data(self.frame.loc[rows], self.about)

    def arrays(self) -> tuple[Floats, Floats, Ints]:
        """X, y and the periods of the complete rows."""
        rows = self.frame[[*self.predictors(), "y"]].dropna()
        values = np.ascontiguousarray(rows.to_numpy(float))
        return values[:, :-1].copy(), values[:, -1].copy(), rows.index.to_numpy(np.int64)

    def save(self, name: str, monthly: bool = False) -> None:
        frame = self.frame.rename(index=month_label) if monthly else self.frame
        write_derived(name, frame.rename_axis("month" if monthly else "row"), asdict(self.about))

    @classmethod
    def load(cls, name: str) -> "Data":
        frame, record = read_derived(name)
        return cls(frame.rename(index=month_number if frame.index.name == "month" else int), from_record(About, record))


def write_derived(name: str, frame: pd.DataFrame, record: dict[str, Any]) -> None:
    text = frame.to_csv(lineterminator="\n")
    write(DERIVED / f"{name}.csv", text)
    write_record(DERIVED / f"{name}.json", {"sha256": sha256(text.encode()), **record})


def read_derived(name: str) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The numbers, exact to the last bit, and their record."""
    record = read_record(DERIVED / f"{name}.json")
    path = DERIVED / f"{name}.csv"
    content = path.read_bytes()
    if sha256(content) != record["sha256"]:
        raise QuantavgError(f"{path} was changed or damaged after it was built. Delete it and run again.")
    frame = pd.read_csv(io.BytesIO(content), index_col=0, **_EXACT)
    return pd.DataFrame(frame.to_numpy(float), index=frame.index, columns=frame.columns), record
