"""From `Observations` to the columns and targets of a regression."""

from dataclasses import dataclass, replace

import numpy as np

from quantavg.analysis.observations import Observations, Variable
from quantavg.analysis.series import Timeline
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, Mask
from quantavg.errors import InputError

FEWEST_ROWS = 20


@dataclass(frozen=True, kw_only=True)
class Features:
    """One row for each observation. In a series, X holds what is known in the row's period."""

    observations: Observations
    settings: AnalysisSettings
    X: Floats
    names: list[str]
    targets: dict[int, Floats]  # by horizon; without a time column, y itself under 1

    def complete(self, horizon: int = 1) -> Mask:
        """The rows that a fit can use."""
        return ~np.isnan(self.X.sum(axis=1) + self.targets[horizon]) & (self.observations.groups >= 0)


def with_dummies(values: Floats, predictors: tuple[Variable, ...]) -> tuple[Floats, list[str]]:
    """The predictors' columns and their names."""
    columns, names = [], []
    for column, variable in zip(values.T, predictors, strict=True):
        for position, category in enumerate(variable.categories[1:], 1):
            columns.append(np.where(np.isnan(column), np.nan, column == position))
            names.append(f"{variable.column} = {category}")
        if not variable.categories:
            columns.append(column)
            names.append(variable.name)
    return np.reshape(columns, (-1, len(values))).T, names


def _with_the_past(features: Features) -> Features:
    """Measures of spread come first, since the nested models give the first columns the most weight."""
    observations, settings = features.observations, features.settings
    lags = settings.lags or 1
    if lags >= (periods := len(np.unique(observations.periods))):
        raise InputError(f"{observations.file} has {periods} periods, too few for {lags} lags. Lower --lags.")
    if (horizon := settings.chosen_horizons[-1]) >= np.ptp(observations.periods):
        raise InputError(f"{observations.file} is too short for a horizon of {horizon}. Lower --horizon.")
    timeline = Timeline(observations.periods, observations.groups)
    spreads = timeline.spreads(observations.y) if settings.volatility else {}
    columns, names = list(spreads.values()), list(spreads)
    for lag in range(lags):
        columns.append(timeline.shifted(np.column_stack([features.X, observations.y]), -lag))
        when = f"{lag} earlier" if lag else "latest"
        names += [f"{name}, {when}" for name in (*features.names, observations.target.name)]
    targets = {ahead: timeline.target(observations.y, ahead, settings.aggregate) for ahead in settings.chosen_horizons}
    return replace(features, X=np.column_stack(columns), names=names, targets=targets)


def build_features(observations: Observations, settings: AnalysisSettings) -> Features:
    """Refuses data that leaves too little to fit."""
    X, names = with_dummies(observations.values, observations.predictors)
    features = Features(observations=observations, settings=settings, X=X, names=names, targets={1: observations.y})
    if settings.time:
        features = _with_the_past(features)
    horizon = settings.chosen_horizons[0]
    usable = features.targets[horizon][features.complete(horizon)]
    if len(usable) < FEWEST_ROWS:
        raise InputError(
            f"{observations.file} has too few rows: {len(usable)} complete, and at least {FEWEST_ROWS} are "
            f"needed. Add rows, or --ignore columns with missing values. {' '.join(observations.notes)}"
        )
    if np.ptp(usable) == 0:
        raise InputError(f"{observations.file}, column {observations.target.column!r}: every row has the same value.")
    return features
