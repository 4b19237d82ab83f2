"""From the user's table to a response and numeric predictors, saying what was left out."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.tables.calendars import Calendar
from quantavg.tables.data import Data
from quantavg.tables.options import fold, some
from quantavg.tables.table import Table

MOST_CATEGORIES = 30
FEWEST_ROWS = 20


@dataclass(frozen=True)
class Predictor:
    column: str
    categories: tuple[str, ...] = ()  # the first is the baseline, and each other gets a dummy

    @property
    def names(self) -> list[str]:
        return [f"{self.column} = {category}" for category in self.categories[1:]] or [self.column]

    def values(self, table: Table) -> Floats:
        if not self.categories:
            return table.numbers(self.column)[:, None]
        known, labels = [category.casefold() for category in self.categories], table.labels(self.column)
        values = np.full((len(labels), len(known)), np.nan)
        for at, label in enumerate(labels):
            if label is not None:
                if label.casefold() not in known:
                    problem = f"{label!r} does not occur in the training file. {suggest(label, self.categories)}"
                    raise table.error(self.column, at, problem)
                values[at] = [label.casefold() == category for category in known]
        return values[:, 1:]


def read_own_table(path: str, settings: AnalysisSettings, wanted: list[str]) -> Table:
    """A file of the user's, with the reading options of `settings`."""
    return Table.read(Path(path).expanduser(), settings.dialect, wanted)


