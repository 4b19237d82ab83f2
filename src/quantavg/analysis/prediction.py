"""One method's quantiles for new rows or the coming periods."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from quantavg.analysis.arranging import TableSource, read_own_table
from quantavg.analysis.candidates import Candidates, Choice
from quantavg.analysis.features import Features, with_dummies
from quantavg.analysis.limits import check_size
from quantavg.analysis.losses import column_notes, late_columns, training_losses
from quantavg.analysis.reading import transformed
from quantavg.analysis.series import Timeline
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.windows import OwnWindows, known_periods, own_windows
from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import InputError, typed
from quantavg.evaluation.fitting import fit_method, rearranged, with_shortfall
from quantavg.evaluation.protocols import Sample
from quantavg.results.cells import number
from quantavg.tables.cell_kinds import matching_rows
from quantavg.tables.options import some


@dataclass
class _Account:
    """What the fits of a prediction did."""

    notes: list[str] = field(default_factory=list)
    left_out: list[frozenset[str]] = field(default_factory=list)  # for each fit


def _quantiles(settings: AnalysisSettings, sample: Sample, horizon: int = 1) -> pd.DataFrame:
    (method,) = settings.methods_at(horizon)
    n, p = sample.X.shape
    check_size(settings, n=n, p=p, samples=1)
    fits = rearranged(fit_method(method, sample, quantiles=settings.chosen_quantiles, seed=settings.seed))
    values = {f"q{number(fit.quantile or 0)}": fit.predictions + sample.effects for (fit,) in fits}
    if settings.shortfall:
        tails = with_shortfall(method, fits, seed=settings.seed)
        values |= {f"es{number(fit.quantile or 0)}": np.asarray(fit.shortfall) + sample.effects for (fit,) in tails}
    return pd.DataFrame(values)


def _passes(
    candidates: Candidates, X_new: Floats, choose: Callable[[Collection[str]], Choice]
) -> Iterator[tuple[Choice, Mask]]:
    """The fits that the rows need: one with every column that is affordable, and one for the rows that lack some."""
    named = [term.variable.named for term in candidates.terms]
    waiting = ~np.isnan(X_new[:, named].sum(axis=1))
    choice = choose(())
    served = waiting & ~np.isnan(X_new[:, choice.columns].sum(axis=1))
    if served.any():
        yield choice, served
    if (waiting := waiting & ~served).any() and len((choice := choose(candidates.lacking(X_new[waiting]))).columns):
        yield choice, waiting


def _whole_window(windows: OwnWindows, origin: int, without: Collection[str], file: str) -> Choice:
    """If holes leave too few periods for the window, the columns that have them make way."""
    least = 2 if windows.expanding else windows.window
    choice = windows.choice(origin, without)
    if known_periods(choice, origin) < least:
        choice = windows.choice(origin, {*without, *windows.candidates.optional})
    if (usable := known_periods(choice, origin)) < least:
        need = f"a horizon of {windows.horizon}" if windows.expanding else f"a window of {windows.window}"
        raise InputError(f"{file} has too few rows for {need}: {usable} periods are usable.")
    return choice


def _no_forecast(features: Features, horizon: int, origin: int, X_new: Floats) -> InputError:
    """Why none of the origin's rows has all that was asked for."""
    observations, candidates = features.observations, features.horizons[horizon]
    labels, target = dict(observations.labels), observations.target
    lacking = candidates.lacking(X_new)
    start = f"Nothing can be predicted from {labels[origin]}, the latest period that has {target.column!r}"
    named = [variable for variable in observations.predictors if variable.named and variable.column in lacking]
    if target.column in lacking:
        fixes = ["Fill that in"] + ["lower --lags"] * ((features.settings.lags or 1) > 1)
        fixes += ["leave out --volatility"] * features.settings.volatility
        return InputError(f"{start}: a value just before it is needed too, and is missing. {', or '.join(fixes)}.")
    ignore = typed("ignore", *(variable.column for variable in named))
    if known := [repr(variable.column) for variable in named if variable.known]:
        need = f"{some(known)} is known in advance, and needs a value up to {labels[origin + horizon]}"
        return InputError(f"{start}: {need}. Add that in a row without a target, or add {ignore}")
    problem = f"a value of {some([repr(variable.column) for variable in named])} is missing"
    return InputError("\n".join([f"{start}: {problem}. To do without, add {ignore}", *late_columns(features)]))


