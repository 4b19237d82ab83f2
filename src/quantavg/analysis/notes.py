"""Notes on the rows and columns that an analysis left out."""

import calendar
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

import numpy as np
import pandas as pd

from quantavg.analysis.backtest.splitters import RollingOrigins, predicted_rows, splitter_of, unseen_rows
from quantavg.analysis.data.column_selection import MOST_LOST, DesignMatrix
from quantavg.analysis.data.features import Features
from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.limits import calibration_warnings, size_warnings
from quantavg.arrays import Ints, distinct, effective_rows
from quantavg.errors import WARNING, plural, typed
from quantavg.evaluation.designs import Design
from quantavg.readers.options import some

FEWEST_DAYS = 20  # among fewer, a weekday may be absent by chance


def _holes(observations: Observations, variables: list[Variable]) -> Iterator[str]:
    holes = {variable.column: variable.holes for variable in variables}
    holes[observations.group_heading] = tuple(np.flatnonzero(observations.groups < 0))
    counts = Counter({name: len(rows) for name, rows in holes.items()})
    where = ", ".join(f"{name!r} ({count})" for name, count in counts.most_common(5) if count)
    if rows := sorted(observations.rows[list(set().union(*holes.values()))].tolist()):
        yield f"{plural(len(rows), 'row')} dropped for missing values in {where}: row {some(rows)}."


def column_notes(observations: Observations, always: Collection[str], sometimes: Collection[str]) -> Iterator[str]:
    """Name the columns left out of all fits or of some, the dummies, and the rows dropped for missing values."""
    used = [variable for variable in observations.predictors if variable.column not in always]
    if dummies := [f"{v.column!r} (against {v.categories[0]!r})" for v in used if v.categories]:
        yield f"Columns turned into dummies: {some(dummies)}."
    gone = [v.column for v in observations.predictors if v.column in always or v.column in sometimes]
    if names := [repr(name) if name in always else f"{name!r} (at times)" for name in gone]:
        yield f"Left out for missing values: {some(names)}. A column that is named with --predictor is kept."
    yield from _holes(observations, [*(v for v in used if v.column not in sometimes), observations.target])


def predictors_note(features: Features, fits: Iterable[Ints], horizon: int) -> str:
    """List the columns of the table that the fits use. Each fit is given by its columns of the design matrix."""
    if not features.settings.uses_predictors:
        return "Predictors: none of the table's other columns."
    matrix, target = features.horizons[horizon], features.observations.target.column
    used = matrix.variables(distinct(np.concatenate(list(fits))))
    names = [repr(name) for name in used if name != target]
    own_past = ["the target's own past"] if target in used else []
    return f"Predictors: {', '.join([*names, *own_past])}."


def late_columns(features: Features) -> Iterator[str]:
    """Advice where the target ends before other columns, or some end shortly before it, as if published late."""
    if not features.settings.time:
        return
    observations = features.observations
    target, span = observations.target, np.ptp(observations.periods)
    behind = {
        variable: observations.origin - observations.periods[~np.isnan(values)].max(initial=0)
        for values, variable in zip(observations.values.T, observations.predictors, strict=True)
        if not variable.known
    }
    further = {variable.column: -late for variable, late in behind.items() if late < 0}
    if further and not features.settings.univariate_methods:
        option = typed("delay", f"{target.column}={min(further.values()) + target.delay}")
        yield f"The target ends before {some(list(map(repr, further)))}. If it is published late, add {option}"
    if delays := {v.column: late for v, late in behind.items() if v.delay < late <= MOST_LOST * span}:
        options = typed("delay", *(f"{name}={late}" for name, late in delays.items()))
        yield f"The target runs further than {some(list(map(repr, delays)))}. If published late, add {options}"


def _share_lost(features: Features, matrix: DesignMatrix, used: Ints, *, rows_to_predict: bool) -> Iterator[str]:
    """Say if over a tenth of the rows are lost: in a series, over the span of those `used`, without its first lags."""
    observations = features.observations
    has_target = ~np.isnan(matrix.y)
    counted = has_target if rows_to_predict else np.ones(len(has_target), bool)
    if features.settings.time:
        whole = [observations.target, *(v for v in observations.predictors if v.named and not v.holes)]
        lagged = ~np.any([matrix.gaps[variable.column] for variable in whole], axis=0)
        begun = pd.Series(lagged).groupby(observations.groups).cummax()
        unended = pd.Series(has_target)[::-1].groupby(observations.groups[::-1]).cummax()[::-1]
        counted = begun.to_numpy() & unended.to_numpy() & (observations.periods >= observations.periods[used].min())
    lost = counted & ~(matrix.required & has_target)
    if lost.sum() > MOST_LOST * counted.sum():
        variables = [v for v in (*observations.predictors, observations.target) if v.named and v.holes]
        names = [repr(v.column) for v in variables if v is observations.target or (matrix.gaps[v.column] & lost).any()]
        gaps = pd.Series(observations.own_periods)[counted].groupby(observations.groups[counted]).diff().max() > 1
        causes = [f"Missing values in {some(names)}"] * bool(names)
        causes += ["dates without a row"] * bool(features.settings.time and (gaps or not names))
        cause = " and ".join(causes) or "Rows without a group"
        yield (
            f"{cause[0].upper()}{cause[1:]} cost {lost.sum():,} of the {counted.sum():,} rows "
            f"({lost.sum() / counted.sum():.0%}). The result holds for the others."
        )


