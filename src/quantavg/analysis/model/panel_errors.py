"""Standard errors in a panel, whose rows depend on those of their group and on those of nearby periods."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from quantavg.analysis.backtest.splitters import without_group_effects
from quantavg.arrays import Floats, Ints
from quantavg.evaluation.protocols import Sample
from quantavg.methods.draws import Spread, fitted_coefficients
from quantavg.methods.identification import dependent_columns


def unidentified_within(sample: Sample, names: Sequence[str]) -> dict[int, str]:
    """The columns that the groups' effects and earlier columns account for, each with that in words."""
    by_group = pd.DataFrame(sample.X).groupby(sample.groups)
    still = (by_group.max() == by_group.min()).all().to_numpy()
    within = np.where(still, 0.0, sample.X - by_group.transform("mean").to_numpy())
    return {
        j: "it never varies within a group, so the groups' effects hold it" if still[j] else f"within groups {why}"
        for j, why in dependent_columns(within, names, intercept=False).items()
    }


def two_way_spread(
    estimator: Any, sample: Sample, periods: Ints, *, overlap: int, draws: int, rng: np.random.Generator
) -> Spread:
    """Errors clustered by group and by blocks of periods, from draws that each remove the groups' effects anew.

    The variance is that from drawing groups, plus that from drawing blocks, less that from drawing each group's own
    blocks, which both of those count (Cameron, Gelbach and Miller 2011; Thompson 2011). It is no less than either.
    """
    assert sample.groups is not None
    y = sample.y + np.asarray(sample.effects)[sample.groups]
    groups, times = (np.unique(labels, return_inverse=True)[1] for labels in (sample.groups, periods))
    count, length = groups.max() + 1, times.max() + 1
    block = max(min(max(round(length ** (1 / 3)), overlap), length // 2), 1)

    def blocks(series: int) -> Ints:
        """How often each period is drawn, in circular blocks, for each of so many series."""
        starts = rng.integers(length, size=(series, -(-length // block), 1))
        drawn = (starts + np.arange(block)).reshape(series, -1)[:, :length] % length
        cells = (drawn + length * np.arange(series)[:, None]).ravel()
        return np.bincount(cells, minlength=series * length).reshape(series, length)

    def variance(times_drawn: Callable[[], Ints]) -> Floats:
        coefficients = []
        for _ in range(draws):
            rows = np.repeat(np.arange(len(y)), times_drawn())
            drawn = without_group_effects(
                Sample(sample.X[rows], y[rows], sample.X[:1], y[:1]), groups[rows], groups[:1]
            )
            coefficients.append(fitted_coefficients(estimator, drawn.X, drawn.y))
        return np.var(coefficients, axis=0, ddof=1)

    parts = length / block
    by_group = variance(lambda: np.bincount(rng.integers(count, size=count), minlength=count)[groups])
    by_time, by_both = variance(lambda: blocks(1)[0, times]), variance(lambda: blocks(count)[groups, times])
    by_group *= count / (count - 1)
    by_time, by_both = (part * parts / max(parts - 1, 1) for part in (by_time, by_both))
    total = np.maximum(by_group + by_time - by_both, np.maximum(by_group, by_time))
    # Satterthwaite's degrees of freedom, where the periods add to what the groups show or the other way round.
    uncertain = (total - by_time) ** 2 / (count - 1) + (total - by_group) ** 2 / max(parts - 1, 1)
    freedom = np.clip(total**2 / np.maximum(uncertain, 1e-300), 1, max(count, parts) - 1)
    return Spread(
        errors=np.sqrt(total),
        freedom=freedom,
        source=f"{3 * draws:,} bootstrap draws of {count:,} whole groups and of blocks of {block} period(s)",
        units=int(min(count, parts)),
        thin=np.zeros(len(total), bool),
    )
