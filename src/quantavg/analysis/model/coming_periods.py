"""A fitted model's forecasts of a series' or panel's coming periods."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from quantavg.analysis.data.features import Features
from quantavg.analysis.data.lags import MONTH, PanelIndex
from quantavg.analysis.data.observations import Observations
from quantavg.analysis.model.fitted import NewRows
from quantavg.analysis.model.history import since_the_fit, with_every_group
from quantavg.analysis.model.levels import in_levels
from quantavg.analysis.model.serving import Log, Served, check_given, serve
from quantavg.analysis.model.training import Training
from quantavg.analysis.notes import late_columns
from quantavg.arrays import Floats, Ints, Mask
from quantavg.errors import WARNING, InputError, plural, typed
from quantavg.readers.options import some


def _no_forecast(features: Features, horizon: int, X_new: Floats) -> InputError:
    """Why none of the origin's rows has all that was asked for."""
    observations, matrix, settings = features.observations, features.horizons[horizon], features.settings
    labels, target, origin = dict(observations.labels), observations.target, observations.origin
    lacking = matrix.lacking(X_new)
    start = f"Nothing can be predicted from {labels[origin]}"
    start += "" if target.delay else f", the latest period that has {target.column!r}"
    named = [variable for variable in observations.predictors if variable.named and variable.column in lacking]
    if target.column in lacking:
        fixes = ["Fill that in"] + ["lower --lags"] * ((settings.lags or 1) > 1)
        fixes += ["leave out --volatility"] * settings.volatility
        takes = target.reach(max(settings.lags or 1, MONTH // 2 * settings.volatility))
        need = f"a value just before it is needed too, and is missing. A forecast takes {plural(takes, 'period')}"
        return InputError(f"{start}: {need}. {', or '.join(fixes)}.")
    if not named:
        return InputError(f"{start}: a value of {some(list(map(repr, lacking)))} is missing. Fill it in.")
    ignore = typed("ignore", *(variable.column for variable in named))
    if known := [repr(variable.column) for variable in named if variable.known]:
        need = f"{some(known)} is known in advance, and needs a value up to {labels[origin + horizon]}"
        return InputError(f"{start}: {need}. Add that in a row without a target, or add {ignore}")
    problem = f"a value of {some([repr(variable.column) for variable in named])} is missing"
    return InputError("\n".join([f"{start}: {problem}. To do without, add {ignore}", *late_columns(features)]))


def _with_recent_holes(features: Features) -> Mask:
    """Mark the groups that are long enough for a forecast, but have a hole among the periods that it draws on."""
    observations, delay = features.observations, features.observations.target.delay
    latest, rows = np.full(observations.groups.max() + 1, observations.origin), observations.origin_rows
    latest[observations.groups[rows]] = observations.own_periods[rows]
    age = latest[observations.groups] - observations.own_periods
    lengths = age[np.unique(observations.groups, return_index=True)[1]] + 1
    reach = max(features.reach, MONTH * features.settings.volatility)
    recent = observations.reported & (age >= delay) & (age < reach)
    values = np.bincount(observations.groups[recent], minlength=len(lengths))
    return (lengths >= features.reach) & (values < np.minimum(lengths, reach) - delay)


def _terms_on_holes(features: Features, horizon: int, rows: Ints) -> dict[frozenset[int], list[int]]:
    """In a series that runs on, the columns that fall on a hole, and the origin's rows of which that is so."""
    observations, matrix = features.observations, features.horizons[horizon]
    holed = _with_recent_holes(features) & observations.date_form.runs_on
    announced = np.array([term.variable.known and not term.lag for term in matrix.terms])
    among = defaultdict(list)
    for at, row in enumerate(rows):
        missing = np.isnan(matrix.X[row]) & ~announced & holed[observations.groups[row]]
        among[frozenset(np.flatnonzero(missing).tolist())].append(at)
    return among


def _served(training: Training, features: Features, horizon: int, rows: Ints, log: Log) -> Iterator[Served]:
    """The fit for each of the origin's rows."""
    observations, matrix = features.observations, features.horizons[horizon]
    names = np.array(observations.group_names or [dict(observations.labels)[observations.origin + horizon]], object)
    for positions, among in _terms_on_holes(features, horizon, rows).items():
        called = names[observations.groups[rows[among]]].tolist()
        X_new = np.delete(matrix.X[rows[among]], sorted(positions), axis=1)
        X_new = X_new if X_new.size else np.zeros((len(among), 1))
        if positions and features.settings.uses_predictors:
            terms = some([repr(matrix.terms[j].name) for j in sorted(positions)])
            log.add(f"{WARNING}predicted without {terms}, since the series has a hole there: {some(called)}.")
        for part in serve(training.without_terms(horizon, positions), horizon, X_new, called, log):
            yield part._replace(rows=np.array(among)[part.rows])


def _effects(fitted_on: Observations, part: Served, names: list[str], log: Log) -> Floats:
    """The effects of these groups. One that the fit has no row of gets the average, zero."""
    sample = part.fitted.sample
    assert sample.groups is not None
    effects = pd.Series(sample.effects, fitted_on.group_names).iloc[np.unique(sample.groups)].reindex(names)
    if unknown := effects.index[effects.isna()].tolist():
        log.add(
            f"{WARNING}the model was trained on no row of {some(list(map(repr, unknown)))}, so the average group's "
            "effect is used."
        )
    return effects.fillna(0.0).to_numpy()


def _groups_left_out(features: Features, forecast: Ints) -> Iterator[str]:
    """Count the groups that are not among those `forecast`, and offer the delay that would take them in."""
    observations = features.observations
    names, target, origin = observations.group_names, observations.target, observations.origin
    absent = np.setdiff1d(np.arange(len(names)), forecast)
    if not len(absent):
        return
    ends = pd.Series(observations.periods[observations.reported]).groupby(observations.groups[observations.reported])
    late = origin - ends.max().reindex(absent).dropna()
    late = late[(late > target.delay) & (late <= np.ptp(observations.periods) / 4)]
    fix = f"A forecast takes a group's latest {plural(features.reach, 'period')}."
    if len(late):
        option = typed("delay", f"{target.column}={int(late.max())}")
        which = "them all" if len(late) == len(absent) else f"{len(late)} more"
        fix = f"To forecast {which} from older values, add {option}"
    yield (
        f"{WARNING}only {len(names) - len(absent)} of the {len(names)} groups are forecast from "
        f"{dict(observations.labels)[origin]}. The others lack a value: {some([names[at] for at in absent])}. {fix}"
    )


def _times(features: Features, rows: Ints, horizon: int) -> list[str]:
    """The period that each row forecasts. The date on which a closed group next opens is known only from its rows."""
    observations = features.observations
    labels, closing = dict(observations.labels), observations.closing_groups
    due = PanelIndex.of(observations).shifted(observations.periods, horizon)
    times = []
    for row, period in zip(rows, observations.periods[rows], strict=True):
        closes = bool(closing) and observations.group_names[observations.groups[row]] in closing
        times.append(labels.get(due[row]) or (f"{labels[period]} +{horizon}" if closes else labels[period + horizon]))
    return times


def coming_periods(training: Training, features: Features, log: Log) -> Iterator[pd.DataFrame]:
    """Forecast each horizon from the origin of `features`. Later rows may hold what is known in advance."""
    features = with_every_group(features)
    observations, settings, fitted_on = features.observations, features.settings, training.features.observations
    labels, origin = dict(observations.labels), observations.origin
    rows = observations.origin_rows
    names = np.array(observations.group_names or ("",), object)[observations.groups[rows]]
    for horizon, matrix in features.horizons.items():
        given = features.given(horizon)[:, rows]
        check_given(features, given, f"the row of {labels[origin + horizon]}, with an empty target")
        parts = []
        for part in _served(training, features, horizon, rows, log):
            new = NewRows(part.X, given[:, part.rows])
            if settings.group:
                new = new._replace(effects=_effects(fitted_on, part, names[part.rows].tolist(), log))
            else:
                new = new._replace(later=since_the_fit(fitted_on, observations))
            parts.append(part.fitted.predict(new).set_axis(part.rows))
        if not parts:
            raise _no_forecast(features, horizon, matrix.X[rows])
        keys = pd.DataFrame({observations.time_heading: _times(features, rows, horizon)})
        values = pd.concat(parts).reindex(keys.index)
        if settings.levels:
            values[:] = in_levels(features, values.to_numpy(), horizon=horizon, last=observations.levels[rows, None])
        if settings.group:
            keys[observations.group_heading] = names.tolist()
            log.add(*_groups_left_out(features, observations.groups[rows[values.iloc[:, 0].notna()]]))
        if len(settings.chosen_horizons) > 1:
            keys["horizon"] = horizon
        yield pd.concat([keys, values], axis=1)
