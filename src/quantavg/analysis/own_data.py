"""From the user's table to a response and numeric predictors, saying what was left out."""

from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from quantavg.analysis.predictors import choose_predictors
from quantavg.analysis.series import Timeline, looks_like
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError
from quantavg.extremes import extreme_problem, extremes, is_moderate
from quantavg.tables.data import Data
from quantavg.tables.options import some
from quantavg.tables.table import Table

FEWEST_ROWS = 20
TableSource: TypeAlias = pd.DataFrame | str | PathLike[str]


def read_own_table(source: TableSource, settings: AnalysisSettings, wanted: list[str]) -> Table:
    """A data frame or a file of the user's, with the reading options of `settings`."""
    if isinstance(source, pd.Series):
        source = source.to_frame()
    if isinstance(source, pd.DataFrame):
        return Table(source, "The data frame", settings.dialect)
    if not isinstance(source, str | PathLike):
        raise InputError(f"The data must be a pandas data frame or a file's path; got {type(source).__name__}.")
    return Table.read(Path(source).expanduser(), settings.dialect, wanted)


class OwnData:
    """The table's rows as numbers. In a time series they are sorted, and a row holds what is known in its period."""

    def __init__(self, settings: AnalysisSettings, frame: TableSource | None = None) -> None:
        self.settings = settings
        roles = {role: name for role in ("target", "time", "group") if (name := getattr(settings, role))}
        source = settings.file if frame is None else frame
        self.table = table = read_own_table(source, settings, [*roles.values(), *settings.predictors])
        self.roles = {role: (table.find_dates if role == "time" else table.find)(name) for role, name in roles.items()}
        if len(set(self.roles.values())) < len(roles):
            raise InputError("The target, time and group must be different columns.")
        self.target = self.roles["target"]
        table.numbers(self.target)  # so that a fault in it is reported first
        self.predictors = choose_predictors(table, settings, set(self.roles.values()))
        self._kinds = self._transforms()
        self.groups, self.group_names = self._groups()
        self._order, self.periods = np.arange(len(table.rows)), np.arange(len(table.rows))
        self.labels: dict[int, str] = {}
        if settings.time:
            self._sort_by_time()
        elif not self.predictors:
            raise InputError(f"{table.name} has no column to predict {self.target!r} from. {' '.join(table.notes)}")
        self.rows = np.array(table.rows)[self._order]
        self.y, self.X = self._numbers(table, self.target), self.encode(table)
        self.target_name = self._described(self.target)
        self.names = [
            name for p in self.predictors for name in (p.names if p.categories else [self._described(p.column)])
        ]
        if settings.time:
            self._add_the_past()

    def _transforms(self) -> dict[str, list[str]]:
        kinds: dict[str, list[str]] = {}
        numeric = {self.target, *(predictor.column for predictor in self.predictors if not predictor.categories)}
        for name, kind in self.settings.transforms:
            if (column := self.table.find(name)) not in numeric:
                raise InputError(
                    f"{column!r} is not the target or a numeric predictor in use, so it cannot take a transform."
                )
            kinds.setdefault(column, []).append(kind)
        return kinds

    def _described(self, column: str) -> str:
        return " of ".join([*reversed(self._kinds.get(column, [])), column])

    def _groups(self) -> tuple[np.ndarray, list[str]]:
        """Each row's group, or −1 where it has none; and the groups' names."""
        if "group" not in self.roles:
            return np.zeros(len(self.table.rows), np.int64), []
        codes, names = pd.factorize(pd.Series(self.table.labels(self.roles["group"]), dtype=object))
        return codes, list(names)

    def _sort_by_time(self) -> None:
        table, panel = self.table, "group" in self.roles
        self.calendar = table.calendar(self.roles["time"], allow_gaps=self.settings.allow_gaps, repeated=panel)
        if self.groups.min() < 0:
            raise table.error(
                self.roles["group"], int(self.groups.argmin()), "the group is missing. Fill it in or delete the row."
            )
        self._order = np.lexsort((self.groups, self.calendar.periods))
        self.periods, self.groups = self.calendar.periods[self._order], self.groups[self._order]
        self.labels = dict(zip(self.calendar.periods.tolist(), self.calendar.labels, strict=True))
        twice = np.flatnonzero((np.diff(self.periods) == 0) & (np.diff(self.groups) == 0))
        if len(twice):
            earlier, later = self._order[twice[0] : twice[0] + 2]
            pair = f"{self.calendar.labels[later]} for {self.group_names[self.groups[twice[0]]]!r}"
            raise table.error(
                self.roles["time"], later, f"{pair} is a duplicate of row {table.rows[earlier]}. Keep one of them."
            )
        self._timeline = Timeline(self.periods, self.groups)

    def _numbers(self, table: Table, column: str) -> Floats:
        order = self._order if table is self.table else np.arange(len(table.rows))
        values = table.numbers(column)[order]
        for kind in self._kinds.get(column, []):
            if kind != "diff" and (values <= 0).any():
                at = int(np.argmax(values <= 0))
                raise table.error(
                    table.find(column),
                    order[at],
                    f"{kind} needs values above zero, and this is {values[at]:g}. Use diff, or no transform.",
                )
            values = np.log(values) if kind == "log" else self._timeline.change(values, kind)
        if table is self.table and not is_moderate(values) and (far := extremes(values)).any():
            at = int(far.argmax())
            raise table.error(column, order[at], f"{extreme_problem(values[at])}.")
        return values

    def encode(self, table: Table) -> Floats:
        """The predictors of any table that has their columns."""
        order = self._order if table is self.table else slice(None)
        parts = [
            p.dummies(table)[order] if p.categories else self._numbers(table, p.column)[:, None]
            for p in self.predictors
        ]
        return np.hstack([np.zeros((len(table.rows), 0)), *parts])

    def _add_the_past(self) -> None:
        """Measures of spread come first, since the nested models give the first columns the most weight."""
        lags, latest = self.settings.lags or 1, np.column_stack([self.X, self.y])
        if lags >= len(self.labels):
            raise InputError(
                f"{self.table.name} has {len(self.labels)} periods, too few for {lags} lags. Lower --lags."
            )
        spreads = self._timeline.spreads(self.y) if self.settings.volatility else {}
        names = [*self.names, self.target_name]
        self.X = np.column_stack([*spreads.values(), *(self._timeline.shifted(latest, -lag) for lag in range(lags))])
        self.names = [
            *spreads,
            *(f"{name}, {f'{lag} earlier' if lag else 'latest'}" for lag in range(lags) for name in names),
        ]

    def _holes(self) -> list[str]:
        """A note on the cells that are missing in the columns in use."""
        table = self.table
        holes = {
            p.column: np.isnan(p.dummies(table)[:, 0] if p.categories else table.numbers(p.column))
            for p in self.predictors
        }
        holes[self.target] = np.isnan(table.numbers(self.target))
        if self.groups.min() < 0:
            holes[self.roles["group"]] = self.groups < 0
        rows = np.array(table.rows)[np.any(list(holes.values()), axis=0)].tolist()
        if not rows:
            return []
        counts = Counter({name: int(missing.sum()) for name, missing in holes.items()})
        where = ", ".join(f"{name!r} ({count})" for name, count in counts.most_common(5) if count)
        return [f"{len(rows)} row(s) dropped for missing values in {where}: row {some(rows)}."]

    def _series_notes(self) -> list[str]:
        settings, horizons = self.settings, self.settings.chosen_horizons
        notes = [f"Predictors and the target's own past are lagged {some(horizons)} period(s), costing as many rows."]
        look = "" if settings.group else looks_like(self.y)
        if look == "returns" and not settings.volatility:
            notes.append(
                "The target looks like returns. For its tails, try --volatility, and --method GARCH as a rival."
            )
        if look == "a level":
            notes.append(
                f"The target looks like a level. To forecast its growth, add --transform {self.target}=log-growth."
            )
        return notes

    def data(self) -> Data:
        """The table that a study reads. In a time series, `H:y` is the target at horizon H, and rows may have holes."""
        frame = pd.DataFrame(self.X, self.periods).add_prefix("x").assign(y=self.y)
        frame["row:"], frame["group:"] = self.rows, np.where(self.groups < 0, np.nan, self.groups)
        notes, target = [*self.table.notes, *self._holes()], "y"
        if self.settings.time:
            notes += self._series_notes()
            for horizon in self.settings.chosen_horizons[::-1]:
                if horizon >= self.periods[-1] - self.periods[0]:
                    raise InputError(f"{self.table.name} is too short for a horizon of {horizon}. Lower --horizon.")
                target = f"{horizon}:y"
                frame[target] = self._timeline.target(self.y, horizon, self.settings.aggregate)
        usable = frame[[*frame.columns[: self.X.shape[1]], "group:", target]].dropna()
        if len(usable) < FEWEST_ROWS:
            raise InputError(
                f"{self.table.name} has too few rows: {len(usable)} complete, and at least {FEWEST_ROWS} are "
                f"needed. Add rows, or --ignore columns with missing values. {' '.join(notes)}"
            )
        if usable[target].nunique() == 1:
            raise InputError(f"{self.table.name}, column {self.target!r}: every row has the same value.")
        about: dict[str, Any] = {
            "notes": notes,
            "file": self.table.name,
            "target": self.target_name,
            "names": self.names,
        }
        about |= {
            "usable": len(usable),
            "groups": self.group_names,
            "labels": [list(pair) for pair in self.labels.items()],
        }
        return Data(frame if self.settings.time else frame.dropna(), "user", about)
