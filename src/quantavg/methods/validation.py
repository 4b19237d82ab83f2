"""Checks on data and options, with messages that name the cause."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from numbers import Integral, Real
from typing import Any

import numpy as np

from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError, plural, suggest
from quantavg.extremes import OVERFLOW, extreme_problem, extremes, is_moderate

Seed = int | np.random.Generator | np.random.RandomState | None
Columns = Sequence[int | str]


def check_quantile(quantile: Any) -> float:
    if not isinstance(quantile, float | Real) or not 0 < float(quantile) < 1:
        raise InputError(f"quantile must lie strictly between 0 and 1 (0.5 is the median); got {quantile!r}.")
    return float(quantile)


def check_choice(name: str, value: Any, choices: Sequence[str | None]) -> Any:
    """The value in lower case, if it is one of the choices."""
    chosen = value.lower() if isinstance(value, str) else value
    if not isinstance(chosen, str | None) or chosen not in choices:
        raise InputError(f"{name} cannot be {value!r}. {suggest(value, choices)}")
    return chosen


def check_count(name: str, value: Any, least: int = 1) -> int:
    if not isinstance(value, int | Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")
    return int(value)


def check_penalties(name: str, values: Any) -> Floats:
    """Validate one penalty or several, none negative, and return them as an array."""
    try:
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        array = np.zeros(0)
    if not array.size or not (np.isfinite(array) & (array >= 0)).all():
        raise InputError(f"{name} must be one or more finite numbers, none negative; got {values!r}.")
    return array


def check_weights(values: Any, rows: int) -> Floats:
    """Validate sample weights: one for each row, or one number for all."""
    given = np.asarray(values)
    weights = check_penalties("sample_weight", given)
    if given.ndim and weights.shape != (rows,):
        raise InputError(
            f"sample_weight must hold one number for each of the {rows} rows; its shape is {weights.shape}."
        )
    if not weights.any():
        raise InputError("Every sample_weight is zero. Give some row a weight.")
    if weights.max() > 1e100:  # only their proportions matter, and their squares must not overflow
        weights = weights / weights.max()
    return np.broadcast_to(weights, rows)


def check_finite(values: Floats, name: str, columns: Sequence[str] | None = None) -> None:
    if np.count_nonzero(np.isfinite(values)) == values.size:
        return
    at = np.argwhere(~np.isfinite(values))[0]
    what = "a missing value (NaN)" if np.isnan(values[tuple(at)]) else "infinity"
    raise InputError(f"{name} has {what} in {_place(at, columns)}. Drop or fill that row.")


def _place(at: Sequence[int], columns: Sequence[str] | None) -> str:
    column = f"column {at[1] if columns is None else repr(columns[at[1]])}, " if len(at) > 1 else ""
    return f"{column}row {at[0]} (counting from 0)"


def check_extremes(X: Floats, y: Floats, *, columns: Sequence[str] | None, allowed: float) -> None:
    """Refuse a row that has more than `allowed` values of extreme size, or one that would overflow."""
    if is_moderate(X) and is_moderate(y):
        return
    table = np.column_stack([X, y])
    found = np.column_stack([extremes(column) for column in table.T])
    found &= found.sum(axis=1, keepdims=True) > allowed
    found |= np.abs(table) > OVERFLOW
    if found.any():
        row, j = np.argwhere(found)[0]
        where = f"X, {_place([row, j], columns)}" if j < X.shape[1] else f"y, {_place([row], None)}"
        raise InputError(f"{where}: {extreme_problem(table[row, j])}.")


def check_rows(count: int, least: int, purpose: str) -> None:
    if count < least:
        raise InputError(f"{purpose} needs at least {least} rows; got {plural(count, 'sample')}.")


def column_indices(columns: Any, count: int, names: Sequence[str] | None) -> Ints:
    """Positions of columns given by position or name, in rising order."""
    if isinstance(columns, str) or not isinstance(columns, Iterable):
        raise InputError(f"A set of columns is a list, such as [{columns!r}]; got {columns!r}.")
    found = set()
    for column in columns:
        if isinstance(column, str):
            if names is None:
                raise InputError(f"Column {column!r} is given by name, so X must be a data frame.")
            if column not in names:
                raise InputError(f"X has no column {column!r}. {suggest(column, names)}")
            found.add(list(names).index(column))
        elif isinstance(column, int | Integral) and not isinstance(column, bool) and 0 <= int(column) < count:
            found.add(int(column))
        else:
            raise InputError(f"X has columns 0 to {count - 1}; there is no column {column!r}.")
    return np.array(sorted(found), dtype=np.int64)


def generator(seed: Seed) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):
        return np.random.default_rng(seed.randint(2**31))
    if not isinstance(seed, np.random.Generator | None):
        check_count("random_state", seed, 0)
    return np.random.default_rng(seed)


def make_folds(n: int, count: Any, rng: np.random.Generator | None) -> list[Ints]:
    """Divide the rows into `count` folds, or one a row if there are fewer. Without `rng` they are runs in order."""
    check_rows(n, 2, "Cross-validation")
    rows = np.arange(n) if rng is None else rng.permutation(n)
    folds = min(check_count("cv", count, 2), n)
    size, longer = divmod(n, folds)
    starts = [fold * size + min(fold, longer) for fold in range(folds + 1)]
    return [rows[start:stop] for start, stop in pairwise(starts)]


def without_rows(X: Floats, y: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The training rows of a fold."""
    kept = np.ones(len(y), bool)
    kept[rows] = False
    return X.compress(kept, axis=0), y[kept]
