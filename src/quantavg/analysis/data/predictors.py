"""Which of the user's columns can be predictors, and how each is timed and transformed."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from quantavg.analysis.data.categories import column_categories, declared_category
from quantavg.analysis.data.observations import Variable
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import WARNING, InputError, typed
from quantavg.readers.options import fold, some
from quantavg.readers.table import Table
from quantavg.readers.values.numerals import decimal_marks

MOST_CATEGORIES = 30  # of text that is not declared to be categories
MOST_DECLARED = 150  # of those that are, unless the column is named
_ROW_NAMES = ("id", "index", "row", "obs", "no", "unnamed:0", "rownames", "rowid")
_CODE_NAME = re.compile(r".*(id|code|fips|key|no|number)")
_STATUS_NAME = re.compile(r"(obs|observation|conf|confidentiality)(status|flag|conf)s?|footnotes?(codes?)?|flagcodes")
_STATUS_WORDS = re.compile(r"provisional|prelim|final|revised|estimate|normal value|break|early|imputed|unrevised")


def _is_status(table: Table, column: str, labels: list[str]) -> bool:
    """Whether a column says how final each figure is. That is revised with the figure, and so predicts nothing."""
    by_name = not table.titles[column] or _STATUS_NAME.fullmatch(fold(column))
    return bool(by_name) or all(map(_STATUS_WORDS.search, labels))


def _is_whole(labels: Iterable[str | None]) -> bool:
    return all(label and re.fullmatch(r"-?\d+", label) for label in labels)


def _labels_rows(table: Table, column: str) -> bool:
    """Whether a column gives each row a name of its own, as the first of R's files and a column of ids do."""
    nameless = not table.titles[column]
    if not nameless and fold(column) not in _ROW_NAMES:
        return False
    labels = table.labels(column)
    if None in labels or len(set(labels)) < len(labels):
        return False
    if nameless and table.places[column] == 1 and any(table.titles.values()):
        return True
    return _is_whole(labels) and (not nameless or np.ptp(table.numbers(column)) == len(labels) - 1)


