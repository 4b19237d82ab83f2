"""Which of the user's columns can be predictors, and how each is timed and transformed."""

import re
from dataclasses import replace

import numpy as np

from quantavg.analysis.data.observations import Variable
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError, suggest, typed
from quantavg.readers.options import fold, some
from quantavg.readers.table import Table

MOST_CATEGORIES = 30
_STATUS_NAME = re.compile(r"(obs|observation|conf|confidentiality)(status|flag|conf)s?|footnotes?(codes?)?|flagcodes")
_STATUS_WORDS = re.compile(r"provisional|prelim|final|revised|estimate|normal value|break|early|imputed|unrevised")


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


def _is_status(table: Table, column: str, labels: list[str]) -> bool:
    """Whether a column says how final each figure is. That is revised with the figure, and so predicts nothing."""
    by_name = not table.titles[column] or _STATUS_NAME.fullmatch(fold(column))
    return bool(by_name) or all(map(_STATUS_WORDS.search, labels))


def _examine(table: Table, column: str, *, named: bool, series: bool) -> Variable | str:
    """The column as a predictor, or why it is not one."""
    kind = table.kind(column)
    if kind in ("empty", "date"):
        return "empty" if kind == "empty" else "dates"
    if kind == "number":
        try:
            values = table.numbers(column)
        except InputError as error:
            raise InputError(f"{error} To do without the column, add {typed('ignore', column)}") from None
        present = np.unique(values[~np.isnan(values)])
        counts_rows = len(present) == len(values) and (np.diff(present) == 1).all()
        named_so = column.startswith("(column ") or fold(column) in ("id", "index", "row", "obs", "no", "unnamed:0")
        if counts_rows and named_so and not named:
            return "row numbers"
        return Variable(column, named=named) if len(present) > 1 else "constant"
    spellings = {label.casefold(): label for label in reversed(table.labels(column)) if label is not None}
    if len(spellings) > min(MOST_CATEGORIES, max(len(table.rows) // 4, 2)):
        return f"text with {len(spellings)} different values"
    if series and not named and _is_status(table, column, list(spellings)):
        return "flags"
    categories = tuple(spellings[key] for key in sorted(spellings))
    return Variable(column, categories=categories, named=named) if len(categories) > 1 else "constant"


def _usable(table: Table, settings: AnalysisSettings, target: str, keys: set[str]) -> list[Variable]:
    """The named predictors, or all usable columns."""
    timed = [table.find(name) for name in (*settings.known, *settings.delays)]
    if target in timed:
        raise InputError(
            f"{target!r} is the target, and a forecast starts from its latest value. If other columns run further, "
            "name them with --known."
        )
    asked = [table.find(name) for name in settings.predictors]
    for column in (*asked, *timed):
        if column in keys or (column == target and not settings.time):
            raise InputError(f"{column!r} is the target, time or group, so it cannot be a predictor.")
    unwanted = {target, *keys, *map(table.find, settings.ignore)}
    unwanted |= {table.find(name) for name, _ in settings.given_forecasts} - set(asked)
    filtered = {column for name in settings.dialect.filters for column in table.matches(name)}
    unwanted |= {column for column in filtered - set(asked) if len(set(table.columns[column])) == 1}
    named = set(map(table.find, settings.named_predictors))
    variables, unusable = [], []
    for column in dict.fromkeys([*(asked or table.columns), *timed]):
        if column in unwanted:
            continue
        outcome = _examine(table, column, named=column in named, series=bool(settings.time))
        if isinstance(outcome, Variable):
            variables.append(outcome)
        elif column in named:
            example = next((f" such as {cell!r}" for cell in table.labels(column) if cell), "")
            fix = "Write its values as numbers" if outcome.startswith("text") else "Correct it"
            problem = f"the predictor {column!r} cannot be used ({outcome}{example})"
            raise InputError(f"{table.name}: {problem}. {fix}, or add {typed('ignore', column)}")
        else:
            unusable.append(f"{column!r} ({outcome})")
    if unusable:
        table.notes.append(f"Columns ignored: {some(unusable)}.")
    return variables


def choose_variables(table: Table, settings: AnalysisSettings, target: str, keys: set[str]) -> list[Variable]:
    """Choose the target and then the predictors. `keys` are the columns of dates and groups."""
    variables = {variable.column: variable for variable in _usable(table, settings, target, keys)}
    variables = {target: Variable(target, named=True), **variables}
    ignored = set(map(table.find, settings.ignore)) - {target}
    for column in {*map(table.find, settings.known)} - ignored:
        variables[column] = replace(variables[column], known=True)
    for name, periods in settings.delays.items():
        if (column := table.find(name)) not in ignored:
            if variables[column].known and periods:
                raise InputError(f"{column!r} cannot be both known in advance and published late. Keep one of the two.")
            variables[column] = replace(variables[column], delay=periods)
    for name, kind in settings.transforms:
        if (column := table.find(name)) in ignored:
            continue
        if column not in variables or variables[column].categories:
            raise InputError(
                f"{column!r} is not the target or a numeric predictor in use, so it cannot take a transform."
            )
        variables[column] = replace(variables[column], transforms=(*variables[column].transforms, kind))
    return list(variables.values())
