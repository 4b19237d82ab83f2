"""A column's categories, their baseline, and the category of each row."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from quantavg.analysis.data.observations import Variable
from quantavg.arrays import Floats
from quantavg.errors import WARNING, InputError, suggest, typed
from quantavg.readers.options import some
from quantavg.readers.table import Table
from quantavg.readers.values.missing_codes import find_codes
from quantavg.readers.values.numerals import PLAIN, TRUTHS


def _places(categories: Sequence[str]) -> Callable[[str], int | None]:
    """A function from a label to its place. Failing an exact match, case and the form of a number do not count."""

    def loosely(label: str) -> str | float:
        return float(label) if PLAIN.fullmatch(label) else TRUTHS.get(label.casefold(), label.casefold())

    exact = {category: at for at, category in enumerate(categories)}
    loose = {loosely(category): at for category, at in exact.items()}
    return lambda label: exact[label] if label in exact else loose.get(loosely(label))


def category_positions(table: Table, variable: Variable) -> Floats:
    """Each row's place among the variable's categories, or NaN."""
    place, positions = _places(variable.categories), np.full(len(table.rows), np.nan)
    for at, label in enumerate(table.labels(variable.column, variable.categories)):
        if label is not None:
            if (position := place(label)) is None:
                problem = f"{label!r} does not occur in the training file. {suggest(label, variable.categories)}"
                raise table.error(table.find(variable.column), at, problem)
            positions[at] = position
    return positions


def column_categories(table: Table, column: str) -> tuple[str, ...]:
    """A column's labels, sorted. In a file, those that differ only in case are one."""
    labels = [label for label in dict.fromkeys(table.labels(column)) if label is not None]
    if table.declared(column) != "category":
        first = {label.casefold(): label for label in reversed(labels)}
        kept = {label: first[label.casefold()] for label in labels}
        if merged := [f"{label!r} as {usual!r}" for label, usual in kept.items() if label != usual]:
            table.notes.append(f"Labels of {column!r} that differ only in case were joined: {some(merged)}.")
        labels = list(first.values())
    if all(map(PLAIN.fullmatch, labels)):
        return tuple(sorted(labels, key=float))
    return tuple(sorted(labels, key=lambda label: (label.casefold(), label)))


def declared_category(table: Table, column: str, baseline: str) -> Variable | str:
    """The column as categories. The baseline comes first."""
    categories = column_categories(table, column)
    variable = Variable(column, categories=categories, named=True)
    if len(categories) < 2:
        return "constant"
    if all(map(PLAIN.fullmatch, categories)):
        for code in find_codes(np.array([float(label) for label in table.labels(column) if label])).codes:
            fix = f"If it means missing, add {typed('missing', f'{code:.12g}')}"
            table.notes.append(
                f"{WARNING}{code:.12g} in {column!r} looks like a code, and was kept as a category. {fix}"
            )
    if not baseline:
        return variable
    at = _places(categories)(baseline)
    if at is None or at not in category_positions(table, variable)[table.training]:
        hint = suggest(baseline, categories) if at is None else "Choose another."
        raise InputError(f"{table.name}: no row to train on has the baseline {baseline!r} in {column!r}. {hint}")
    return replace(variable, categories=(categories[at], *categories[:at], *categories[at + 1 :]))
