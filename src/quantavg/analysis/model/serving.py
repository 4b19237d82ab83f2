"""Which fit serves each row to predict, and what puts its answer in doubt. No row depends on another."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from quantavg.analysis.data.column_selection import ColumnChoice
from quantavg.analysis.data.features import Features
from quantavg.analysis.limits import check_size
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.analysis.model.training import Training
from quantavg.arrays import Floats, Ints
from quantavg.errors import WARNING, InputError
from quantavg.readers.options import some

FAR = 2  # times the training range, beyond its ends. Returns with heavy tails all but never go so far.


@dataclass
class Log:
    """The notes of a prediction, and the columns that its main fits left out."""

    notes: list[str] = field(default_factory=list)
    left_out: list[frozenset[str]] = field(default_factory=list)

    def add(self, *notes: str) -> None:
        """Keep the notes that are new."""
        self.notes += [note for note in dict.fromkeys(notes) if note not in self.notes]


class Served(NamedTuple):
    """Some of the rows to predict, with the fit that serves them."""

    fitted: FittedMethods
    rows: Ints  # among those to predict
    X: Floats  # in the fit's columns


def _far_warnings(part: Served, names: Sequence[str]) -> Iterator[str]:
    """Name the values that lie far outside the training rows'."""
    low, high = part.fitted.sample.X.min(axis=0), part.fitted.sample.X.max(axis=0)
    far = np.maximum(part.X - high, low - part.X) > FAR * (high - low)
    for j in np.flatnonzero(far.any(axis=0))[:5] if part.fitted.settings.uses_predictors else ():
        rows = np.flatnonzero(far[:, j])
        yield (
            f"{WARNING}{part.fitted.terms[j]!r} is {part.X[rows[0], j]:.4g}, far outside its training range of "
            f"{low[j]:.4g} to {high[j]:.4g}, for {some([names[row] for row in part.rows[rows]])}. That prediction is "
            "an extrapolation: check the value, or transform or leave out the column."
        )


def _choices(training: Training, horizon: int, X_new: Floats) -> Iterator[tuple[ColumnChoice, Ints]]:
    """The columns for each set of rows: the main fit's, less any unnamed ones that those very rows lack."""
    matrix, main = training.features.horizons[horizon], training.choice(horizon)
    # A category of which the fit has seen one label has no column, but a row must still have that label.
    asked = [j for j, term in enumerate(matrix.terms) if j in main.columns or (term.category and term.variable.named)]
    patterns, which = np.unique(np.isnan(X_new[:, asked]), axis=0, return_inverse=True)
    rows = defaultdict(list)
    for at, pattern in enumerate(patterns):
        lacking = [matrix.terms[j].variable for j in np.array(asked)[pattern]]
        if not any(variable.named for variable in lacking):
            rows[frozenset(variable.column for variable in lacking)].append(at)
    for without, among in rows.items():
        choice = training.choice(horizon, main.left_out | without) if without else main
        if len(choice.columns):
            yield choice, np.flatnonzero(np.isin(which, among))


def _without_unseen(
    training: Training, horizon: int, X_new: Floats, names: Sequence[str], log: Log
) -> tuple[Floats, bool]:
    """Make a variable missing where no training row has its category, since nothing is known of that."""
    matrix, main = training.features.horizons[horizon], training.choice(horizon)
    unseen = matrix.unseen(main, training.rows(horizon, main), X_new) & training.features.settings.uses_predictors
    X_new = X_new.copy()
    for j in np.flatnonzero(unseen.any(axis=0)):
        label, column, rows = matrix.terms[j].category, matrix.terms[j].variable.column, np.flatnonzero(unseen[:, j])
        X_new[rows[:, None], np.array([term.variable.column == column for term in matrix.terms])] = np.nan
        where = some([names[row] for row in rows.tolist()])
        outcome = "there is no prediction" if matrix.terms[j].variable.named else "it counts as missing"
        log.add(f"{WARNING}no training row has {label!r} in {column!r}, so {outcome}: {where}.")
    return X_new, bool(unseen.any())


def serve(training: Training, horizon: int, X_new: Floats, names: Sequence[str], log: Log) -> list[Served]:
    """Find the fit for each row, and log what is in doubt. `names` are what a message calls the rows.

    A row that lacks a named column, or all of them, is not served.
    """
    main = training.choice(horizon)
    X_new, unseen = _without_unseen(training, horizon, X_new, names, log)
    choices = list(_choices(training, horizon, X_new))
    first = training.fitted(horizon, main)
    n, p = first.sample.X.shape
    check_size(training.features.settings, n=n, p=p, samples=len(choices))
    log.left_out.append(main.left_out)
    log.add(*first.notes)
    parts = []
    without: dict[str, list[int]] = defaultdict(list)
    for choice, rows in choices:
        part = Served(training.fitted(horizon, choice), rows, X_new[np.ix_(rows, choice.columns)])
        parts.append(part)
        log.add(*_far_warnings(part, names))
        for column in sorted(choice.left_out - main.left_out):
            without[column] += rows.tolist()
    if not parts and unseen:  # an empty prediction, and no error
        parts = [Served(first, np.arange(0), first.sample.X[:0])]
    for column, among in without.items():
        log.add(f"{WARNING}predicted without {column!r}, which is missing: {some([names[r] for r in sorted(among)])}.")
    return parts


def check_given(features: Features, given: Floats, where: str) -> None:
    """Refuse to combine unless the user's own forecasts are given for the rows to predict."""
    forecasts = zip(features.observations.forecast_names, given, strict=True)
    if features.settings.combined and (names := [repr(name) for name, values in forecasts if np.isnan(values).all()]):
        raise InputError(f"COMBINED needs the forecast {some(names)} in {where}. Fill it in.")
