"""The user's table as numbers, and its files in `data/derived/`."""

from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints, Mask
from quantavg.datasets.data import read_derived, write_derived
from quantavg.earlier import noted_codes
from quantavg.readers.options import DateForm, NumberForm
from quantavg.records import from_record


@dataclass(frozen=True)
class Variable:
    """A column of the user's table, with its transforms, categories and timing."""

    column: str
    transforms: tuple[str, ...] = ()
    categories: tuple[str, ...] = ()  # sorted
    named: bool = False  # by the user, so that it is never left out
    known: bool = False  # in advance
    delay: int = 0
    holes: tuple[int, ...] = ()  # the observations in which the file has no value
    form: NumberForm | None = None  # None for categories

    @property
    def name(self) -> str:
        return " of ".join([*reversed(self.transforms), self.column])

    def reach(self, lags: int) -> int:
        """How many periods, up to a forecast's origin, it takes to compute so many lags."""
        return lags + self.delay + sum(kind != "log" for kind in self.transforms)


@dataclass(frozen=True, kw_only=True)
class Observations:
    """The transformed variables, NaN where missing. A series is sorted by period and group, and not yet lagged."""

    file: str
    target: Variable
    predictors: tuple[Variable, ...]
    y: Floats
    levels: Floats  # the target before its transforms
    values: Floats  # a column for each predictor, with a category as its position
    forecasts: Floats  # a column for each forecast that the settings give
    forecast_names: tuple[str, ...] = ()
    weights: Floats | None = None  # sampling weights, with a mean of one over the rows that have the target
    rows: Ints  # in the file
    periods: Ints  # from 0 up, if there is no time column
    steps: Ints | None = None  # the periods as each group counts its own, where that differs
    closed_until: tuple[int, ...] = ()  # for each group, the last period up to which it may just be closed, or −1
    groups: Ints  # −1 for a row that has none
    group_names: tuple[str, ...] = ()
    labels: tuple[tuple[int, str], ...] = ()  # of the periods, the coming ones too
    time_heading: str = ""
    group_heading: str = ""
    daily: bool = False  # or finer
    date_form: DateForm = DateForm()  # noqa: RUF009 (it is frozen, and a pickle that lacks it takes the class's)
    notes: tuple[str, ...] = ()

    @property
    def reported(self) -> Mask:
        """Mark the rows in which the file has the target, even if its transform is missing there."""
        return ~np.isin(np.arange(len(self.y)), self.target.holes)

    @property
    def origin(self) -> int:
        """The period that is forecast from: the latest with the target, or as much later as that is published."""
        return int(min(self.periods[self.reported][-1] + self.target.delay, self.periods[-1]))

    @property
    def own_periods(self) -> Ints:
        return self.periods if self.steps is None else self.steps

    @property
    def closing_groups(self) -> list[str]:
        """The names of the groups that close on some days or hours."""
        return [name for name, until in zip(self.group_names, self.closed_until, strict=False) if until >= 0]

    @property
    def origin_rows(self) -> Ints:
        """The rows that are forecast from: the origin's, and the latest of each group that has been closed since."""
        rows = np.flatnonzero(self.periods <= self.origin)
        latest = rows[::-1][np.unique(self.groups[rows][::-1], return_index=True)[1]]
        waiting = np.array(self.closed_until)[self.groups[latest]] >= self.origin if self.closed_until else False
        return latest[(self.periods[latest] == self.origin) | waiting]

    @property
    def number_forms(self) -> dict[str, NumberForm]:
        """How each numeric column was read."""
        variables = self.target, *self.predictors
        return {v.column: v.form or NumberForm(codes=noted_codes(self.notes, v.column)) for v in variables}

    def weights_of(self, rows: Ints) -> Floats | None:
        """The sampling weights of those rows, if there are any."""
        return None if self.weights is None else self.weights[rows]

    def save(self, name: str) -> None:
        numbers = {
            "y": self.y,
            "levels": self.levels,
            "rows": self.rows,
            "periods": self.periods,
            "groups": self.groups,
        }
        numbers |= {key: value for key in ("weights", "steps") if (value := getattr(self, key)) is not None}
        frame = pd.DataFrame(self.values).add_prefix("x").join(pd.DataFrame(self.forecasts).add_prefix("f"))
        about = {key: value for key, value in asdict(self).items() if key not in (*numbers, "values", "forecasts")}
        write_derived(name, frame.assign(**numbers), about)

    @classmethod
    def load(cls, name: str) -> Self:
        frame, record = read_derived(name)
        record |= {
            key: frame.pop(key).to_numpy(np.int64) for key in ("rows", "periods", "groups", "steps") if key in frame
        }
        record["y"] = frame.pop("y").to_numpy()
        record["levels"] = np.asarray(frame.get("levels", record["y"]))  # an older derived file has none
        record["weights"] = frame.pop("weights").to_numpy() if "weights" in frame else None
        record["forecasts"] = frame.filter(like="f").to_numpy(float)
        return from_record(cls, record | {"values": frame.filter(like="x").to_numpy()})
