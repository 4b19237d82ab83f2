"""One method's quantiles for new rows or the coming periods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from quantavg.analysis.limits import check_size
from quantavg.analysis.own_data import OwnData, TableSource, read_own_table
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.study import own_windows
from quantavg.arrays import Floats, Mask
from quantavg.errors import InputError
from quantavg.evaluation.fitting import fit_method, rearranged, with_shortfall
from quantavg.evaluation.protocols import Sample
from quantavg.results.cells import number
from quantavg.tables.data import Data
from quantavg.tables.options import some


def _columns(settings: AnalysisSettings, sample: Sample, complete: Mask, horizon: int = 1) -> dict[str, Floats]:
    """The predictions for the `complete` rows, and NaN for the others."""
    (method,), (n, p) = settings.methods_at(horizon), sample.X.shape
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


def _complete(own: OwnData, X_new: Floats, labels: list[str], notes: list[str]) -> Mask:
    complete = np.isnan(X_new).sum(axis=1) == 0
    if not complete.any():
        name = own.names[np.isnan(X_new).sum(axis=0).argmax()]
        raise InputError(
            f"Nothing can be predicted, since {name!r} is missing: {some(labels)}. Fill it in, or --ignore it."
        )
    if not complete.all():
        notes.append(f"No prediction where a predictor is missing: {some(np.array(labels)[~complete].tolist())}.")
    return complete


def _coming_periods(own: OwnData, data: Data, notes: list[str]) -> Iterator[pd.DataFrame]:
    """Forecast from the latest period that has a target. Later rows may be blank placeholders."""
    settings, origin = own.settings, int(own.periods[~np.isnan(own.y)][-1])
    rows = np.flatnonzero(own.periods == origin)
    complete = _complete(own, own.X[rows], [f"row {row}" for row in own.rows[rows]], notes)
    if absent := [own.group_names[group] for group in np.setdiff1d(np.arange(len(own.group_names)), own.groups[rows])]:
        notes.append(f"No prediction for the groups without a row in {own.labels[origin]}: {some(absent)}.")
    heading = str(settings.time) if own.roles["time"].startswith("(column") else own.roles["time"]
    for horizon in settings.chosen_horizons:
        windows = replace(own_windows(settings, data, horizon), expanding=settings.expanding or not settings.window)
        if len(windows.distinct) < (2 if windows.expanding else windows.window):
            window = f"a window of {settings.window}" if settings.window else f"a horizon of {horizon}"
            raise InputError(
                f"{own.table.name} has too few rows for {window}: {len(windows.distinct)} periods are usable."
            )
        sample = windows.sample_at(origin, own.X[rows[complete]], np.zeros(complete.sum()), own.groups[rows[complete]])
        first, last = (own.labels[period] for period in windows.periods[windows.training_rows(origin)][[0, -1]])
        span = "all there are; --window N keeps the latest" if windows.expanding else "the window"
        notes.append(
            f"Horizon {horizon}: trained on {len(sample.y):,} rows, with targets from {first} to {last} ({span})."
        )
        ahead = origin + horizon
        keys = pd.DataFrame({heading: own.labels.get(ahead) or own.calendar.after(ahead - int(own.periods[-1]))}, rows)
        if settings.group:
            keys[own.roles["group"]] = [own.group_names[group] for group in own.groups[rows]]
        if len(settings.chosen_horizons) > 1:
            keys["horizon"] = horizon
        yield keys.assign(**_columns(settings, sample, complete, horizon))


def _new_rows(own: OwnData, data: Data, new: TableSource | None, notes: list[str]) -> pd.DataFrame:
    empty = np.isnan(own.y)
    rows, X_new = own.rows[empty].tolist(), own.X[empty]
    if new is not None:
        table = read_own_table(new, own.settings, [predictor.column for predictor in own.predictors])
        rows, X_new = table.rows, own.encode(table)
        notes += table.notes
    elif not rows:
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {own.target!r} empty in the rows to predict, "
            "or name a --time column to forecast the next period."
        )
    complete = _complete(own, X_new, [f"row {row}" for row in rows], notes)
    X, y, _ = data.arrays()
    notes.append(f"Trained on all {len(y):,} complete rows.")
    sample = Sample(X, y, X_new[complete], np.zeros(complete.sum()))
    return pd.DataFrame({"row": rows, **_columns(own.settings, sample, complete)})


def run_prediction(own: OwnData, data: Data, new: TableSource | None) -> tuple[pd.DataFrame, list[str]]:
    """One row for each new row, or for each horizon and group, with a column for each quantile; and notes."""
    notes: list[str] = []
    if len(own.settings.chosen_methods) > 1:
        raise InputError("predict uses one method. To choose among several, run `quantavg compare`.")
    if not own.settings.time:
        return _new_rows(own, data, new, notes), notes
    if new is not None:
        raise InputError("With --time the next period is forecast. Add the newest rows to the file, not to --new.")
    return pd.concat(list(_coming_periods(own, data, notes)), ignore_index=True), notes
