"""Every forecast of a comparison, with its date."""

import numpy as np
import pandas as pd

from quantavg.analysis.windows import OwnWindows
from quantavg.arrays import Floats, Ints
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import RandomSplits
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Outcome
from quantavg.results.cells import inert
from quantavg.tables.data import Data


def _new_rows(design: Design) -> tuple[OwnWindows | RandomSplits, list[Ints]]:
    protocol = design.protocol
    assert isinstance(protocol, OwnWindows | RandomSplits)
    return protocol, [protocol.new_rows(task) for task in protocol.tasks]


def per_forecast(result: Result, name: str) -> Floats:
    """A measure that has one value for each new row, or the "actual" outcomes, task after task."""
    protocol, rows = _new_rows(result.design)
    if name == "actual":
        return protocol.y[np.concatenate(rows)]
    return np.concatenate([values[: len(own)] for values, own in zip(result[name], rows, strict=True)])


def _keys(design: Design, data: Data) -> dict[str, object]:
    """The columns that say what each forecast is of."""
    protocol, by_task = _new_rows(design)
    rows, names = np.concatenate(by_task), np.array(data.about["groups"], object)
    if isinstance(protocol, RandomSplits):
        splits = np.repeat(np.arange(len(by_task)) + 1, list(map(len, by_task)))
        keys: dict[str, object] = {"split": splits, "row": data.frame["row:"].to_numpy(int)[rows]}
        return keys if protocol.groups is None else keys | {"group": names[data.frame["group:"].to_numpy(int)[rows]]}
    labels, periods = dict(data.about["labels"]), protocol.periods[rows].tolist()
    keys = {"origin": [labels[period - protocol.horizon] for period in periods], "time": [labels[p] for p in periods]}
    if protocol.groups is not None:
        keys["group"] = names[protocol.groups[rows]]
    return keys | {"horizon": protocol.horizon}


def prediction_frame(outcome: Outcome) -> pd.DataFrame:
    """One row for each forecast of each method."""
    parts = []
    for design in outcome.designs:
        keys = _keys(design, outcome.context.data[outcome.context.name])
        for result in outcome.scores.each(design):
            columns = {
                "quantile": result.quantile,
                "method": result.method,
                "prediction": per_forecast(result, "predictions"),
            }
            if "shortfalls" in design.measures:
                columns["shortfall"] = per_forecast(result, "shortfalls")
            parts.append(pd.DataFrame(keys | columns | {"actual": per_forecast(result, "actual")}))
    return pd.concat(parts, ignore_index=True)


def frame_csv(frame: pd.DataFrame) -> str:
    """To ten digits, and with no text that a spreadsheet would run."""
    safe = frame.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(inert))
    return safe.rename(columns=inert).to_csv(index=False, float_format="%.10g", lineterminator="\n")