def _coming_periods(features: Features, account: _Account) -> Iterator[pd.DataFrame]:
    """Forecast from the latest period that has the target. Later rows may hold what is known in advance."""
    observations, settings = features.observations, features.settings
    labels, names = dict(observations.labels), np.array(observations.group_names, object)
    origin = int(observations.periods[observations.reported][-1])
    rows = np.flatnonzero(observations.periods == origin)
    if settings.group and (absent := np.delete(names, observations.groups[rows]).tolist()):
        account.notes.append(f"No prediction for the groups without a row in {labels[origin]}: {some(absent)}.")
    for horizon, candidates in features.horizons.items():
        windows = replace(own_windows(features, horizon), expanding=settings.expanding or not settings.window)
        choose = partial(_whole_window, windows, origin, file=observations.file)
        parts = []
        for choice, served in _passes(candidates, candidates.X[rows], choose):
            sample = windows.sample_at(choice, origin, rows[served])
            parts.append(_quantiles(settings, sample, horizon).set_axis(rows[served]))
            account.left_out.append(choice.left_out)
            span = " to ".join(
                labels[period] for period in windows.periods[windows.training_rows(choice, origin)][[0, -1]]
            )
            which = "all there are; --window N keeps the latest" if windows.expanding else "the window"
            account.notes.append(
                f"Horizon {horizon}: trained on {len(sample.y):,} rows, with targets from {span} ({which})."
            )
        if not parts:
            raise _no_forecast(features, horizon, origin, candidates.X[rows])
        keys = pd.DataFrame({observations.time_heading: labels[origin + horizon]}, rows)
        if settings.group:
            keys[observations.group_heading] = names[observations.groups[rows]].tolist()
        if len(settings.chosen_horizons) > 1:
            keys["horizon"] = horizon
        yield _joined(keys, parts, observations.rows[rows], account)


def _joined(keys: pd.DataFrame, parts: list[pd.DataFrame], rows: Ints, account: _Account) -> pd.DataFrame:
    """`rows` are the keys' numbers in the file."""
    values = pd.concat(parts).reindex(keys.index)
    if blank := [f"row {row}" for row in rows[values.iloc[:, 0].isna()]]:
        account.notes.append(f"No prediction where a predictor is missing: {some(blank)}.")
    return pd.concat([keys, values], axis=1)


def _read_new(features: Features, new: TableSource, account: _Account) -> tuple[Ints, Floats]:
    """The rows' numbers and every candidate column. One that no fit uses need not be there."""
    settings, candidates = features.settings, features.nearest
    used = {candidates.terms[j].variable.column for j in candidates.overall().columns}
    table = read_own_table(new, replace(settings, where=()), sorted(used))
    for name, values in settings.dialect.filters.items():
        if table.matches(name):
            table = table.take(matching_rows(table.columns[table.find(name)], name, values, table.name))
    order = np.arange(len(table.rows))
    columns = []
    for variable in features.observations.predictors:
        cells = np.full(len(order), np.nan)
        if variable.column in used:
            if not table.matches(variable.column):
                table.hints.append(f"To do without it, add {typed('ignore', variable.column)}")
            cells = transformed(table, variable, Timeline(order, order))
        columns += [column for _, column in with_dummies(cells, variable)]
    account.notes += table.notes
    return np.array(table.rows), np.column_stack(columns)


def _no_prediction(features: Features, rows: Ints, X_new: Floats) -> InputError:
    predictors = features.observations.predictors
    lacking = features.nearest.lacking(X_new)
    named = [variable.column for variable in predictors if variable.named and variable.column in lacking]
    fix = f"Fill it in, or add {typed('ignore', *named)}" if 0 < len(named) < len(predictors) else "Fill it in."
    names = some(list(map(repr, named or lacking)))
    return InputError(f"Nothing can be predicted, since {names} is missing or new: row {some(rows.tolist())}. {fix}")


def _new_rows(features: Features, new: TableSource | None, account: _Account) -> pd.DataFrame:
    observations, candidates = features.observations, features.nearest
    empty = np.isnan(observations.y)
    rows, X_new = (observations.rows[empty], candidates.X[empty]) if new is None else _read_new(features, new, account)
    if not len(rows):
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {observations.target.column!r} empty in the rows to "
            "predict, or name a --time column to forecast the next period."
        )
    X_new = candidates.without_unseen(X_new)
    parts = []
    for choice, served in _passes(candidates, X_new, partial(candidates.choose, len(empty), None)):
        X, y = candidates.X[np.ix_(choice.training, choice.columns)], observations.y[choice.training]
        sample = Sample(X, y, X_new[np.ix_(served, choice.columns)], np.zeros(served.sum()))
        parts.append(_quantiles(features.settings, sample).set_axis(np.flatnonzero(served)))
        account.left_out.append(choice.left_out)
        if len(parts) == 1:
            account.notes.append(f"Trained on all {len(y):,} complete rows.")
        else:
            without = some(sorted(map(repr, choice.left_out)))
            account.notes.append(f"Predicted without {without}: row {some(rows[served].tolist())}.")
    if not parts:
        raise _no_prediction(features, rows, X_new)
    return _joined(pd.DataFrame({"row": rows}), parts, rows, account)


def run_prediction(features: Features, new: TableSource | None) -> tuple[pd.DataFrame, list[str]]:
    """One row for each new row, or for each horizon and group, with a column for each quantile; and all the notes."""
    if len(features.settings.chosen_methods) > 1:
        raise InputError("predict uses one method. To choose among several, run `quantavg compare`.")
    if features.settings.time and new is not None:
        raise InputError("With --time the next period is forecast. Add the newest rows to the file, not to --new.")
    account = _Account()
    if features.settings.time:
        frame = pd.concat(list(_coming_periods(features, account)), ignore_index=True)
    else:
        frame = _new_rows(features, new, account)
    always, sometimes = frozenset.intersection(*account.left_out), frozenset.union(*account.left_out)
    columns = column_notes(features.observations, always, sometimes)
    return frame, [
        *features.observations.notes,
        *columns,
        *late_columns(features),
        *training_losses(features),
        *account.notes,
    ]
