"""Which of the user's columns are predictors, and their values as numbers."""

import numpy as np

from quantavg.analysis.observations import Variable
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest
from quantavg.tables.options import fold, some
from quantavg.tables.table import Table

MOST_CATEGORIES = 30


def category_positions(table: Table, variable: Variable) -> Floats:
    """Each row's place among the variable's categories."""
    places = {category.casefold(): at for at, category in enumerate(variable.categories)}
    positions = np.full(len(table.rows), np.nan)
    for at, label in enumerate(table.labels(variable.column)):
        if label is not None:
            if label.casefold() not in places:
                problem = f"{label!r} does not occur in the training file. {suggest(label, variable.categories)}"
                raise table.error(variable.column, at, problem)
            positions[at] = places[label.casefold()]
    return positions


def _examine(table: Table, column: str, asked: bool) -> Variable | str:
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
        return Variable(column) if len(present) > 1 else "constant"
    spellings = {label.casefold(): label for label in reversed(table.labels(column)) if label is not None}
    if len(spellings) > min(MOST_CATEGORIES, max(len(table.rows) // 4, 2)):
        return f"text with {len(spellings)} different values"
    categories = tuple(spellings[key] for key in sorted(spellings))
    return Variable(column, categories=categories) if len(categories) > 1 else "constant"


def choose_predictors(table: Table, settings: AnalysisSettings, taken: set[str]) -> list[Variable]:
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
    chosen = [outcome for outcome in outcomes.values() if isinstance(outcome, Variable)]
    if dummies := [f"{p.column!r} (against {p.categories[0]!r})" for p in chosen if p.categories]:
        table.notes.append(f"Text columns turned into dummies: {some(dummies)}.")
    return chosen
