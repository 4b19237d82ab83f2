"""Every method's forecasts at one quantile of one design, beside the outcomes. The scorer works from these alone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from quantavg.arrays import Floats, Ints, check_loss, distinct
from quantavg.evaluation.designs import Design
from quantavg.evaluation.measures import benchmark_forecast
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.weights import WEIGHTS
from quantavg.results.cells import BENCHMARK, Cell
from quantavg.stats.standard_errors import Estimate

SERIES_MEASURES = ("prediction", WEIGHTS)  # what the shards of a paper's series hold


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """The forecasts at one quantile of one design. Each array has one value for each forecast."""

    design: Design
    quantile: float | None  # None for forecasts of the mean
    tasks: Ints  # the period forecast, or the split
    due: Ints | None = None  # the period of the outcome, in a panel whose groups may close in between
    rows: Ints  # the observations from which they are made
    actual: Floats
    predictions: dict[str, Floats]  # by method, with the benchmark last
    weights: Floats  # sampling weights, or ones
    groups: Ints | None = None
    shortfalls: dict[str, Floats] = field(default_factory=dict)  # of the methods that have them
    overlap: int = 1  # how many successive forecasts share a period
    aggregated: bool = False  # whether the target is a sum or mean over the horizon
    naive: tuple[Floats, ...] = ()  # the forecasts without predictors that a clear winner must beat

    @property
    def methods(self) -> list[str]:
        """Without the benchmark."""
        return list(self.predictions)[:-1]

    @property
    def times(self) -> list[int]:
        """The period of each outcome."""
        return (self.tasks if self.due is None else self.due).tolist()

    @property
    def level(self) -> float:
        """The quantile, where these are known to be forecasts of one."""
        assert self.quantile is not None
        return self.quantile

    @cached_property
    def distinct_tasks(self) -> list[int]:
        return distinct(self.tasks).tolist()

    @cached_property
    def places(self) -> Ints:
        """The tasks, numbered from 0."""
        return np.searchsorted(self.distinct_tasks, self.tasks)

    def by_task(self, values: Floats) -> Floats:
        """The weighted mean in each period or split."""
        return np.bincount(self.places, values * self.weights) / np.bincount(self.places, self.weights)

    def loss_of(self, forecasts: Floats) -> Floats:
        """The mean check loss, or squared error, of these forecasts in each period or split."""
        errors = self.actual - forecasts
        return self.by_task(errors**2 if self.quantile is None else check_loss(errors, self.quantile))

    @cached_property
    def losses(self) -> dict[str, Floats]:
        """Each method's mean loss in each period or split, the best method first."""
        losses = {name: self.loss_of(forecasts) for name, forecasts in self.predictions.items()}
        unit = losses[BENCHMARK].sum() or 1
        return dict(sorted(losses.items(), key=lambda item: round(item[1].sum() / unit, 9)))

    def cell(self, exhibit: str, method: str, metric: str, estimate: Estimate | float, **changes: Any) -> Cell:
        """A statistic of a method's forecasts, as a cell of `exhibit`. `changes` are further fields."""
        tasks = self.distinct_tasks
        fields = {"quantile": self.quantile, "method": method, "tasks": tasks, "draws": len(tasks)}
        return self.design.cell(exhibit, metric, estimate, **fields | changes)


def series_backtests(design: Design, scores: Scores) -> Iterator[Backtest]:
    """The backtest at each quantile of a design that stores one forecast a period. Other designs have none."""
    if "prediction" not in design.measures:
        return
    tasks = np.array(design.protocol.tasks)
    windows = [design.protocol.sample(task) for task in design.protocol.tasks]
    actual = np.array([window.y_new[0] for window in windows])
    for quantile in design.quantiles:
        predictions = {method: result["prediction"] for method, result in scores.at(design, quantile).items()}
        predictions[BENCHMARK] = np.array([benchmark_forecast(window.y, quantile) for window in windows])
        yield Backtest(
            design=design,
            quantile=quantile,
            tasks=tasks,
            rows=np.arange(len(tasks)),
            actual=actual,
            predictions=predictions,
            weights=np.ones(len(tasks)),
        )
