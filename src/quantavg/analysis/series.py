"""Transforms, lags and measures of spread. Each value uses its own period and earlier ones, within its group."""

import numpy as np
import pandas as pd

from quantavg.arrays import Floats, Ints

DECAY = 0.94  # RiskMetrics' value for daily data
WEEK, MONTH = 5, 22  # in periods


class Timeline:
    """Rows sorted by period and then group, with no pair twice."""

    def __init__(self, periods: Ints, groups: Ints) -> None:
        self.periods, self.groups = periods, groups
        self._keys = periods * (groups.max() + 1) + groups

    def shifted(self, values: Floats, by: int) -> Floats:
        """For each row, its group's value `by` periods later; NaN if there is no such row."""
        wanted = self._keys + by * (self.groups.max() + 1)
        at = np.minimum(np.searchsorted(self._keys, wanted), len(wanted) - 1)
        shifted = values[at].astype(float)
        shifted[self._keys[at] != wanted] = np.nan
        return shifted

    def change(self, values: Floats, kind: str) -> Floats:
        """Since the period before: "diff", or in percent "growth" or "log-growth"."""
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

    def spreads(self, values: Floats) -> dict[str, Floats]:
        """Recent sizes of the deviations from the mean so far."""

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


def looks_like(values: Floats) -> str:
    """Either "returns", "a level" or nothing. This is for advice only."""
    values = values[~np.isnan(values)]
    if len(values) < 100:
        return ""
    if values.min() > 0 and _autocorrelation(values) > 1 - 6 / min(len(values), 600):
        return "a level"
    clusters = _autocorrelation(np.convolve(np.abs(values - values.mean()), np.ones(5), "valid")[::5]) > 2 / np.sqrt(
        len(values) / 5
    )
    return (
        "returns"
        if abs(_autocorrelation(values)) < 0.2 and abs(values.mean()) < 0.3 * values.std() and clusters
        else ""
    )