def _weekdays(observations: Observations, periods: Ints) -> set[int]:
    labels = dict(observations.labels)
    days = np.array([labels[period][:10] for period in distinct(periods).tolist()], "datetime64[D]")
    return set(((days.astype(np.int64) + 3) % 7).tolist())


def _left_behind(features: Features, rows: Ints, verb: str) -> Iterator[str]:
    """Name the groups and the weekdays that none of these rows has."""
    observations = features.observations
    if observations.group_names and (absent := np.delete(observations.group_names, observations.groups[rows]).tolist()):
        count = len(observations.group_names)
        yield f"Only {count - len(absent)} of the {count} groups are {verb}. Missing: {some(absent)}."
    periods = distinct(features.later(features.nearest.horizon)[rows])
    if observations.daily and len(periods) >= FEWEST_DAYS:
        reported = observations.periods[observations.reported]
        span = reported[(reported >= periods[0]) & (reported <= periods[-1])]
        if absent := sorted(_weekdays(observations, span) - _weekdays(observations, periods)):
            yield f"No {' or '.join(calendar.day_name[day] for day in absent)} is {verb}, though the data has them."


def _forecast_notes(features: Features, design: Design) -> Iterator[str]:
    """Say in which units the user's own forecasts are scored, and how many rows lack one."""
    observations, protocol = features.observations, splitter_of(design)
    if not observations.forecast_names:
        return
    if (ahead := features.nearest.horizon + observations.target.delay) > 1:
        yield f"A --forecast column must have been made from the target's values up to {ahead} periods before its row."
    if observations.target.transforms or features.settings.aggregate:
        over = f", as a {features.settings.aggregate} up to its row" if features.settings.aggregate else ""
        yield f"A --forecast column is scored as it stands, so it must forecast the {observations.target.name}{over}."
    rows = distinct(np.concatenate(predicted_rows(protocol)))
    if isinstance(protocol, RollingOrigins):
        rows = rows[np.isin(protocol.periods[rows], protocol.scored)]
    if lacking := np.isnan(features.given(features.nearest.horizon or 1)[:, rows]).any(axis=0).sum():
        yield f"{lacking:,} of {len(rows):,} rows lack a value in a --forecast column, and no method is scored on them."


def _units(features: Features) -> Iterator[str]:
    if (target := features.observations.target).transforms and not features.settings.time:
        yield f"Scores are in units of the {target.name}. predict --levels answers in those of {target.column!r}."


def compared_predictors(features: Features, design: Design) -> str:
    """List the columns that any fit of a comparison uses."""
    protocol = splitter_of(design)
    return predictors_note(features, (protocol.choice_of(t).columns for t in protocol.tasks), min(features.horizons))


def comparison_notes(features: Features, designs: list[Design]) -> list[str]:
    """All that reading the table and choosing the columns left out or assumed."""
    protocols = [splitter_of(design) for design in designs]
    left_out = {protocol.choice_of(task).left_out for protocol in protocols for task in protocol.tasks}
    notes = column_notes(features.observations, frozenset.intersection(*left_out), frozenset.union(*left_out))
    n, p = designs[0].shape
    weights = protocols[0].sample(protocols[0].tasks[-1]).weights
    n = n if weights is None else effective_rows(weights)
    errors, overlap = n, 1
    if isinstance(last := protocols[-1], RollingOrigins):  # those that the middle forecast has
        periods = last.periods[np.concatenate(predicted_rows(last))]
        errors = int((periods <= np.median(last.scored) - last.horizon).sum())
        overlap = last.horizon + last.delay
    return [
        *features.observations.notes,
        *notes,
        compared_predictors(features, designs[0]),
        *_units(features),
        *late_columns(features),
        *_forecast_notes(features, designs[0]),
        *size_warnings(features.settings, n=n, p=p),
        *calibration_warnings(features.settings, errors=errors, overlap=overlap),
    ]


def omission_notes(features: Features, design: Design) -> list[str]:
    """Lines for a comparison's conclusion, where much of the table plays no part in it."""
    protocol, matrix = splitter_of(design), features.nearest
    rows = np.concatenate(predicted_rows(protocol)) if features.settings.time else protocol.choice_of(0).training
    lines = [*_share_lost(features, matrix, rows, rows_to_predict=False), *_left_behind(features, rows, "scored")]
    if (unseen := unseen_rows(features, design)).any():
        lines.append(
            f"{WARNING}{unseen.sum():,} of {len(unseen):,} predictions are empty and not scored, since no training row "
            "of their fit has their category."
        )
    return lines


def training_notes(features: Features, left_out: list[frozenset[str]], trained: Ints) -> list[str]:
    """All that a prediction left out or assumed. Its fits go without those columns, and the first is `trained` so."""
    columns = column_notes(features.observations, frozenset.intersection(*left_out), frozenset.union(*left_out))
    matrix = features.nearest
    rows = np.flatnonzero(matrix.required & ~np.isnan(matrix.y))
    lost = *_share_lost(features, matrix, trained, rows_to_predict=True), *_left_behind(features, rows, "trained on")
    return [*features.observations.notes, *columns, *late_columns(features), *(WARNING + text for text in lost)]
