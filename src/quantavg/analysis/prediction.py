"""One method's quantiles for new rows or the next period."""

import numpy as np
import pandas as pd

from quantavg.analysis.limits import check_size
from quantavg.analysis.predictors import OwnData, read_own_table
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats
from quantavg.errors import InputError
from quantavg.evaluation.fitting import fit_method, rearranged
from quantavg.evaluation.protocols import Sample
from quantavg.files import say
from quantavg.results.cells import number
from quantavg.tables.options import some

NewRows = tuple[str, list[str], Floats]  # what labels the rows, their labels, and their predictors


def _next_period(own: OwnData) -> NewRows:
    """Forecast from the latest period that has a target. Later rows may be blank placeholders."""
    assert own.calendar is not None
    origin = np.flatnonzero(~np.isnan(own.y))[-1]
    holes = np.flatnonzero(np.isnan(own.latest[origin]))
    if len(holes):
        j = holes[0]
        raise InputError(
            f"{own.table.name}, row {own.rows[origin]}: the forecast needs {own.names[j]!r}, which is missing in "
            "this latest row. Fill it in, or ignore that column."
        )
    ahead = int(own.periods[origin] + own.horizon)
    labels = dict(zip(own.calendar.periods.tolist(), own.calendar.labels, strict=True))
    label = labels.get(ahead) or own.calendar.after(ahead - int(own.periods[-1]))
    return (
        str(own.settings.time) if own.roles["time"].startswith("(column") else own.roles["time"],
        [label],
        own.latest[origin, None],
    )


def _new_rows(own: OwnData, new: str | None) -> NewRows:
    if new:
        table = read_own_table(new, own.settings, [predictor.column for predictor in own.predictors])
        X = own.encode(table)
        for note in table.notes:
            say(note)
        return "row", list(map(str, table.rows)), X
    empty = np.isnan(own.y)
    if not empty.any():
        raise InputError(
            f"There is nothing to predict. Give --new FILE, leave {own.target!r} empty in the rows to predict, "
            "or name a --time column to forecast the next period."
        )
    return "row", list(map(str, own.rows[empty])), own.X[empty]


def run_prediction(settings: AnalysisSettings, *, new: str | None = None) -> pd.DataFrame:
    """One row for each new row or the next period, and one column for each quantile."""
    (method, *others), quantiles = settings.chosen_methods, settings.chosen_quantiles
    if others:
        raise InputError("predict uses one method. To choose among several, run `quantavg compare`.")
    if new and settings.time:
        raise InputError("With --time the next period is forecast. Add the newest rows to the file, not to --new.")
    own = OwnData(settings)
    data = own.data()
    for note in data.about["notes"]:
        say(note)
    heading, labels, X_new = _next_period(own) if settings.time else _new_rows(own, new)
    X, y, _ = data.arrays()
    if window := settings.window:
        if len(y) < window:
            raise InputError(f"{own.table.name} has too few rows for a window of {window}: {len(y)} are usable.")
        X, y = X[-window:], y[-window:]
    check_size((method,), n=len(X), p=X.shape[1], samples=1, quantiles=len(quantiles))

    complete = ~np.isnan(X_new).any(axis=1)
    if not complete.any():
        name = own.names[np.isnan(X_new).sum(axis=0).argmax()]
        raise InputError(
            f"Nothing can be predicted: each lacks a predictor, most often {name!r}. Fill it in, or --ignore it."
        )
    if not complete.all():
        say(f"No prediction where a predictor is missing: row {some(np.array(labels)[~complete].tolist())}.")
    predictions = np.full((len(quantiles), len(labels)), np.nan)
    if complete.any():
        sample = Sample(X, y, X_new[complete], np.zeros(complete.sum()))
        fits = rearranged(fit_method(method, sample, quantiles=quantiles, seed=settings.seed))
        predictions[:, complete] = [row[0].predictions for row in fits]
    return pd.DataFrame(predictions.T, pd.Index(labels, name=heading), [f"q{number(q)}" for q in quantiles])
