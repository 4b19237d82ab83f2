"""Forecasts that were made elsewhere, for the windows and splits that the forecasts folder lists."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from quantavg.arrays import Floats
from quantavg.errors import InputError, plural, suggest
from quantavg.evaluation.designs import Design
from quantavg.evaluation.measures import MEASURES, Fit
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import RandomSplits
from quantavg.readers.table import read_bytes

NAMED = 3  # forecasts, in an error
NONE = -1  # in a column that does not apply to a forecast
KEY = ["design", "time", "split", "row", "quantile"]


def _wanted(design: Design) -> Iterator[pd.DataFrame]:
    """The design's forecasts, by quantile, then task, then row."""
    protocol, names = design.protocol, design.names
    assert names is not None
    if isinstance(protocol, RandomSplits):
        rows = [names.rows[protocol.new_rows(task)] for task in protocol.tasks]
        splits = np.repeat([int(names.task(task)) for task in protocol.tasks], list(map(len, rows)))
        places = {"time": "", "split": 1.0 * splits, "row": 1.0 * np.concatenate(rows)}
    else:
        places = {"time": list(map(names.task, protocol.tasks)), "split": 1.0 * NONE, "row": 1.0 * NONE}
    for quantile in sorted(round(quantile or NONE, 6) for quantile in design.quantiles):
        yield pd.DataFrame({"design": design.key, **places, "quantile": float(quantile)})


def _columns(path: Path, needed: Sequence[str]) -> pd.DataFrame:
    """The file's cells as text, under the number of their line."""
    content = read_bytes(path.expanduser())
    encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    text = content.decode(encoding, errors="replace")
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        frame = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, keep_default_na=False, header=None)
    except ValueError as error:
        raise InputError(f"{path} cannot be read as CSV: {' '.join(str(error).split())}") from None
    names = [str(name).strip().casefold() for name in frame.iloc[0]]
    for name in needed:
        if names.count(name) != 1:
            problem = f"the column {name!r} twice." if name in names else f"no column {name!r}. {suggest(name, names)}"
            raise InputError(f"{path} has {problem} It must be a CSV file with the columns {', '.join(needed)}.")
    return frame.iloc[1:, list(map(names.index, needed))].set_axis(needed, axis=1).fillna("")


def _numbers(cells: pd.Series) -> Floats:
    codes, texts = pd.factorize(cells)
    return pd.to_numeric(texts.str.replace(",", "."), errors="coerce").to_numpy(float)[codes]


def _given(path: Path, wanted: pd.DataFrame) -> pd.DataFrame:
    """The file's forecasts, with the key in the form that `_wanted` gives it."""
    used = [name for name in KEY if (~wanted[name].isin(["", NONE])).any()]
    cells = _columns(path, [*used, "prediction"])
    given = pd.DataFrame({"design": cells["design"].str.strip(), "time": ""})
    if "time" in used:  # R and MATLAB write a month with its first day
        given["time"] = cells["time"].str.strip().str.replace(r"^(NA|NaN|\.)$|(?<=^\d{4}-\d\d)-\d\d$", "", regex=True)
    for name in ("split", "row", "quantile"):
        given[name] = np.nan_to_num(_numbers(cells[name]), nan=NONE).round(6) if name in used else 1.0 * NONE
    return given.assign(prediction=_numbers(cells["prediction"]))


def _named(forecasts: pd.DataFrame) -> str:
    def name(row: pd.Series) -> str:
        values = ((key, row[key]) for key in KEY if row[key] not in ("", NONE))
        return ", ".join(
            f"{key} {value:.10g}" if isinstance(value, float) else f"{key} {value}" for key, value in values
        )

    return "; ".join(f"({name(row)})" for _, row in forecasts.head(NAMED).iterrows()) + "; and more" * (
        len(forecasts) > NAMED
    )


def _predictions(method: Method, designs: Sequence[Design]) -> Floats:
    """Every forecast that the designs need, in their order. Rows that the run does not need are passed over."""
    wanted = pd.concat([frame for design in designs for frame in _wanted(design)], ignore_index=True)
    given = _given(Path(method.estimator), wanted)
    found = wanted.merge(given, on=KEY, how="left", indicator=True)
    start = f"{method.estimator}, the forecasts of {method.name},"
    if len(found) > len(wanted):
        repeated = found[found.duplicated(KEY)].drop_duplicates(KEY)
        raise InputError(f"{start} repeats {plural(len(repeated), 'forecast')}: {_named(repeated)}. Keep one of each.")
    if len(missing := found[found["_merge"] == "left_only"]):
        unused = given.merge(wanted, on=KEY, how="left", indicator=True).query("_merge == 'left_only'")
        fix = f"If its {_named(unused.head(1))} is meant as one, write it as these are. Otherwise add them."
        raise InputError(
            f"{start} misses {len(missing):,} of {len(wanted):,} forecasts: {_named(missing)}. "
            f"{fix if len(unused) else 'Add them.'} A run without this method lists the windows and splits in the "
            "report's forecasts folder."
        )
    if len(blank := found[~np.isfinite(found["prediction"])]):
        raise InputError(
            f"{start} has no finite number for {plural(len(blank), 'forecast')}: {_named(blank)}. Add them."
        )
    return found["prediction"].to_numpy(float)


def handed_in_measures(method: Method, designs: Sequence[Design]) -> Iterator[tuple[Design, dict[str, Floats]]]:
    """Each design with the method's measures, as a shard would hold them. A file with a fault is refused."""
    predictions, start = _predictions(method, designs), 0
    for design in designs:
        (own,) = (entry for entry in design.methods if entry.name == method.name)
        samples = [design.protocol.sample(task) for task in design.protocol.tasks]
        quantiles, names = design.quantiles_of(own), design.measures_of(own)
        measures: dict[str, Floats] = {name: np.empty((len(samples), len(quantiles), 1)) for name in names}
        for q, quantile in enumerate(quantiles):
            for t, sample in enumerate(samples):
                fit = Fit(None, sample, quantile, predictions[start : start + len(sample.y_new)])
                start += len(sample.y_new)
                for name in names:
                    measures[name][t, q] = MEASURES[name](fit)
        yield design, measures
