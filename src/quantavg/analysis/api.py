"""`quantavg.compare` and `quantavg.predict`. The command line is a thin layer on them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypedDict, Unpack

import pandas as pd

from quantavg.analysis.comparison import Comparison
from quantavg.analysis.own_data import OwnData, TableSource
from quantavg.analysis.prediction import run_prediction
from quantavg.analysis.settings import AnalysisSettings
from quantavg.evaluation.fitting import quantile_options
from quantavg.files import say
from quantavg.tables.data import Data


class Options(TypedDict, total=False):
    """The keywords of both functions. Where a list is expected, one value will do."""

    quantiles: float | Sequence[float]
    methods: Any
    predictors: str | Sequence[str]
    ignore: str | Sequence[str]
    transform: Mapping[str, str] | str | Sequence[str]
    shortfall: bool
    group: str | None
    splits: int | None
    seed: int
    time: str | None
    window: int | None
    horizons: int | Sequence[int]
    aggregate: Literal["sum", "mean"] | None
    lags: int | None
    volatility: bool
    expanding: bool
    step: int | None
    allow_gaps: bool
    encoding: str | None
    decimal: Literal[".", ","] | None
    date_order: Literal["day-first", "month-first"] | None
    sheet: str | None
    missing: str | float | Sequence[str | float]


def _settings(frame: TableSource, target: str, options: Options) -> AnalysisSettings:
    return AnalysisSettings.of(
        **options, file=os.fspath(frame) if isinstance(frame, str | os.PathLike) else "", target=target
    )


def _read(frame: TableSource, settings: AnalysisSettings, quiet: bool) -> tuple[OwnData, Data]:
    own = OwnData(settings, None if settings.file else frame)
    data = own.data()
    for method in settings.chosen_methods:
        if method.template is not None and not quantile_options(method.template):
            data.about["notes"].append(
                f"{method.name} has no quantile option, so one prediction serves every quantile."
            )
    _tell(data.about["notes"], quiet)
    return own, data


def _tell(notes: list[str], quiet: bool) -> None:
    if notes and not quiet:
        say("\n".join(notes))


def compare(frame: TableSource, target: str, *, quiet: bool = False, **options: Unpack[Options]) -> Comparison:
    """Find which method best predicts the quantiles of a column, on rows that it has not seen.

    Parameters
    ----------
    frame : DataFrame or path
    target : str
        The column to predict.
    quantiles : float or list, default 0.5
    methods : list or dict
        Names such as "JMA", "CSA", "GARCH" or "GBM", and any scikit-learn regressors; a dict gives those labels. A
        regressor is copied for each fit, and its `quantile` (under a quantile loss, its `alpha`) is set.
    predictors, ignore : list of str
        By default every usable column is a predictor.
    transform : dict
        For a column, the target too: "log", "diff", or in percent "growth" or "log-growth".
    time, group : str
        `time` gives rolling windows, `group` splits that hold out whole groups, and both a panel over time.
    window, expanding, step, allow_gaps
        The training periods, whether they grow, one forecast in how many periods, and whether periods may be skipped.
    horizons : int or list, default 1
    aggregate : {"sum", "mean"}, optional
        Predict that over the periods up to the horizon, not the value at it.
    lags : int, default 1
        How many of each predictor's latest values to use.
    volatility : bool
        Add measures of the target's recent spread.
    shortfall : bool
        Also predict the expected shortfall.
    splits, seed, encoding, decimal, date_order, sheet, missing
        As on the command line.
    quiet : bool
        Do not print the notes on what was skipped or assumed.

    Returns
    -------
    Comparison
        With `table`, `predictions`, `coefficients`, `conclusions`, `notes` and `report(folder)`.
    """
    settings = _settings(frame, target, options)
    return Comparison(settings, _read(frame, settings, quiet)[1])


def predict(
    frame: TableSource, target: str, *, new: TableSource | None = None, quiet: bool = False, **options: Unpack[Options]
) -> pd.DataFrame:
    """Fit one method, by default JMA, and predict `new` rows, the rows with an empty target, or the coming periods.

    The keywords are those of `compare`. Without `window`, or with `expanding`, every row is used for training.

    Returns
    -------
    DataFrame
        The period or row predicted, and a column such as `q0.05` for each quantile (and `es0.05` for its shortfall).
        `attrs["notes"]` states the training span.
    """
    settings = _settings(frame, target, options)
    own, data = _read(frame, replace(settings, methods=settings.methods or ("JMA",)), quiet)
    predictions, notes = run_prediction(own, data, new)
    _tell(notes, quiet)
    predictions.attrs["notes"] = data.about["notes"] + notes
    return predictions
