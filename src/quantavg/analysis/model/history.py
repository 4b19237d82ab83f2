"""Another history of the series that a model was fitted on."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from quantavg.analysis.data.features import Features, unchecked_features
from quantavg.analysis.data.loading import read_observations
from quantavg.analysis.data.observations import Observations
from quantavg.analysis.data.rows import TableSource
from quantavg.arrays import Floats, distinct
from quantavg.errors import WARNING, InputError, plural


def _same_frequency(history: Observations, fitted_on: Observations) -> bool:
    dates = (dict(table.labels)[table.origin] for table in (history, fitted_on))
    if len({re.sub(r"\d+", "0", re.sub(r"[-+]\d\d:\d\d$", "", date)) for date in dates}) > 1:
        return False
    ours, theirs = history.date_form, fitted_on.date_form
    lengths = [(ours.months, theirs.months), (ours.count, theirs.count)]
    lengths += [] if theirs.uneven else [(ours.seconds, theirs.seconds)]
    return all(one == other for one, other in lengths if one and other)


def read_history(fitted_on: Features, new: TableSource) -> Features:
    """Read another table of the same series as the first was read. One too short to forecast from is refused."""
    history = read_observations(new, fitted_on.settings, like=fitted_on.observations)
    if not _same_frequency(history, fitted_on.observations):
        ours, theirs = (" and ".join(label for _, label in t.labels[:2]) for t in (history, fitted_on.observations))
        raise InputError(f"This history has periods such as {ours}, and the model {theirs}. Give the same kind.")
    if (periods := history.origin - int(history.periods[0]) + 1) < fitted_on.reach:
        raise InputError(
            f"This history has {plural(periods, 'period')}, and a forecast takes {fitted_on.reach}. Add earlier rows."
        )
    return unchecked_features(history, fitted_on.settings)


def _first_periods(observations: Observations) -> dict[str, int]:
    """The first period in which each group has the target. A single series is one group without a name."""
    rows = np.flatnonzero(observations.reported)
    groups, first = np.unique(observations.groups[rows], return_index=True)
    names = observations.group_names or ("",)
    return {names[group]: int(observations.periods[rows[at]]) for group, at in zip(groups, first, strict=True)}


def _known_labels(observations: Observations) -> list[str]:
    labels = dict(observations.labels)
    return [labels[period] for period in distinct(observations.periods[observations.reported]).tolist()]


def history_notes(fitted_on: Features, history: Observations) -> Iterator[str]:
    """Warn if a history begins too late for what looks back without limit, and say if it ends before the fit."""
    settings, stored = fitted_on.settings, fitted_on.observations
    labels, periods = dict(stored.labels), {label: period for period, label in history.labels}
    before, now = _known_labels(stored), _known_labels(history)
    firsts = _first_periods(stored)
    late = any(
        periods.get(labels[firsts[name]], first - 1) < first
        for name, first in _first_periods(history).items()
        if name in firsts
    )
    if late and settings.volatility:
        yield (
            f"{WARNING}the measures of spread draw on the whole series, and this history has only its latest "
            f"{plural(len(now), 'period')}. The full history's forecast takes every period from {before[0]} on: at "
            f"least {len({*before, *now}):,}."
        )
    elif late and settings.univariate_methods and before[-1] not in now:
        yield (
            f"{WARNING}{settings.univariate_methods[0]} follows the series on from its fit, so it takes every period "
            f"from {before[-1]} on. This history has {plural(len(now), 'period')}, and not that one."
        )
    if now[-1] in before[:-1]:
        yield f"The model was trained up to {before[-1]}, after this history ends, so this is no true forecast."


def since_the_fit(fitted_on: Observations, history: Observations) -> Floats:
    """A single series' values after the fit's origin or, if the history lacks that period, all of them."""
    fitted_at = dict(fitted_on.labels)[fitted_on.origin]
    start = {label: period for period, label in history.labels}.get(fitted_at, history.origin + 1)
    wanted = (history.periods > start) | (start > history.origin)
    return history.y[wanted & (history.periods <= history.origin)]


def with_every_group(features: Features) -> Features:
    """Give each group an empty row at the origin if it has none, since a late target needs no value there."""
    observations, origin = features.observations, features.observations.origin
    absent = np.setdiff1d(observations.groups, observations.groups[observations.origin_rows])
    if not observations.target.delay or not len(absent):
        return features
    periods, groups = np.append(observations.periods, [origin] * len(absent)), np.append(observations.groups, absent)
    order = np.lexsort((groups, periods))

    def padded(values: Floats) -> Floats:
        return np.concatenate([values, np.full((len(absent), *values.shape[1:]), np.nan)])[order]

    levels, steps = padded(observations.levels), observations.steps
    if steps is not None:  # since its last row, the group is taken to have been open
        closed = pd.Series(observations.periods - steps).groupby(observations.groups).max()
        steps = np.append(steps, origin - closed[absent])[order]
    whole = replace(
        observations,
        target=replace(observations.target, holes=tuple(np.flatnonzero(np.isnan(levels)).tolist())),
        y=padded(observations.y),
        levels=levels,
        values=padded(observations.values),
        forecasts=padded(observations.forecasts),
        rows=np.append(observations.rows, np.zeros_like(absent))[order],
        periods=periods[order],
        steps=steps,
        groups=groups[order],
    )
    return unchecked_features(whole, features.settings)
