"""The samples of the studies on real data: periods, windows and splits."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from quantavg.arrays import Ints
from quantavg.datasets.data import Data
from quantavg.errors import InputError, plural
from quantavg.evaluation.backtest import SERIES_MEASURES
from quantavg.evaluation.designs import Design, Names
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import RandomSplits, RollingWindows
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Context
from quantavg.evaluation.weights import WEIGHTS
from quantavg.readers.dates.forms import month_label, month_number
from quantavg.readers.options import some
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.standard_errors import Estimate, mean

data_table = partial(CellTable, rows=("variable",), columns=("metric",), parts=())  # for statistics of the data itself


def study_months(context: Context, name: str) -> Data:
    """The study's period of a monthly data set."""
    return context.data[name].between(context.settings.first_month, context.settings.last_month)


def _dropped_months(data: Data, complete: Ints) -> str:
    """A sentence that names the months which lack a value, between the first and the last that are complete."""
    holes = data.frame.loc[complete[0] : complete[-1], [*data.predictors(), "y"]].isna()
    months = holes.index[holes.any(axis=1)].to_numpy()
    if not len(months):
        return ""
    runs = np.split(months, np.flatnonzero(np.diff(months) > 1) + 1)
    spans = [" to ".join(dict.fromkeys(map(month_label, run[[0, -1]]))) for run in runs]
    return (
        f"{plural(len(months), 'month')} dropped, neither forecast nor trained on: {', '.join(spans)}. "
        f"The sources lack a value behind {some(holes.columns[holes.any()].tolist())}."
    )


def rolling_windows(context: Context, data: Data, window: int, *, lost: int = 0) -> RollingWindows:
    """Windows of `window` months, of which the first `lost` go to lags.

    Stand-in data gets no verdict, so a scale may forecast fewer of its months.
    """
    settings = context.settings
    data = replace(data, frame=data.frame.iloc[lost:])
    X, y, periods = data.arrays()
    if not len(periods):
        fix = f"Check designs.{context.name}.first_month and last_month, or supply longer data."
        raise InputError(f"{context.name} has no complete month of data in its period. {fix}")
    return RollingWindows(
        seed=context.seed(window),
        X=X,
        y=y,
        periods=periods,
        window=window - lost,
        step=max(settings.step, settings.stand_in_step) if data.status == "stand-in" else settings.step,
        first=month_number(settings.first_forecast) if settings.first_forecast else None,
        dropped=_dropped_months(data, periods),
    )


def names_of(data: Data, task: Callable[[int], str]) -> Names:
    """The names of a data set's columns and complete rows, with that way to name a task."""
    predictors = tuple(data.predictors())
    return Names(task=task, predictors=lambda _: predictors, rows=data.arrays()[2])


def rolling_designs(
    context: Context,
    data: Data,
    methods: tuple[Method, ...],
    *,
    label: Mapping[str, Any] | None = None,
) -> Iterator[Design]:
    """One design for each of the study's windows."""
    settings = context.settings
    for window in settings.windows:
        yield Design(
            label={**(label or {}), "window": window},
            protocol=rolling_windows(context, data, window),
            quantiles=settings.quantiles,
            methods=methods,
            measures=SERIES_MEASURES,
            data=data.status,
            names=names_of(data, month_label),
            comparable=settings.step == 1,
        )


def split_designs(
    context: Context,
    data: Data,
    methods: tuple[Method, ...],
    *,
    paper_count: int = 0,
    losses: tuple[str, ...] = ("loss",),
    log: bool = False,
    part: str = "",
) -> Iterator[Design]:
    """One design of random splits for each of the study's sizes."""
    X, y, _ = data.arrays()
    if log and y.min() <= 0:
        raise InputError(f"{context.name} takes the logarithm of y, which must be above zero. Give the wage itself.")
    for size in context.settings.sizes:
        if size >= len(y):
            raise InputError(f"{context.name} trains on {size} rows, but its data has only {len(y)}. Lower its sizes.")
        yield Design(
            label={"n": size},
            protocol=RandomSplits(
                context.seed(size), X, np.log(y) if log else y, count=context.settings.count, size=size
            ),
            quantiles=context.settings.quantiles,
            methods=methods,
            measures=(*losses, "benchmark_loss", WEIGHTS),
            names=names_of(data, lambda split: str(split + 1)),
            data=data.status,
            part=part,
            paper_count=paper_count,
        )


def split_r2(result: Result, overlap: float = 0.0) -> Estimate:
    """The mean over splits of each split's R²."""
    return mean(1 - result["loss"] / result["benchmark_loss"], overlap)


def data_cells(data: Data, exhibit: str, design: Mapping[str, str], values: Mapping[str, float]) -> Iterator[Cell]:
    """Statistics of the data itself, by their metric."""
    for metric, value in values.items():
        yield Cell(exhibit=exhibit, design=design, metric=metric, value=value, data=data.status)


def correlation_cells(data: Data, exhibit: str) -> Iterator[Cell]:
    """Each predictor's correlation with the response."""
    for name in data.predictors():
        correlation = data.frame[name].corr(data.frame["y"])
        yield from data_cells(data, exhibit, {"variable": name}, {"correlation": correlation})
