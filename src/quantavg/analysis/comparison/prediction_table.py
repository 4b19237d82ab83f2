"""Every forecast of a comparison, with its date."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from quantavg.analysis.backtest.splitters import RollingOrigins
from quantavg.analysis.data.features import Features
from quantavg.evaluation.backtest import Backtest
from quantavg.results.cells import BENCHMARK, inert


def _keys(backtest: Backtest, features: Features) -> dict[str, object]:
    """The columns that say what each forecast is of."""
    observations, protocol, rows = features.observations, backtest.design.protocol, backtest.rows
    keys: dict[str, object] = {"split": backtest.tasks + 1, "row": observations.rows[rows]}
    if isinstance(protocol, RollingOrigins):
        labels = dict(observations.labels)
        keys = {"origin": [labels[period] for period in observations.periods[rows]]}
        keys["time"] = [labels[period] for period in backtest.times]
    if backtest.groups is not None:
        keys["group"] = np.array(observations.group_names, object)[backtest.groups]
    return keys | ({"horizon": protocol.horizon} if isinstance(protocol, RollingOrigins) else {})


def prediction_frame(backtests: Sequence[Backtest], features: Features) -> pd.DataFrame:
    """One row for each forecast of each method, and then those of the benchmark."""
    parts: dict[bool, list[pd.DataFrame]] = {False: [], True: []}
    for backtest in backtests:
        keys = _keys(backtest, features)
        for method, predictions in backtest.predictions.items():
            columns = keys | {"quantile": backtest.quantile, "method": method, "prediction": predictions}
            if features.settings.shortfall:
                columns["shortfall"] = backtest.shortfalls.get(method, np.nan)
            if features.settings.weights:
                columns["weight"] = backtest.weights
            parts[method == BENCHMARK].append(pd.DataFrame(columns | {"actual": backtest.actual}))
    return pd.concat(parts[False] + parts[True], ignore_index=True)


def frame_csv(frame: pd.DataFrame) -> str:
    """A data frame as CSV, to ten digits, and with no text that a spreadsheet would run."""
    safe = frame.apply(lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(inert))
    return safe.rename(columns=inert).to_csv(index=False, float_format="%.10g", lineterminator="\n")
