"""Calibrate and combine forecasts by errors that their fits have not seen."""

from typing import NamedTuple

import numpy as np

from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import Floats, Ints, distinct
from quantavg.methods.calibration import FEWEST_ERRORS, tail_shift
from quantavg.solvers.backends import get_solver
from quantavg.solvers.weights import simplex_weights

MEMORY = 5000  # periods whose errors count: enough for fifty violations at τ = 0.01
ENOUGH_ERRORS = 1000  # to do without the warm-up's, which are larger since their fits had fewer rows
MOST_ERRORS = 20_000  # in a panel, fewer periods count if they hold more rows than this


class Forecasts(NamedTuple):
    """Quantile and shortfall forecasts, each of shape (members, quantiles, rows).

    The members are the fitted methods, the user's own forecasts, and then any COMBINED.

    NaN where a member has none.
    """

    values: Floats
    shortfalls: Floats

    def of_rows(self, rows: slice | Ints) -> "Forecasts":
        return Forecasts(self.values[..., rows], self.shortfalls[..., rows])


def at_their_quantiles(given: Floats, settings: AnalysisSettings) -> Floats:
    """Spread the user's forecasts over the quantiles that they are for, with NaN at the others."""
    quantiles = settings.chosen_quantiles
    applies = [[level in (None, quantile) for quantile in quantiles] for _, level in settings.given_forecasts]
    return np.where(np.reshape(applies, (len(given), len(quantiles), 1)), given[:, None], np.nan)


def with_given(fitted: Forecasts, given: Floats, settings: AnalysisSettings) -> Forecasts:
    """The fitted methods' forecasts, and then the user's own, which have no shortfall."""
    theirs = at_their_quantiles(given, settings)
    return Forecasts(
        np.concatenate([fitted.values, theirs]), np.concatenate([fitted.shortfalls, np.full(theirs.shape, np.nan)])
    )


class PostProcessor:
    """Applies `calibrate` and COMBINED, as far as the settings ask for them.

    `sampling` has the sampling weight of each error that it will be given, if they have any.
    """

    def __init__(self, settings: AnalysisSettings, sampling: Floats | None = None) -> None:
        self._sampling = sampling
        self._calibrate, self._combine = settings.calibrate, settings.combined
        self._quantiles = settings.chosen_quantiles
        self._fitted = len(settings.chosen_methods)
        given = at_their_quantiles(np.zeros((len(settings.given_forecasts), 1)), settings)[..., 0]
        self._members = np.concatenate([np.ones((self._fitted, len(self._quantiles)), bool), given == 0])

    def weights(self, errors: Floats, q: int) -> Floats:
        """COMBINED's weights: on the simplex, with the least check loss.

        They are equal until there are enough errors.
        """
        members = self._members[:, q]
        weighted = errors[members] if self._sampling is None else errors[members] * self._sampling
        known = weighted[:, ~np.isnan(weighted).any(axis=0)]
        weights = members / max(members.sum(), 1)
        if known.shape[1] >= FEWEST_ERRORS and known.any():
            weights[members] = simplex_weights(known, self._quantiles[q], get_solver("simplex"))
        return weights

    def _shift(self, errors: Floats, q: int) -> float:
        known = ~np.isnan(errors)
        return tail_shift(errors[known], self._quantiles[q], None if self._sampling is None else self._sampling[known])

    def shifts(self, errors: Floats, q: int) -> Floats:
        """Each member's calibration shift. The user's own forecasts are not shifted."""
        shifts = np.zeros((len(errors), 1))
        if self._calibrate:
            shifts[: self._fitted, 0] = [self._shift(member, q) for member in errors[: self._fitted]]
        return shifts

    def _combination(self, values: Floats, gaps: Floats, errors: Floats, q: int) -> tuple[Floats, Floats]:
        """COMBINED's forecasts, and how far beyond them its shortfalls lie."""
        members, weights = self._members[:, q], self.weights(errors, q)
        combined = weights[members] @ values[members] if members.any() else np.full(values.shape[1], np.nan)
        if self._calibrate:
            combined += self._shift(weights[members] @ errors[members], q)
        if not self._fitted:
            return combined, np.full(len(combined), np.nan)
        shares = weights[: self._fitted]
        return combined, np.average(gaps[: self._fitted], axis=0, weights=shares if shares.any() else None)

    def __call__(self, new: Forecasts, errors: Floats) -> Forecasts:
        """Adjust new forecasts by the members' `errors` on other rows: outcomes less forecasts, in the same layout."""
        values, gaps = [], []
        for q in range(len(self._quantiles)):
            shifts = self.shifts(errors[:, q], q)
            values.append(new.values[:, q] + shifts)
            gaps.append(new.shortfalls[:, q] - new.values[:, q])
            if self._combine:
                combined, gap = self._combination(values[q], gaps[q], errors[:, q] - shifts, q)
                values[q], gaps[q] = np.vstack([values[q], combined]), np.vstack([gaps[q], gap])
        adjusted = np.stack(values, axis=1)
        for ours in (*range(self._fitted), *[-1] * self._combine):  # their quantiles must not cross
            adjusted[ours] = np.where(
                np.isnan(adjusted[ours]).any(axis=0), adjusted[ours], np.sort(adjusted[ours], axis=0)
            )
        return Forecasts(adjusted, adjusted + np.stack(gaps, axis=1))


class ErrorWindow:
    """The earlier forecasts whose errors a series' forecast may learn from. `periods` are those of the rows."""

    def __init__(self, periods: Ints, *, scored_from: int | None, window: int) -> None:
        self._periods = distinct(periods)
        self._starts = np.append(np.searchsorted(periods, self._periods), len(periods))
        self._warm_up = len(self._periods) if scored_from is None else int(np.searchsorted(self._periods, scored_from))
        self._window = window

    def known_at(self, origin: int) -> slice:
        """The latest rows whose outcomes are known. Those of the warm-up count only until others replace them."""
        stop = int(np.searchsorted(self._periods, origin, "right"))
        enough = int(np.searchsorted(self._starts, self._starts[stop] - ENOUGH_ERRORS, "right")) - 1
        start = max(min(self._warm_up, max(stop - self._window, enough)), stop - MEMORY, 0)
        affordable = int(np.searchsorted(self._starts, self._starts[stop] - MOST_ERRORS))
        return slice(self._starts[max(start, min(affordable, stop - 1))], self._starts[stop])
