"""One method's quantiles for new rows or the coming periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from quantavg.analysis.features import Features, with_dummies
from quantavg.analysis.limits import check_size
from quantavg.analysis.reading import TableSource, read_own_table, variable_values
from quantavg.analysis.series import Timeline
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.windows import own_windows
from quantavg.arrays import Floats, Mask
from quantavg.errors import InputError
from quantavg.evaluation.fitting import fit_method, rearranged, with_shortfall
from quantavg.evaluation.protocols import Sample
from quantavg.results.cells import number
from quantavg.tables.options import some


def _columns(settings: AnalysisSettings, sample: Sample, complete: Mask, horizon: int = 1) -> dict[str, Floats]:
    """The predictions for the `complete` rows, and NaN for the others."""
    (method,) = settings.methods_at(horizon)
    n, p = sample.X.shape
    check_size(settings, n=n, p=p, samples=1)
    fits = rearranged(fit_method(method, sample, quantiles=settings.chosen_quantiles, seed=settings.seed))
    values = {f"q{number(fit.quantile or 0)}": fit.predictions for (fit,) in fits}
    if settings.shortfall:
        tails = with_shortfall(method, fits, seed=settings.seed)
        values |= {f"es{number(fit.quantile or 0)}": np.asarray(fit.shortfall) for (fit,) in tails}
    columns = {name: np.full(len(complete), np.nan) for name in values}
    for name, column in columns.items():
        column[complete] = values[name] + sample.effects
    return columns


def _complete(features: Features, X_new: Floats, rows: list[int], notes: list[str]) -> Mask:
    complete = np.isnan(X_new).sum(axis=1) == 0
    labels = np.array([f"row {row}" for row in rows])
    if not complete.any():
        name = features.names[np.isnan(X_new).sum(axis=0).argmax()]
        where = some(labels.tolist())
        raise InputError(f"Nothing can be predicted, since {name!r} is missing: {where}. Fill it in, or --ignore it.")
    if not complete.all():
        notes.append(f"No prediction where a predictor is missing: {some(labels[~complete].tolist())}.")
    return complete


def _coming_periods(features: Features, notes: list[str]) -> Iterator[pd.DataFrame]:
    """Forecast from the latest period that has a target. Later rows may be blank placeholders."""
    observations, settings = features.observations, features.settings
    labels = dict(observations.labels)
    names = np.array(observations.group_names, object)
    origin = int(observations.periods[~np.isnan(observations.y)][-1])
    rows = np.flatnonzero(observations.periods == origin)
    groups = observations.groups[rows]
    complete = _complete(features, features.X[rows], observations.rows[rows].tolist(), notes)
    if settings.group and (absent := np.delete(names, groups).tolist()):
        notes.append(f"No prediction for the groups without a row in {labels[origin]}: {some(absent)}.")
    for horizon in settings.chosen_horizons:
        windows = replace(own_windows(features, horizon), expanding=settings.expanding or not settings.window)
        if (usable := len(windows.distinct)) < (2 if windows.expanding else windows.window):
            window = f"a window of {settings.window}" if settings.window else f"a horizon of {horizon}"
            raise InputError(f"{observations.file} has too few rows for {window}: {usable} periods are usable.")
        sample = windows.sample_at(origin, features.X[rows[complete]], np.zeros(complete.sum()), groups[complete])
        span = " to ".join(labels[period] for period in windows.periods[windows.training_rows(origin)][[0, -1]])
        which = "all there are; --window N keeps the latest" if windows.expanding else "the window"
        notes.append(f"Horizon {horizon}: trained on {len(sample.y):,} rows, with targets from {span} ({which}).")
        keys = pd.DataFrame({observations.time_heading: labels[origin + horizon]}, rows)
        if settings.group:
            keys[observations.group_heading] = names[groups].tolist()
        if len(settings.chosen_horizons) > 1:
            keys["horizon"] = horizon
        yield keys.assign(**_columns(settings, sample, complete, horizon))


def _new_rows(features: Features, new: TableSource | None, notes: list[str]) -> pd.DataFrame:
    observations, predictors = features.observations, features.observations.predictors
    empty = np.isnan(observations.y)
    rows = observations.rows[empty].tolist()
    X_new = features.X[empty]
    if new is not None:
        table = read_own_table(new, features.settings, [predictor.column for predictor in predictors])
        rows = table.rows
        order = np.arange(len(table.rows))
        values = [variable_values(table, predictor, order, Timeline(order, order)) for predictor in predictors]
        X_new = with_dummies(np.column_stack(values), predictors)[0]
        notes += table.notes
    elif not rows:
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {observations.target.column!r} empty in the rows to "
            "predict, or name a --time column to forecast the next period."
        )
    complete = _complete(features, X_new, rows, notes)
    known = features.complete()
    notes.append(f"Trained on all {known.sum():,} complete rows.")
    sample = Sample(features.X[known], observations.y[known], X_new[complete], np.zeros(complete.sum()))
    return pd.DataFrame({"row": rows, **_columns(features.settings, sample, complete)})


def run_prediction(features: Features, new: TableSource | None) -> tuple[pd.DataFrame, list[str]]:
    """One row for each new row, or for each horizon and group, with a column for each quantile; and notes."""
    notes: list[str] = []
    if len(features.settings.chosen_methods) > 1:
        raise InputError("predict uses one method. To choose among several, run `quantavg compare`.")
    if not features.settings.time:
        return _new_rows(features, new, notes), notes
    if new is not None:
        raise InputError("With --time the next period is forecast. Add the newest rows to the file, not to --new.")
    return pd.concat(list(_coming_periods(features, notes)), ignore_index=True), notes
