"""Every forecast of a comparison, with its date."""

import numpy as np
import pandas as pd

from quantavg.analysis.features import Features
from quantavg.analysis.windows import OwnWindows, own_protocol, scored_rows
from quantavg.arrays import Floats
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import RandomSplits
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Outcome
from quantavg.results.cells import inert


def per_forecast(result: Result, name: str) -> Floats:
    """A measure that has one value for each new row, or the "actual" outcomes, task after task."""
    protocol = own_protocol(result.design)
    rows = [protocol.new_rows(task) for task in protocol.tasks]
    if name == "actual":
        return protocol.y[np.concatenate(rows)]
    return np.concatenate([values[: len(own)] for values, own in zip(result[name], rows, strict=True)])


def _keys(design: Design, features: Features) -> dict[str, object]:
    """The columns that say what each forecast is of."""
    observations = features.observations
    protocol = own_protocol(design)
    by_task = scored_rows(protocol)
    rows = np.concatenate(by_task)
    keys: dict[str, object] = {}
    if isinstance(protocol, RandomSplits):
        keys["split"] = np.repeat(np.arange(len(by_task)) + 1, list(map(len, by_task)))
        keys["row"] = observations.rows[rows]
    else:
        labels = dict(observations.labels)
        keys["origin"] = [labels[period] for period in observations.periods[rows]]
        keys["time"] = [labels[period + protocol.horizon] for period in observations.periods[rows]]
    if protocol.groups is not None:
        keys["group"] = np.array(observations.group_names, object)[observations.groups[rows]]
    return keys | ({"horizon": protocol.horizon} if isinstance(protocol, OwnWindows) else {})


def prediction_frame(outcome: Outcome, features: Features) -> pd.DataFrame:
    """One row for each forecast of each method."""
    parts = []
    for design in outcome.designs:
        keys = _keys(design, features)
        for result in outcome.scores.each(design):
            columns = keys | {"quantile": result.quantile, "method": result.method}
            columns["prediction"] = per_forecast(result, "predictions")
            if "shortfalls" in design.measures:
                columns["shortfall"] = per_forecast(result, "shortfalls")
            parts.append(pd.DataFrame(columns | {"actual": per_forecast(result, "actual")}))
    return pd.concat(parts, ignore_index=True)


def frame_csv(frame: pd.DataFrame) -> str:
    """To ten digits, and with no text that a spreadsheet would run."""
    safe = frame.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(inert))
    return safe.rename(columns=inert).to_csv(index=False, float_format="%.10g", lineterminator="\n")
