"""The fits behind a prediction. Each is made once, when some row first needs it."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

import numpy as np

from quantavg.analysis.backtest.forecasts import unseen_in_folds
from quantavg.analysis.backtest.splitters import RollingOrigins, rolling_origins
from quantavg.analysis.data.column_selection import ColumnChoice
from quantavg.analysis.data.features import Features
from quantavg.analysis.limits import calibration_warnings, check_size, size_warnings, tail_warnings
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.analysis.model.held_out_errors import adjustment_notes, earlier_errors, held_out_errors
from quantavg.analysis.model.levels import check_levels
from quantavg.analysis.notes import predictors_note, training_notes
from quantavg.arrays import Floats, Ints, effective_rows
from quantavg.errors import InputError
from quantavg.evaluation.protocols import Sample


class Training:
    """The training data of a model, and its fits. A series trains on what is known at `origin`."""

    def __init__(self, features: Features) -> None:
        settings = features.settings
        if len(settings.chosen_methods) > 1 and not settings.combined:
            raise InputError(
                "predict uses one method. To weight several, add --method COMBINED; to choose, run `quantavg compare`."
            )
        if settings.levels:
            check_levels(features)
        self.features = features
        self.origin = features.observations.origin
        self._fits: dict[tuple[int, frozenset[str]], FittedMethods] = {}
        self._errors: dict[int, Floats] = {}

    @cached_property
    def _reduced(self) -> dict[tuple[int, frozenset[int]], "Training"]:
        return {}

    def without_terms(self, horizon: int, positions: frozenset[int]) -> "Training":
        """The same training data without some of the columns at one horizon, such as the lags that fall on a hole."""
        if not positions:
            return self
        if (horizon, positions) not in self._reduced:
            self._reduced[horizon, positions] = Training(self.features.without_terms(horizon, positions))
        return self._reduced[horizon, positions]

    def _windows(self, horizon: int) -> RollingOrigins:
        settings = self.features.settings
        return replace(rolling_origins(self.features, horizon), expanding=settings.expanding or not settings.window)

    def choice(self, horizon: int, without: Collection[str] = ()) -> ColumnChoice:
        """The columns of a fit. If holes leave too few periods for a window, those that have them make way."""
        if not self.features.settings.time:
            return self.features.nearest.choose(len(self.features.observations.y), None, without)
        windows = self._windows(horizon)
        least = 2 if windows.expanding else windows.window
        choice = windows.choice(self.origin, without)
        if windows.available(choice, self.origin) < least:
            choice = windows.choice(self.origin, {*without, *windows.matrix.optional})
        if (usable := windows.available(choice, self.origin)) < least:
            need = f"a horizon of {horizon}" if windows.expanding else f"a window of {windows.window}"
            raise InputError(
                f"{self.features.observations.file} has too few rows for {need}: {usable} periods are usable."
            )
        return choice

    def fitted(self, horizon: int, choice: ColumnChoice) -> FittedMethods:
        """The methods fitted on one choice of columns. Each such fit is made once."""
        key = horizon, choice.left_out
        if key not in self._fits:
            settings = self.features.settings
            sample, span = self._series_sample(horizon, choice) if settings.time else self._sample(choice)
            n, p = sample.X.shape
            check_size(settings, n=n, p=p, samples=1)
            n = n if sample.weights is None else effective_rows(sample.weights)
            errors = self._earlier_errors(horizon, choice, sample) if settings.adjusted else None
            notes = [
                span,
                predictors_note(self.features, [choice.columns], horizon),
                *size_warnings(settings, n=n, p=p),
                *adjustment_notes(
                    self.features, errors, sample.weights, f"Horizon {horizon}: " if settings.time else ""
                ),
                *tail_warnings(settings, n=n, p=p, overlap=horizon if settings.aggregate else 1),
            ]
            if errors is not None:
                overlap = horizon + self.features.observations.target.delay
                notes += calibration_warnings(settings, errors=errors.shape[2] if settings.time else n, overlap=overlap)
            terms = self.features.horizons[horizon].names(choice)
            self._fits[key] = FittedMethods.of(settings, horizon, sample, terms=terms, errors=errors, notes=notes)
        return self._fits[key]

    def main_fits(self) -> list[FittedMethods]:
        """The fit on every affordable column, for each horizon."""
        return [self.fitted(horizon, self.choice(horizon)) for horizon in self.features.horizons]

    def training_periods(self, horizon: int) -> Ints:
        """The period of each row of a series' main fit."""
        return self._windows(horizon).periods[self.rows(horizon, self.choice(horizon))]

    def notes(self, left_out: list[frozenset[str]]) -> list[str]:
        """All that reading the table left out or assumed, where the fits go without those columns."""
        nearest = min(self.features.horizons)
        return training_notes(self.features, left_out, self.rows(nearest, self.choice(nearest)))

    def rows(self, horizon: int, choice: ColumnChoice) -> Ints:
        """The observations that a fit is trained on."""
        series = self.features.settings.time
        return self._windows(horizon).training_rows(choice, self.origin) if series else choice.training

    def _earlier_errors(self, horizon: int, choice: ColumnChoice, sample: Sample) -> Floats:
        if not self.features.settings.time:
            errors = held_out_errors(self.features, sample, choice.training)
            return np.where(unseen_in_folds(self.features, choice, choice.training), np.nan, errors)
        if horizon not in self._errors:
            self._errors[horizon] = earlier_errors(self.features, self._windows(horizon), self.origin)
        return self._errors[horizon]

    def _sample(self, choice: ColumnChoice) -> tuple[Sample, str]:
        observations = self.features.observations
        X, y = self.features.nearest.X[np.ix_(choice.training, choice.columns)], observations.y[choice.training]
        groups = observations.groups[choice.training] if self.features.settings.group else None
        sample = Sample(X, y, X[:1], y[:1], groups, weights=observations.weights_of(choice.training))
        span = f"Trained on all {len(y):,} complete rows."
        if sample.weights is not None:
            worth = effective_rows(sample.weights)
            span += f" Weighted by {self.features.settings.weights!r}, they are worth {worth:,} of equal weight."
        return sample, span

    def _series_sample(self, horizon: int, choice: ColumnChoice) -> tuple[Sample, str]:
        windows, labels = self._windows(horizon), dict(self.features.observations.labels)
        sample = windows.training_sample(choice, self.origin)
        due = windows.due[self.rows(horizon, choice)]
        span = f"{labels[due.min()]} to {labels[due.max()]}"
        which = "all there are; --window N keeps the latest" if windows.expanding else "the window"
        return sample, f"Horizon {horizon}: trained on {len(sample.y):,} rows, with targets from {span} ({which})."
