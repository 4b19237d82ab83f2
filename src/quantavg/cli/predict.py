"""`quantavg predict`: one method's quantiles for new rows or the next period."""

from argparse import Namespace
from pathlib import Path

import numpy as np

from quantavg.arrays import Floats
from quantavg.datasets.own import OwnData, read_own_table
from quantavg.datasets.table import some
from quantavg.errors import InputError
from quantavg.evaluation.fitting import fit_method, rearranged
from quantavg.evaluation.protocols import Sample
from quantavg.files import say, write
from quantavg.report.cells import number, to_csv
from quantavg.studies.own import check_own_study, check_size, choose_methods, choose_quantiles

NewRows = tuple[str, list[str], Floats]  # what labels the rows, their labels, and their predictors


def _next_period(own: OwnData) -> NewRows:
    """Forecast from the latest period that has a target. Later rows may be blank placeholders."""
    assert own.calendar is not None
    origin = np.flatnonzero(~np.isnan(own.y))[-1]
    for j in np.flatnonzero(np.isnan(own.latest[origin])):
        raise InputError(
            f"{own.table.name}, row {own.rows[origin]}: the forecast needs {own.names[j]!r}, which is missing in "
            "this latest row. Fill it in, or ignore that column."
        )
    ahead = int(own.periods[origin] + own.horizon)
    labels = dict(zip(own.calendar.periods.tolist(), own.calendar.labels, strict=True))
    label = labels.get(ahead) or own.calendar.after(ahead - int(own.periods[-1]))
    return own.roles["time"], [label], own.latest[origin, None]


def _new_rows(own: OwnData, options: Namespace) -> NewRows:
    if options.new:
        table = read_own_table(options.new, vars(options), [predictor.column for predictor in own.predictors])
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


def main(options: Namespace) -> int:
    settings = vars(options) | {"methods": options.methods or ["JMA"]}
    check_own_study(settings)
    (method, *others), quantiles = choose_methods(settings), choose_quantiles(settings)
    if others:
        raise InputError("predict uses one method. To choose among several, run `quantavg compare`.")
    if options.new and options.time:
        raise InputError("With --time the next period is forecast. Add the newest rows to the file, not to --new.")
    if options.output and options.output.resolve() in [
        Path(name).resolve() for name in (options.file, options.new) if name
    ]:
        raise InputError(f"--output would overwrite the input {options.output}. Choose another name.")
    own = OwnData(settings)
    data = own.data()
    for note in data.about["notes"]:
        say(note)
    heading, labels, X_new = _next_period(own) if options.time else _new_rows(own, options)
    X, y = (values[-(options.window or 0) :] for values in data.arrays()[:2])
    if len(y) < (options.window or 0):
        raise InputError(f"{own.table.name} has too few rows for a window of {options.window}: {len(y)} are usable.")
    check_size((method,), len(X), X.shape[1], len(quantiles))

    complete = ~np.isnan(X_new).any(axis=1)
    if not complete.all():
        say(f"No prediction where a predictor is missing: row {some(np.array(labels)[~complete].tolist())}.")
    predictions = np.full((len(quantiles), len(labels)), np.nan)
    if complete.any():
        sample = Sample(X, y, X_new[complete], np.zeros(complete.sum()))
        fits = rearranged(fit_method(method, sample, quantiles, options.seed, {}))
        predictions[:, complete] = [row[0].predictions for row in fits]
    rows = ([label, *map(number, values)] for label, values in zip(labels, predictions.T.tolist(), strict=True))
    text = to_csv([heading, *(f"q{number(quantile)}" for quantile in quantiles)], rows)
    if options.output:
        write(options.output, text)
        say(f"Wrote {len(labels)} row(s) of {method.name} predictions to {options.output}.")
    else:
        print(text, end="")
    return 0
