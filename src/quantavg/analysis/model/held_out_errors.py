"""The out-of-sample errors by which `predict` calibrates and combines, of shape (members, quantiles, rows)."""

from dataclasses import replace

import numpy as np

from quantavg.analysis.backtest.forecasts import error_window, unadjusted
from quantavg.analysis.backtest.held_out import held_out_predictions
from quantavg.analysis.backtest.parallel import fit_all
from quantavg.analysis.backtest.postprocessing import MEMORY, PostProcessor, at_their_quantiles
from quantavg.analysis.backtest.recorded import PREDICTIONS
from quantavg.analysis.backtest.splitters import RollingOrigins
from quantavg.analysis.data.features import Features
from quantavg.analysis.limits import check_size
from quantavg.arrays import Floats, Ints
from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import Sample
from quantavg.methods.calibration import FEWEST_ERRORS
from quantavg.results.cells import number


def earlier_errors(features: Features, windows: RollingOrigins, origin: int) -> Floats:
    """The errors of the forecasts that a backtest makes up to `origin`."""
    settings = features.settings
    if len(windows.scored) > MEMORY:
        windows = replace(windows, first=windows.scored[-MEMORY])
    design = Design(
        label={"horizon": windows.horizon},
        protocol=windows,
        quantiles=settings.chosen_quantiles,
        methods=settings.methods_at(windows.horizon),
        measures=(PREDICTIONS,),
        data="user",
    )
    if windows.tasks:
        check_size(replace(settings, shortfall=False), n=design.shape[0], p=design.shape[1], samples=len(windows.tasks))
        by_task, made = unadjusted(features, design, fit_all([design], settings.cores))
        rows = np.concatenate(by_task)
        errors = (windows.y[rows] - made.values)[..., error_window(windows, rows).known_at(origin - windows.delay)]
        if errors.shape[2] >= FEWEST_ERRORS:
            return errors
    raise InputError(
        f"{features.observations.file} is too short for --calibrate or COMBINED, which need {FEWEST_ERRORS} earlier "
        "forecasts. Add rows, or choose a shorter window."
    )


def held_out_errors(features: Features, sample: Sample, rows: Ints) -> Floats:
    """The cross-validation errors on the training sample, whose observations are `rows`."""
    settings = features.settings
    held_out = np.empty((len(settings.chosen_methods), len(settings.chosen_quantiles), len(rows)))
    for m, method in enumerate(settings.chosen_methods):
        held_out[m] = held_out_predictions(method, sample, quantiles=settings.chosen_quantiles, seed=settings.seed)
    return sample.y - np.concatenate([held_out, at_their_quantiles(features.given(1)[:, rows], settings)])


def adjustment_notes(features: Features, errors: Floats | None, sampling: Floats | None, start: str) -> list[str]:
    """Say how many errors there are, and which weights or shifts they give."""
    if errors is None:
        return []
    settings = features.settings
    adjust = PostProcessor(settings, sampling)
    names = [*(method.name for method in settings.chosen_methods), *features.observations.forecast_names]
    parts = []
    for q, quantile in enumerate(settings.chosen_quantiles):
        shifts = adjust.shifts(errors[:, q], q)
        text = f"{shifts[0, 0]:+.3g}"
        if settings.combined:
            weights = zip(names, adjust.weights(errors[:, q] - shifts, q), strict=True)
            text = ", ".join(f"{name} {weight:.2f}" for name, weight in weights if weight >= 0.005)
        parts.append(f"at τ = {number(quantile)}, {text}")
    what = "COMBINED's weights" if settings.combined else "calibration's shifts"
    what = start + what if start else what[0].upper() + what[1:]
    return [f"{what}, from {errors.shape[2]:,} out-of-sample errors: {'; '.join(parts)}."]