def _examine(table: Table, column: str, asked: bool) -> Predictor | str:
    """The column as a predictor, or why it is not one."""
    kind = table.kind(column)
    if kind in ("empty", "date"):
        return "empty" if kind == "empty" else "dates"
    if kind == "number":
        values = table.numbers(column)
        present = np.unique(values[~np.isnan(values)])
        counts_rows = len(present) == len(values) and (np.diff(present) == 1).all()
        named_so = column.startswith("(column ") or fold(column) in ("id", "index", "row", "obs", "no", "unnamed:0")
        if counts_rows and named_so and not asked:
            return "row numbers"
        return Predictor(column) if len(present) > 1 else "constant"
    spellings = {label.casefold(): label for label in reversed(table.labels(column)) if label is not None}
    if len(spellings) > min(MOST_CATEGORIES, max(len(table.rows) // 4, 2)):
        return f"text with {len(spellings)} different values"
    return Predictor(column, tuple(spellings[key] for key in sorted(spellings))) if len(spellings) > 1 else "constant"


class OwnData:
    """The rows of the user's file as numbers. In a time series, predictors are lagged by the horizon."""

    def __init__(self, settings: AnalysisSettings) -> None:
        self.settings, self.horizon = settings, settings.horizon or 1
        roles = {role: name for role in ("target", "time", "group") if (name := getattr(settings, role))}
        self.table = table = read_own_table(settings.file, settings, [*roles.values(), *settings.predictors])
        self.roles = {role: (table.find_dates if role == "time" else table.find)(name) for role, name in roles.items()}
        if len(set(self.roles.values())) < len(roles):
            raise InputError("The target, time and group must be different columns.")
        self.notes, self.target = table.notes, self.roles["target"]
        self.y = table.numbers(self.target)
        self.predictors = self._choose_predictors()
        self.names = [name for predictor in self.predictors for name in predictor.names]
        self.X = self.encode(table)
        self.rows, self.periods = np.array(table.rows), np.arange(len(self.y))
        self.calendar: Calendar | None = None
        self.latest: Floats = self.X[:0]  # in a time series, the predictors of each period, not lagged
        if "time" in roles:
            self._lag()
        elif not self.predictors:
            raise InputError(f"{table.name} has no column to predict {self.target!r} from. {' '.join(self.notes)}")

    def _choose_predictors(self) -> list[Predictor]:
        table, taken = self.table, set(self.roles.values())
        asked = [table.find(name) for name in self.settings.predictors]
        unwanted = {table.find(name) for name in self.settings.ignore}
        clashes = sorted(taken.intersection(asked))
        if clashes:
            raise InputError(f"{clashes[0]!r} is the target, time or group, so it cannot be a predictor.")
        columns = [name for name in dict.fromkeys(asked or table.columns) if name not in taken | unwanted]
        outcomes = {column: _examine(table, column, bool(asked)) for column in columns}
        unusable = {column: why for column, why in outcomes.items() if isinstance(why, str)}
        if asked and unusable:
            column, why = next(iter(unusable.items()))
            example = next((f" such as {cell!r}" for cell in table.labels(column) if cell), "")
            fix = "Write its values as numbers, or" if why.startswith("text") else "Correct it, or"
            raise InputError(
                f"{table.name}: the predictor {column!r} cannot be used ({why}{example}). {fix} leave it out."
            )
        if unusable:
            self.notes.append(f"Columns ignored: {some([f'{column!r} ({why})' for column, why in unusable.items()])}.")
        chosen = [outcome for outcome in outcomes.values() if isinstance(outcome, Predictor)]
        if dummies := [f"{p.column!r} (against {p.categories[0]!r})" for p in chosen if p.categories]:
            self.notes.append(f"Text columns turned into dummies: {some(dummies)}.")
        return chosen

    def encode(self, table: Table) -> Floats:
        """The predictors of any table that has their columns."""
        return np.hstack([np.zeros((len(table.rows), 0)), *(p.values(table) for p in self.predictors)])

    def _lag(self) -> None:
        self.calendar = self.table.calendar(self.roles["time"], allow_gaps=self.settings.allow_gaps)
        order = np.argsort(self.calendar.periods)
        self.y, self.rows, self.periods = self.y[order], self.rows[order], self.calendar.periods[order]
        self.latest = np.column_stack([self.X[order], self.y])
        self.X = pd.DataFrame(self.latest, self.periods).reindex(self.periods - self.horizon).to_numpy()
        self.names = [f"{name} (lag {self.horizon})" for name in [*self.names, self.target]]

    def data(self) -> Data:
        """The complete rows."""
        frame = pd.DataFrame(self.X, self.periods).add_prefix("x").assign(y=self.y)
        names = [*self.names, self.target]
        if "group" in self.roles:
            frame["group:"] = pd.Series(pd.factorize(pd.Series(self.table.labels(self.roles["group"])))[0]).replace(
                -1, np.nan
            )
            names.append(self.roles["group"])
        notes, lagged = list(self.notes), self.horizon if self.calendar else 0
        if lagged:
            notes.append(f"Predictors and the target's own past are lagged {lagged} period(s), costing as many rows.")
        holes = frame.isna().to_numpy()[lagged:]
        if holes.any():
            counts = Counter(dict(zip(names, holes.sum(axis=0).tolist(), strict=True)))
            where = ", ".join(f"{name!r} ({count})" for name, count in counts.most_common(5) if count)
            dropped = sorted(self.rows[lagged:][holes.any(axis=1)].tolist())
            notes.append(f"{len(dropped)} row(s) dropped for missing values in {where}: row {some(dropped)}.")
        frame = frame.dropna()
        if len(frame) < FEWEST_ROWS:
            raise InputError(
                f"{self.table.name} has too few rows: {len(frame)} complete, and at least {FEWEST_ROWS} are "
                f"needed. Add rows, or ignore columns with missing values. {' '.join(notes)}"
            )
        if frame["y"].nunique() == 1:
            raise InputError(f"{self.table.name}, column {self.target!r}: every row has the same value.")
        about = {"notes": notes, "file": self.table.name, "target": self.target, "names": self.names}
        if self.calendar:
            labels = dict(zip(self.calendar.periods.tolist(), self.calendar.labels, strict=True))
            about["labels"] = [labels[period] for period in frame.index]
        return Data(frame, "user", about)
