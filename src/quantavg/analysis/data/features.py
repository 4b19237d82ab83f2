"""From `Observations` to the columns and targets of a regression."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from quantavg.analysis.data.column_selection import DesignMatrix, Term
from quantavg.analysis.data.lags import PanelIndex
from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, distinct
from quantavg.errors import InputError, typed

FEWEST_ROWS = 20
Columns = Iterator[tuple[Term, Floats]]


@dataclass(frozen=True, kw_only=True)
class Features:
    """The design matrix and target at each horizon. Without a time column there is one, under the key 1."""

    observations: Observations
    settings: AnalysisSettings
    horizons: dict[int, DesignMatrix]

    @property
    def nearest(self) -> DesignMatrix:
        return self.horizons[min(self.horizons)]

    def given(self, horizon: int) -> Floats:
        """The user's own forecasts of each observation's target, of shape (forecasts, observations)."""
        observations = self.observations
        if not self.settings.time or not observations.forecast_names:
            return observations.forecasts.T
        index = PanelIndex(observations.periods, observations.groups)
        return np.array([index.shifted(values, horizon) for values in observations.forecasts.T])


def with_dummies(values: Floats, variable: Variable) -> Columns:
    """A variable's columns: itself, or a dummy for every category. Each fit drops its own baseline."""
    for position, category in enumerate(variable.categories):
        yield (
            Term(f"{variable.column} = {category}", variable, category),
            np.where(np.isnan(values), np.nan, values == position),
        )
    if not variable.categories:
        yield Term(variable.name, variable), values


def _timed(
    term: Term, values: Floats, index: PanelIndex, settings: AnalysisSettings, horizon: int
) -> tuple[Term, Floats]:
    """Shift a column to the value that is known at the forecast's origin, at the term's lag."""
    if term.variable.known:
        when = f"{term.lag} before the period predicted" if term.lag else "in the period predicted"
        values = index.shifted(index.target(values, horizon, settings.aggregate), -term.lag)
    else:
        back = term.lag + term.variable.delay
        when = f"{back} earlier" if back else "latest"
        values = index.shifted(values, -back)
    return term._replace(name=f"{term.name}, {when}"), values


def _series_columns(observations: Observations, settings: AnalysisSettings, horizon: int) -> Columns:
    """All columns of a series. Volatility comes first, since nested models give the first columns most weight."""
    index = PanelIndex(observations.periods, observations.groups)
    if settings.volatility:
        for name, values in index.spreads(observations.y).items():
            yield Term(name, observations.target), values
    plain = [*_plain_columns(observations), *with_dummies(observations.y, observations.target)]
    for lag in range(settings.lags or 1):
        for term, values in plain:
            yield _timed(term._replace(lag=lag), values, index, settings, horizon)


def _plain_columns(observations: Observations) -> Columns:
    for values, variable in zip(observations.values.T, observations.predictors, strict=True):
        yield from with_dummies(values, variable)


def _candidates(observations: Observations, settings: AnalysisSettings, horizon: int) -> DesignMatrix:
    y = observations.y
    columns = _plain_columns(observations)
    if settings.time:
        y = PanelIndex(observations.periods, observations.groups).target(y, horizon, settings.aggregate)
        columns = _series_columns(observations, settings, horizon)
    terms, values = zip(*columns, strict=True)
    return DesignMatrix(observations, terms, np.column_stack(values), y, horizon if settings.time else 0)


def _check_length(observations: Observations, settings: AnalysisSettings) -> None:
    periods = len(distinct(observations.periods))
    if (settings.lags or 1) >= periods:
        raise InputError(
            f"{observations.file} has {periods} periods, too few for {settings.lags or 1} lags. Lower --lags."
        )
    if (horizon := settings.chosen_horizons[-1]) >= np.ptp(observations.periods):
        raise InputError(f"{observations.file} is too short for a horizon of {horizon}. Lower --horizon.")


def _check_rows(features: Features) -> None:
    observations, matrix = features.observations, features.nearest
    choice = matrix.overall()
    usable = matrix.y[choice.training]
    if len(usable) < FEWEST_ROWS:
        costly = [variable.column for variable in observations.predictors if variable.named and variable.holes]
        fix = (
            f"Add rows or, to do without the columns that have missing values, {typed('ignore', *costly)}"
            if costly
            else "Add rows."
        )
        problem = (
            f"{observations.file} has too few rows: {len(usable)} complete, and at least {FEWEST_ROWS} are needed."
        )
        raise InputError(" ".join([problem, *observations.notes, fix]))
    if np.ptp(usable) == 0:
        raise InputError(f"{observations.file}, column {observations.target.column!r}: every row has the same value.")
    if not len(choice.columns):
        names = [variable.column for variable in observations.predictors]
        raise InputError(
            f"{observations.file} has no column to predict {observations.target.column!r} from that has a value in "
            f"nine rows of ten. To use the rows that have one, add {typed('predictor', names[0])}"
        )


def unchecked_features(observations: Observations, settings: AnalysisSettings) -> Features:
    """Build the columns however few rows are complete, as for a history that is only predicted from."""
    if settings.time:
        _check_length(observations, settings)
    horizons = {horizon: _candidates(observations, settings, horizon) for horizon in settings.chosen_horizons}
    return Features(observations=observations, settings=settings, horizons=horizons)


def build_features(observations: Observations, settings: AnalysisSettings) -> Features:
    """Build the columns and targets, and refuse data that leaves too little to fit."""
    features = unchecked_features(observations, settings)
    _check_rows(features)
    return features
