"""One method's quantiles for new rows or the coming periods."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from quantavg.analysis.adjusting import Adjuster, Forecasts, with_given
from quantavg.analysis.arranging import TableSource, read_own_table
from quantavg.analysis.candidates import Candidates, Choice
from quantavg.analysis.features import Features, with_dummies
from quantavg.analysis.limits import check_size, tail_warnings
from quantavg.analysis.losses import column_notes, late_columns, training_losses
from quantavg.analysis.reading import given_forecasts, transformed
from quantavg.analysis.series import Timeline
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.track_record import adjustment_notes, earlier_errors, held_out_errors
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


def _quantiles(
    settings: AnalysisSettings, sample: Sample, *, given: Floats, errors: Floats | None, horizon: int = 1
) -> pd.DataFrame:
    """`given` are the user's own forecasts of the new rows, and `errors` what calibration and COMBINED go by."""
    quantiles, methods = settings.chosen_quantiles, settings.methods_at(horizon)
    values, shortfalls = np.full((2, len(methods), len(quantiles), len(sample.X_new)), np.nan)
    for m, method in enumerate(methods):
        fits = rearranged(fit_method(method, sample, quantiles=quantiles, seed=settings.seed))
        if settings.shortfall:
            fits = with_shortfall(method, fits, seed=settings.seed)
            shortfalls[m] = [fit.shortfall + sample.effects for (fit,) in fits]
        values[m] = [fit.predictions + sample.effects for (fit,) in fits]
    made = with_given(Forecasts(values, shortfalls), given, settings)
    if errors is not None:
        made = Adjuster(settings)(made, errors)
    own = -1 if settings.combined else 0
    columns = {f"q{number(quantile)}": made.values[own, q] for q, quantile in enumerate(quantiles)}
    if settings.shortfall:
        columns |= {f"es{number(quantile)}": made.shortfalls[own, q] for q, quantile in enumerate(quantiles)}
    return pd.DataFrame(columns)


def _check_sample(settings: AnalysisSettings, sample: Sample, account: _Account, horizon: int = 1) -> None:
    n, p = sample.X.shape
    check_size(settings, n=n, p=p, samples=1)
    warnings = tail_warnings(settings, n=n, p=p, overlap=horizon if settings.aggregate else 1)
    account.notes += [warning for warning in warnings if warning not in account.notes]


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


def _check_given(features: Features, given: Floats, where: str) -> None:
    """COMBINED needs the user's own forecasts of the rows that it predicts."""
    names = [name for name, own in zip(features.observations.forecast_names, given, strict=True) if np.isnan(own).all()]
    if features.settings.combined and names:
        raise InputError(f"COMBINED needs the forecast {some(list(map(repr, names)))} in {where}. Fill it in.")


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
        given = features.given(horizon)
        _check_given(features, given[:, rows], f"the row of {labels[origin + horizon]}, with an empty target")
        errors = earlier_errors(features, windows, origin) if settings.adjusted else None
        account.notes += adjustment_notes(features, errors, f"Horizon {horizon}: ")
        parts = []
        for choice, served in _passes(candidates, candidates.X[rows], choose):
            sample = windows.sample_at(choice, origin, rows[served])
            _check_sample(settings, sample, account, horizon)
            part = _quantiles(settings, sample, given=given[:, rows[served]], errors=errors, horizon=horizon)
            parts.append(part.set_axis(rows[served]))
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


def _read_new(features: Features, new: TableSource, account: _Account) -> tuple[Ints, Floats, Floats]:
    """The rows' numbers, every candidate column, and the user's forecasts. Unused columns need not be there."""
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
    given = np.full((len(order), len(settings.given_forecasts)), np.nan)
    if settings.combined:
        given = given_forecasts(table, settings)
    return np.array(table.rows), np.column_stack(columns), given.T


def _no_prediction(features: Features, rows: Ints, X_new: Floats) -> InputError:
    predictors = features.observations.predictors
    lacking = features.nearest.lacking(X_new)
    named = [variable.column for variable in predictors if variable.named and variable.column in lacking]
    fix = f"Fill it in, or add {typed('ignore', *named)}" if 0 < len(named) < len(predictors) else "Fill it in."
    names = some(list(map(repr, named or lacking)))
    return InputError(f"Nothing can be predicted, since {names} is missing or new: row {some(rows.tolist())}. {fix}")


def _new_rows(features: Features, new: TableSource | None, account: _Account) -> pd.DataFrame:
    observations, candidates, settings = features.observations, features.nearest, features.settings
    empty = np.isnan(observations.y)
    rows, X_new, given = observations.rows[empty], candidates.X[empty], features.given(1)[:, empty]
    if new is not None:
        rows, X_new, given = _read_new(features, new, account)
    if not len(rows):
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {observations.target.column!r} empty in the rows to "
            "predict, or name a --time column to forecast the next period."
        )
    _check_given(features, given, "the rows to predict")
    X_new = candidates.without_unseen(X_new)
    parts: list[pd.DataFrame] = []
    for choice, served in _passes(candidates, X_new, partial(candidates.choose, len(empty), None)):
        X, y = candidates.X[np.ix_(choice.training, choice.columns)], observations.y[choice.training]
        groups = observations.groups[choice.training] if settings.group else None
        sample = Sample(X, y, X_new[np.ix_(served, choice.columns)], np.zeros(served.sum()), groups)
        _check_sample(settings, sample, account)
        errors = held_out_errors(features, sample, choice.training) if settings.adjusted else None
        account.notes += [] if parts else adjustment_notes(features, errors)
        parts.append(
            _quantiles(settings, sample, given=given[:, served], errors=errors).set_axis(np.flatnonzero(served))
        )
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
    if len(features.settings.chosen_methods) > 1 and not features.settings.combined:
        raise InputError(
            "predict uses one method. To weight several, add --method COMBINED; to choose, run `quantavg compare`."
        )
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
