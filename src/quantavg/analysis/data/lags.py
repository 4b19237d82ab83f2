"""Transforms, lags and measures of spread. Each value uses its own period and earlier ones, within its group."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, Ints
from quantavg.errors import plural, typed
from quantavg.readers.options import some

DECAY = 0.94  # RiskMetrics' value for daily data
WEEK, MONTH = 5, 22  # in periods


class PanelIndex:
    """The period and group of each row, with no pair twice and each group's rows in order. It shifts values in time."""

    def __init__(self, periods: Ints, groups: Ints) -> None:
        self.periods, self.groups = periods, groups
        self._keys = periods * (groups.max() + 1) + groups
        self._order = np.argsort(self._keys, kind="stable")

    @classmethod
    def of(cls, observations: Observations) -> "PanelIndex":
        return cls(observations.own_periods, observations.groups)

    def shifted(self, values: Floats | Ints, by: int) -> Floats:
        """For each row, its group's value `by` periods later; NaN if there is no such row."""
        wanted = self._keys + by * (self.groups.max() + 1)
        at = self._order[np.minimum(np.searchsorted(self._keys, wanted, sorter=self._order), len(wanted) - 1)]
        shifted = values[at].astype(float)
        shifted[self._keys[at] != wanted] = np.nan
        return shifted

    def change(self, values: Floats, kind: str) -> Floats:
        """The change since the period before: "diff", or in percent "growth" or "log-growth"."""
        before = self.shifted(values, -1)
        if kind == "diff":
            return values - before
        return 100 * (values / before - 1 if kind == "growth" else np.log(values / before))

    def target(self, values: Floats, horizon: int, aggregate: str | None) -> Floats:
        """The value `horizon` periods on, or the sum or mean over the periods up to then."""
        if aggregate is None:
            return self.shifted(values, horizon)
        total = sum((self.shifted(values, ahead) for ahead in range(1, horizon + 1)), np.zeros(len(values)))
        return total / horizon if aggregate == "mean" else total

    def spreads(self, values: Floats, *, in_time: bool = False) -> dict[str, Floats]:
        """Measures of recent volatility: sizes of the deviations from the mean so far.

        Their windows count rows or, `in_time`, also the periods that have no row.
        """
        if in_time:
            every, at = np.arange(self._keys.min(), self._keys.max() + 1), self._keys - self._keys.min()
            filled = np.full(len(every), np.nan)
            filled[at] = values
            spreads_of_all = PanelIndex(*np.divmod(every, self.groups.max() + 1)).spreads(filled)
            return {name: spread[at] for name, spread in spreads_of_all.items()}

        def within_groups(series: pd.Series, kind: str, **options: float) -> pd.Series:
            return getattr(series.groupby(self.groups), kind)(**options).mean().droplevel(0).sort_index()

        deviations = pd.Series(values) - within_groups(pd.Series(values), "expanding")
        weighted = {"alpha": 1 - DECAY, "min_periods": MONTH // 2}
        spreads = {
            "weighted spread": within_groups(deviations**2, "ewm", **weighted) ** 0.5,
            "downside spread": within_groups(deviations.clip(upper=0) ** 2, "ewm", **weighted) ** 0.5,
            f"spread over {WEEK}": within_groups(deviations.abs(), "rolling", window=WEEK, min_periods=3),
            f"spread over {MONTH}": within_groups(deviations.abs(), "rolling", window=MONTH, min_periods=MONTH // 2),
        }
        return {name: series.to_numpy() for name, series in spreads.items()}


def _autocorrelation(values: Floats) -> float:
    centred = values - values.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred or 1.0))


def _looks_like_returns(values: Floats) -> bool:
    weekly_sizes = np.convolve(np.abs(values - values.mean()), np.ones(WEEK), "valid")[::WEEK]
    clusters = _autocorrelation(weekly_sizes) > 2 / np.sqrt(len(values) / WEEK)
    return clusters and abs(_autocorrelation(values)) < 0.2 and abs(values.mean()) < 0.3 * values.std()


def series_advice(y: Floats, target: Variable, settings: AnalysisSettings) -> Iterator[str]:
    """Notes on how the series is lagged, and on any option that its look calls for."""
    periods = "period" if max(settings.chosen_horizons) == 1 else "periods"
    horizons = some(settings.chosen_horizons)
    yield f"Predictors and the target's own past are lagged {horizons} {periods}, costing as many rows."
    if target.delay:
        yield f"The target is published late, so a forecast uses none of its latest {plural(target.delay, 'period')}."
    y = y[~np.isnan(y)]
    if settings.group or len(y) < 100:
        return
    if not target.transforms and y.min() > 0 and _autocorrelation(y) > 1 - 6 / min(len(y), 600):
        option = typed("transform", f"{target.column}=log-growth")
        yield f"The target looks like a level. To forecast its growth, add {option}"
    elif not settings.volatility and _looks_like_returns(y):
        yield "The target looks like returns. For its tails, add --volatility. The method GARCH is the usual rival."
