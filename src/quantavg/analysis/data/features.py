"""From `Observations` to the columns and targets of a regression."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from quantavg.analysis.data.column_selection import DesignMatrix, Term
from quantavg.analysis.data.lags import PanelIndex
from quantavg.analysis.data.observations import Observations, Variable
from quantavg.analysis.limits import MOST_COLUMNS, check_size
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, Ints, distinct
from quantavg.errors import WARNING, InputError, typed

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

    @property
    def reach(self) -> int:
        """How many periods, up to its origin, a forecast draws on. Measures of spread draw on more."""
        variables = self.observations.target, *self.observations.predictors
        return max(variable.reach(self.settings.lags or 1) for variable in variables if not variable.known)

    def without_terms(self, horizon: int, positions: Collection[int]) -> "Features":
        """The same at one horizon, without some columns. If none is left, one of zeros leaves the intercept."""
        matrix = self.horizons[horizon]
        kept = [j for j in range(len(matrix.terms)) if j not in positions]
        terms, X = tuple(matrix.terms[j] for j in kept), matrix.X[:, kept]
        if not kept:
            terms, X = (Term("nothing", self.observations.target),), np.zeros((len(X), 1))
        return replace(self, horizons={horizon: DesignMatrix(self.observations, terms, X, matrix.y, horizon)})

    def later(self, periods: int) -> Ints:
        """For each observation, the period that comes so many later in its group's own calendar."""
        found = PanelIndex.of(self.observations).shifted(self.observations.periods, periods)
        return np.where(np.isnan(found), self.observations.periods + periods, found).astype(np.int64)

    def given(self, horizon: int) -> Floats:
        """The user's own forecasts of each observation's target, of shape (forecasts, observations)."""
        observations = self.observations
        if not self.settings.time or not observations.forecast_names:
            return observations.forecasts.T
        return np.array([PanelIndex.of(observations).shifted(values, horizon) for values in observations.forecasts.T])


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
    index = PanelIndex.of(observations)
    if settings.volatility:
        known = index.shifted(observations.y, -observations.target.delay)
        for name, values in index.spreads(known, in_time=observations.date_form.runs_on).items():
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
        y = PanelIndex.of(observations).target(y, horizon, settings.aggregate)
        columns = _series_columns(observations, settings, horizon)
    terms, values = zip(*columns, strict=True)
    return DesignMatrix(observations, terms, np.column_stack(values), y, horizon if settings.time else 0)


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
    horizons = {horizon: _candidates(observations, settings, horizon) for horizon in settings.chosen_horizons}
    return Features(observations=observations, settings=settings, horizons=horizons)


def _holes_leave_too_few(features: Features) -> bool:
    """Whether nearly every row of a series that runs on has a hole among its lags."""
    observations, lags = features.observations, features.settings.lags or 1
    periods = distinct(observations.periods[observations.reported])
    if lags == 1 or not observations.date_form.runs_on or len(periods) > np.ptp(periods):
        return False
    complete = min(len(matrix.overall().distinct) for matrix in features.horizons.values())
    return complete < min(2 * FEWEST_ROWS, (len(periods) - lags) / 2)


def build_features(observations: Observations, settings: AnalysisSettings) -> Features:
    """Build the columns and targets, and refuse data that leaves too little to fit."""
    asked, periods = settings.lags or 1, len(distinct(observations.periods))
    if settings.time and asked >= periods:
        raise InputError(f"{observations.file} has {periods} periods, too few for {asked} lags. Lower --lags.")
    variables = [*observations.predictors, *[observations.target] * bool(settings.time)]
    widths = [asked * max(len(variable.categories) - 1, 1) for variable in variables]
    kept = sum(width for width, variable in zip(widths, variables, strict=True) if variable.named or not variable.holes)
    if kept > 2 * MOST_COLUMNS or sum(widths) > 10 * MOST_COLUMNS:  # no choice of columns could meet the limit
        check_size(settings, n=len(observations.y), p=sum(widths), samples=1)
    features, lags = unchecked_features(observations, settings), asked
    while _holes_leave_too_few(features):
        lags //= 2
        note = f"{WARNING}too few rows have {asked} periods before them without a hole, so {lags} lag(s) are used."
        noted = replace(observations, notes=(*observations.notes, note))
        features = unchecked_features(noted, replace(settings, lags=lags))
    _check_rows(features)
    return features
