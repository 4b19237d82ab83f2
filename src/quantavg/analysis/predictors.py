"""Which of the user's columns are predictors, and their values as numbers."""

from dataclasses import dataclass

import numpy as np

from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.tables.options import fold, some
from quantavg.tables.table import Table

MOST_CATEGORIES = 30


@dataclass(frozen=True)
class Predictor:
    column: str
    categories: tuple[str, ...] = ()  # the first is the baseline, and each other gets a dummy

    @property
    def names(self) -> list[str]:
        return [f"{self.column} = {category}" for category in self.categories[1:]] or [self.column]

    def dummies(self, table: Table) -> Floats:
        known, labels = [category.casefold() for category in self.categories], table.labels(self.column)
        values = np.full((len(labels), len(known)), np.nan)
        for at, label in enumerate(labels):
            if label is not None:
                if label.casefold() not in known:
                    problem = f"{label!r} does not occur in the training file. {suggest(label, self.categories)}"
                    raise table.error(self.column, at, problem)
                values[at] = [label.casefold() == category for category in known]
        return values[:, 1:]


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


def choose_predictors(table: Table, settings: AnalysisSettings, taken: set[str]) -> list[Predictor]:
    """The named predictors, or all usable columns but those `taken`."""
    asked = [table.find(name) for name in settings.predictors]
    unwanted = {table.find(name) for name in settings.ignore}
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
        raise InputError(f"{table.name}: the predictor {column!r} cannot be used ({why}{example}). {fix} leave it out.")
    if unusable:
        table.notes.append(f"Columns ignored: {some([f'{column!r} ({why})' for column, why in unusable.items()])}.")
    chosen = [outcome for outcome in outcomes.values() if isinstance(outcome, Predictor)]
    if dummies := [f"{p.column!r} (against {p.categories[0]!r})" for p in chosen if p.categories]:
        table.notes.append(f"Text columns turned into dummies: {some(dummies)}.")
    return chosen
