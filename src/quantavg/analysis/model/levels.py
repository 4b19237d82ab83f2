"""Quantiles of a transformed target, in the target's own units."""

import numpy as np

from quantavg.analysis.data.features import Features
from quantavg.arrays import Floats
from quantavg.errors import InputError


def has_levels(features: Features) -> bool:
    """Whether the level is a rising function of what is predicted, so that quantiles carry over.

    A change must then be the whole change since the origin, whose level must be known.
    """
    settings, target = features.settings, features.observations.target
    one_period = settings.chosen_horizons == (1,)
    if target.transforms == ("log",):
        return one_period or not settings.aggregate
    if target.transforms == ("growth",):
        return one_period and not target.delay
    sums = target.transforms in (("diff",), ("log-growth",), ("log", "diff"))
    return sums and bool(one_period or settings.aggregate) and not target.delay


def check_levels(features: Features) -> None:
    """Refuse `levels` where the transform does not allow it."""
    target = features.observations.target
    if target.transforms and not has_levels(features):
        raise InputError(
            f"Quantiles of the {target.name} do not give those of its level here. --levels takes log without "
            "--aggregate; diff or log-growth one period ahead or with --aggregate; or growth one period ahead. A "
            "change also needs the latest level, and so no --delay of the target."
        )


def in_levels(
    features: Features, values: Floats, *, horizon: int | Floats = 1, last: Floats | float = np.nan
) -> Floats:
    """Convert quantiles at that horizon to the untransformed target, whose value at the origin is `last`."""
    kinds = features.observations.target.transforms
    if kinds in ((), ("log",)):
        return np.exp(values) if kinds else values
    change = values * horizon if features.settings.aggregate == "mean" else values
    if kinds == ("diff",):
        return last + change
    if kinds == ("growth",):
        return last * (1 + change / 100)
    return last * np.exp(change / 100 if kinds == ("log-growth",) else change)