def _labels_groups(table: Table, column: str, group: str, *, series: bool) -> bool:
    """Whether a column gives each group one more name or code. An amount that is constant within groups does not."""
    if len(set(table.columns[column][:: 1 + len(table.rows) // 1000])) > len(set(table.columns[group])):
        return False
    labels, groups = table.labels(column), [name and name.casefold() for name in table.labels(group)]
    if not 1 < len(set(zip(labels, groups, strict=True))) == len(set(labels)) == len(set(groups)) < len(labels):
        return False
    is_text = not all(decimal_marks(label) for label in set(labels) if label)
    return is_text or (_is_whole(set(labels)) and (series or bool(_CODE_NAME.fullmatch(fold(column)))))


def _not_a_predictor(table: Table, column: str, group: str, *, series: bool) -> str:
    """Why a column that the user did not name is only a label, if it is."""
    if table.is_index(column):
        return "the index"
    if _labels_rows(table, column):
        return "row numbers" if table.kind(column) == "number" else "row labels"
    return "a second label of the group" if group and _labels_groups(table, column, group, series=series) else ""


def _numeric(table: Table, column: str, *, named: bool) -> Variable | str:
    try:
        values = table.numbers(column)
    except InputError as error:
        raise InputError(f"{error} To do without the column, add {typed('ignore', column)}") from None
    if table.declared(column):
        table.notes.append(f"The text in {column!r} was read as numbers.")
    return Variable(column, named=named) if len(np.unique(values[~np.isnan(values)])) > 1 else "constant"


def _examine(table: Table, column: str, settings: AnalysisSettings, *, named: bool) -> Variable | str:
    """The column as a predictor, or why it is not one."""
    kind, declared = table.kind(column), table.declared(column)
    if baselines := [baseline for name, baseline in settings.baselines.items() if table.find(name) == column]:
        return declared_category(table, column, baselines[0])
    if kind in ("empty", "date") and declared != "category":
        return "empty" if kind == "empty" else "dates"
    transformed = any(table.find(name) == column for name, _ in settings.transforms)
    if kind == "number" and (not declared or (transformed and declared == "text")):
        return _numeric(table, column, named=named)
    categories = column_categories(table, column)
    most = min(MOST_DECLARED if declared == "category" else MOST_CATEGORIES, max(len(table.rows) // 4, 2))
    if len(categories) > most and not (named and declared == "category"):
        if kind == "number" and declared == "text":
            return _numeric(table, column, named=named)
        return f"text with {len(categories)} different values"
    if settings.time and not named and _is_status(table, column, [label.casefold() for label in categories]):
        return "flags"
    return Variable(column, categories=categories, named=named) if len(categories) > 1 else "constant"


def _refuse_clashes(table: Table, settings: AnalysisSettings, target: str, keys: set[str]) -> None:
    """Refuse options that give one column two parts."""
    asked, known, late = (
        list(map(table.find, names)) for names in (settings.predictors, settings.known, settings.delays)
    )
    if target in known:
        fix = f"If it is published late, add {typed('delay', f'{target}=1')}"
        raise InputError(f"{target!r} is the target, so it cannot be known in advance. {fix}")
    if target in map(table.find, settings.ignore):
        raise InputError(f"{target!r} is the target, so it cannot be ignored. Leave that option out.")
    declared = list(map(table.find, settings.baselines))
    for column in (*asked, *known, *late, *declared):
        if column in keys or (column == target and (not settings.time or column in declared)):
            raise InputError(f"{column!r} is the target, time or group, so it cannot be a predictor.")
    for column in (table.find(name) for name, _ in settings.given_forecasts):
        if column in (*known, *late) and column not in asked:
            raise InputError(
                f"{column!r} is a forecast of its own row's target, so it takes neither --known nor --delay. Leave "
                "that out, or move its values to the rows that they forecast."
            )
    if settings.forecasts and len(settings.chosen_horizons) > 1:
        raise InputError(
            "A --forecast column was made at one horizon, and at a longer one it would look ahead. Give that "
            "--horizon alone, and run each other horizon with its own column."
        )
    for columns, texts, what in ((late, settings.delay, "delays"), (declared, settings.categories, "baselines")):
        if len(set(columns)) < len(set(texts)):
            raise InputError(f"A column is given two {what}. Keep one of them.")


def _one_row_a_date(table: Table, column: str, group: str) -> bool:
    keys = zip(*(table.columns[name] for name in (column, group) if name), strict=True)
    return len(set(keys)) == len(table.rows)


def _usable(table: Table, settings: AnalysisSettings, target: str, time: str, group: str) -> list[Variable]:
    """The named predictors, or all usable columns."""
    added = [table.find(name) for name in (*settings.known, *settings.delays, *settings.baselines)]
    asked = [table.find(name) for name in settings.predictors]
    unwanted = {target, time, group, *map(table.find, settings.ignore)}
    others = [*settings.values("weights"), *(name for name, _ in settings.given_forecasts)]
    unwanted |= set(map(table.find, others)) - {*asked, *added}
    filtered = {column for name in settings.dialect.filters for column in table.matches(name)}
    unwanted |= {column for column in filtered - {*asked, *added} if len(set(table.columns[column])) == 1}
    named = set(map(table.find, settings.named_predictors))
    variables = []
    unusable = [
        f"{column!r} (--ignore)" for column in dict.fromkeys(map(table.find, settings.ignore)) if column in named
    ]
    for column in dict.fromkeys([*(asked or table.columns), *added]):
        if column in unwanted:
            continue
        label = "" if column in named else _not_a_predictor(table, column, group, series=bool(time))
        outcome = label or _examine(table, column, settings, named=column in named)
        if isinstance(outcome, Variable):
            variables.append(outcome)
        elif column in named:
            example = next((f" such as {cell!r}" for cell in table.labels(column) if cell), "")
            fix = f"For a dummy each, add {typed('category', column)}" if outcome.startswith("text") else "Correct it,"
            problem = f"the predictor {column!r} cannot be used ({outcome}{example})"
            raise InputError(f"{table.name}: {problem}. {fix} or, to do without it, {typed('ignore', column)}")
        else:
            unusable.append(f"{column!r} ({outcome})")
            if outcome == "dates" and not time and _one_row_a_date(table, column, group):
                table.notes.append(
                    f"{WARNING}{column!r} gives each row its date, but the rows are taken in no order, so these are no "
                    f"forecasts. For forecasts, add {typed('time', column)}; if not, add {typed('ignore', column)}"
                )
    if unusable:
        many = any("(text with" in entry for entry in unusable)
        table.notes.append(f"Columns ignored: {some(unusable)}." + " --category turns such text into dummies." * many)
    return variables


def choose_variables(table: Table, settings: AnalysisSettings, target: str, time: str, group: str) -> list[Variable]:
    """Choose the target and then the predictors. `time` and `group` are the columns of those, or empty."""
    _refuse_clashes(table, settings, target, {time, group})
    variables = {variable.column: variable for variable in _usable(table, settings, target, time, group)}
    variables = {target: Variable(target, named=True), **variables}
    ignored = set(map(table.find, settings.ignore))
    for column in {*map(table.find, settings.known)} - ignored:
        variables[column] = replace(variables[column], known=True)
    for name, periods in settings.delays.items():
        if (column := table.find(name)) not in ignored:
            if variables[column].known and periods:
                raise InputError(f"{column!r} cannot be both known in advance and published late. Keep one of the two.")
            variables[column] = replace(variables[column], delay=periods)
    if variables[target].delay and (alone := settings.univariate_methods):
        raise InputError(f"{alone[0]} needs the target's latest value, so it takes no --delay. Choose other methods.")
    for name, kind in settings.transforms:
        if (column := table.find(name)) in ignored:
            continue
        if column not in variables or variables[column].categories:
            raise InputError(
                f"{column!r} is not the target or a numeric predictor in use, so it cannot take a transform."
            )
        variables[column] = replace(variables[column], transforms=(*variables[column].transforms, kind))
    return list(variables.values())
