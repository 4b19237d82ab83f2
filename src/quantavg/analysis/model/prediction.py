"""A fitted model's quantiles for new rows or the coming periods, with all that is to be said of them."""

from typing import NamedTuple

import pandas as pd

from quantavg.analysis.data.rows import TableSource
from quantavg.analysis.model.coming_periods import coming_periods
from quantavg.analysis.model.history import history_notes, read_history
from quantavg.analysis.model.new_rows import new_rows
from quantavg.analysis.model.serving import Log
from quantavg.analysis.model.training import Training
from quantavg.errors import WARNING


class Prediction(NamedTuple):
    """The predictions, and the notes on them."""

    frame: pd.DataFrame  # a row for each new row, or for each horizon and group, and a column for each quantile
    read: list[str]  # on reading the training table
    made: list[str]  # on the fits and on the rows predicted


def run_prediction(training: Training, new: TableSource | None) -> Prediction:
    """Predict new rows or, for a series, the periods after its own history or after the `new` one."""
    features, log = training.features, Log()
    if features.settings.time:
        history = features
        if new is not None:
            history = read_history(features, new)
            log.add(*(note for note in history.observations.notes if note.startswith(WARNING)))
            log.add(*history_notes(features, history.observations))
        frame = pd.concat(list(coming_periods(training, history, log)), ignore_index=True)
    else:
        frame = new_rows(training, new, log)
    read = [note for note in training.notes(log.left_out) if note not in log.notes]
    return Prediction(frame, read, log.notes)
