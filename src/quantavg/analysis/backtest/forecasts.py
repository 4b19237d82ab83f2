"""Every scored forecast of a comparison, from the fits' own predictions."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from quantavg.analysis.backtest.benchmarks import naive_forecasts
from quantavg.analysis.backtest.held_out import HELD_OUT
from quantavg.analysis.backtest.postprocessing import (
    ErrorWindow,
    Forecasts,
    PostProcessor,
    at_their_quantiles,
    with_given,
)
from quantavg.analysis.backtest.recorded import PREDICTIONS, SHORTFALLS
from quantavg.analysis.backtest.splitters import HoldoutSplits, RollingOrigins, predicted_rows, splitter_of, unseen_rows
from quantavg.analysis.data.column_selection import ColumnChoice
from quantavg.analysis.data.features import Features
from quantavg.analysis.settings import COMBINED
from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import InputError
from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scores import Scores
from quantavg.methods.calibration import dealt_folds
from quantavg.results.cells import BENCHMARK


def _recorded(design: Design, scores: Scores, measure: str, lengths: list[int]) -> Floats:
    """A measure with one value a row, task after task, in the shape (methods, quantiles, rows)."""
    values = np.full((len(design.methods), len(design.quantiles), sum(lengths)), np.nan)
    if measure in design.measures:
        used = np.arange(max(lengths)) < np.array(lengths)[:, None]
        for m, q in np.ndindex(values.shape[:2]):
            values[m, q] = scores.at(design, design.quantiles[q])[design.methods[m].name][measure][used]
    return values


def unadjusted(features: Features, design: Design, scores: Scores) -> tuple[list[Ints], Forecasts]:
    """The observations from which each task predicts, and all members' forecasts as they were made."""
    by_task = predicted_rows(splitter_of(design))
    lengths = list(map(len, by_task))
    rows, horizon = np.concatenate(by_task), design.label.get("horizon", 1)
    recorded = np.array([_recorded(design, scores, name, lengths) for name in (PREDICTIONS, SHORTFALLS)])
    recorded[..., unseen_rows(features, design)] = np.nan
    return by_task, with_given(Forecasts(*recorded), features.given(horizon)[:, rows], features.settings)


def error_window(windows: RollingOrigins, rows: Ints) -> ErrorWindow:
    """The window of earlier errors for the forecasts that are made from these rows."""
    return ErrorWindow(windows.periods[rows], scored_from=next(iter(windows.scored), None), window=windows.window)


def _adjusted_in_time(features: Features, windows: RollingOrigins, rows: Ints, made: Forecasts) -> Iterator[Forecasts]:
    """Calibrate and combine each period's forecasts, by the errors that were known at its origin."""
    adjust, memory = PostProcessor(features.settings), error_window(windows, rows)
    errors = windows.y[rows] - made.values
    periods, starts = np.unique(windows.periods[rows], return_index=True)
    for period, (start, stop) in zip(periods, pairwise([*starts, len(rows)]), strict=True):
        origin = period - windows.horizon
        earlier = memory.known_at(origin - windows.delay)
        known = windows.known[rows[earlier]] <= origin
        yield adjust(made.of_rows(slice(start, stop)), errors[..., earlier][..., known])


def unseen_in_folds(features: Features, choice: ColumnChoice, rows: Ints) -> Mask:
    """Mark the training rows whose category no other fold has, so that their held-out error means nothing."""
    matrix, marks = features.nearest, np.zeros(len(rows), bool)
    for out in dealt_folds(len(rows), features.observations.groups[rows] if features.settings.group else None):
        marks[out] = matrix.unseen(choice, rows[~out], matrix.X[rows[out]]).any(axis=1)
    return marks


def _adjusted_in_splits(features: Features, design: Design, scores: Scores, made: Forecasts) -> Iterator[Forecasts]:
    """Calibrate and combine each split's forecasts, by the errors on folds of its own training rows."""
    splits = splitter_of(design)
    assert isinstance(splits, HoldoutSplits)
    training = [splits.trained_on(task) for task in splits.tasks]
    rows = np.concatenate(training)
    given = at_their_quantiles(features.given(1)[:, rows], features.settings)
    held_out = np.concatenate([_recorded(design, scores, HELD_OUT, list(map(len, training))), given])
    errors = features.observations.y[rows] - held_out
    errors[..., np.concatenate([unseen_in_folds(features, splits.choice, trained) for trained in training])] = np.nan
    seen = new = slice(0, 0)
    for trained in training:
        seen, new = slice(seen.stop, seen.stop + len(trained)), slice(new.stop, new.stop + len(splits.y) - len(trained))
        adjust = PostProcessor(features.settings, features.observations.weights_of(trained))
        yield adjust(made.of_rows(new), errors[..., seen])


def backtests(features: Features, design: Design, scores: Scores) -> Iterator[Backtest]:
    """The backtest at each quantile. All methods are scored on the same rows: those that have the user's forecasts."""
    settings, observations, protocol = features.settings, features.observations, splitter_of(design)
    by_task, made = unadjusted(features, design, scores)
    rows = np.concatenate(by_task)
    horizon = design.label.get("horizon", 1)
    kept = ~np.isnan(features.given(horizon)[:, rows]).any(axis=0)
    kept &= ~np.isnan(made.values[: len(design.methods), 0]).any(axis=0)  # for a label that the fit never saw
    if isinstance(protocol, RollingOrigins):
        tasks, parts = protocol.periods[rows], _adjusted_in_time(features, protocol, rows, made)
        kept &= np.isin(tasks, protocol.scored)
    else:
        tasks = np.repeat(protocol.tasks, list(map(len, by_task)))
        parts = _adjusted_in_splits(features, design, scores, made)
    if len(np.unique(tasks[kept])) < 2:
        raise InputError(
            f"{observations.file}: too few of the rows that are forecast have a value in every --forecast column, "
            "and categories that their fit has seen. Fill them in, or choose another window."
        )
    if settings.adjusted:
        made = Forecasts(*(np.concatenate(part, axis=2) for part in zip(*parts, strict=True)))
    made, rows = made.of_rows(np.flatnonzero(kept)), rows[kept]
    naive = np.concatenate(
        [naive_forecasts(protocol, task, settings.chosen_quantiles) for task in protocol.tasks], axis=2
    )
    names = [*(method.name for method in design.methods), *observations.forecast_names, *[COMBINED] * settings.combined]

    def present(values: Floats) -> dict[str, Floats]:
        return {name: member for name, member in zip(names, values, strict=True) if not np.isnan(member).all()}

    for q, quantile in enumerate(settings.chosen_quantiles):
        yield Backtest(
            design=design,
            quantile=quantile,
            rows=rows,
            tasks=tasks[kept],
            due=protocol.due[rows] if isinstance(protocol, RollingOrigins) else None,
            groups=None if protocol.groups is None else observations.groups[rows],
            weights=np.ones(len(rows)) if observations.weights is None else observations.weights[rows],
            actual=features.horizons[horizon].y[rows],
            predictions=present(made.values[:, q]) | {BENCHMARK: naive[0, q, kept]},
            shortfalls=present(made.shortfalls[:, q]),
            aggregated=settings.aggregate is not None,
            overlap=protocol.overlap if isinstance(protocol, RollingOrigins) else 1,
            naive=tuple(naive[:, q, kept]),
        )
