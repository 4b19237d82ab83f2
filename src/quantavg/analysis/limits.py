"""The size beyond which an analysis is refused before it starts, and the quantiles that its data cannot support."""

from collections.abc import Iterator

from quantavg.analysis.backtest.recorded import TAIL_GRID
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import WARNING, InputError
from quantavg.results.cells import number

MOST_COLUMNS = 200
MOST_SECONDS = 3600
FEWEST_IN_TAIL = 5  # independent errors beyond a quantile, with fewer of which calibration may do harm
NARROW = 2  # expected outcomes in the tail for each coefficient, below which a fitted tail is much too narrow


def check_size(settings: AnalysisSettings, *, n: int, p: int, samples: int) -> None:
    """Refuse a job that would take hours."""
    from quantavg.methods.calibration import FOLDS  # here, so that the workflow starts without scikit-learn

    if p > MOST_COLUMNS:
        raise InputError(
            f"There are {p:,} predictors, counting dummies; the limit is {MOST_COLUMNS}. Name fewer predictors or "
            "lags, or use PenalizedAveraging(screening=...) from Python."
        )
    samples *= len(settings.chosen_horizons)
    quantiles = len(settings.chosen_quantiles) * (1 + TAIL_GRID if settings.shortfall else 1)
    if settings.adjusted and not settings.time:
        quantiles += FOLDS * len(settings.chosen_quantiles)
    costs = {method.name: samples * method.seconds(n=n, p=p, quantiles=quantiles) for method in settings.chosen_methods}
    if settings.adjusted and not settings.time and "QR" in costs:  # its refits are nearly free
        costs["QR"] /= FOLDS / 4
    if (excess := sum(costs.values()) / MOST_SECONDS) > 1:
        slowest = sorted(costs, key=costs.__getitem__, reverse=True)[:3]
        raise InputError(
            f"{samples * quantiles} fit(s) a method on {n} rows and {p} predictors is {excess:.1f} times "
            "the size limit of about an hour. "
            f"Choose other methods (the slowest are {', '.join(slowest)}), fewer quantiles, splits or "
            "predictors, a shorter window, or fewer fits (--refit, --step)."
        )


def size_warnings(settings: AnalysisSettings, *, n: int, p: int) -> Iterator[str]:
    """Warn of a fit with fewer than two rows for each coefficient, which follows its rows too closely to predict."""
    if n < 2 * (p + 1) and settings.uses_predictors:
        yield (
            f"{WARNING}{n:,} training rows are too few for {p:,} predictors, counting lags and dummies, so the "
            "quantiles may be far off and too close together. Name fewer with --predictor, or train on more rows."
        )


def tail_warnings(settings: AnalysisSettings, *, n: int, p: int, overlap: int = 1) -> Iterator[str]:
    """Warn of quantiles too extreme for n rows and p columns. Targets share periods with `overlap` − 1 others."""
    tails = {number(quantile): min(quantile, 1 - quantile) for quantile in settings.chosen_quantiles}
    beyond = [name for name, tail in tails.items() if (n / overlap + 1) * tail < 1]
    if beyond:
        needed = round(overlap / min(tails.values()))
        yield (
            f"{WARNING}beyond the data. {n:,} rows are too few for τ = {', '.join(beyond)}: less than one outcome is "
            f"expected that far out, and it takes {needed:,} rows for one. The prediction is an extrapolation, and "
            "likely too mild."
        )
    narrow = [
        name for name, tail in tails.items() if name not in beyond and tail < 0.25 and n * tail < NARROW * (p + 1)
    ]
    if narrow and not settings.calibrate:
        enough = n / overlap * min(tails[name] for name in narrow) >= FEWEST_IN_TAIL
        fix = " --calibrate corrects that." if enough else ""
        yield f"With {n:,} rows, τ = {', '.join(narrow)} is likely to be crossed too often.{fix}"


def calibration_warnings(settings: AnalysisSettings, *, errors: int, overlap: int = 1) -> Iterator[str]:
    """Warn where a calibration's shift rests on a handful of errors. Each shares periods with `overlap` − 1 others."""
    counts = {
        number(quantile): errors / overlap * min(quantile, 1 - quantile) for quantile in settings.chosen_quantiles
    }
    if settings.calibrate and (few := {name: count for name, count in counts.items() if count < FEWEST_IN_TAIL}):
        yield (
            f"{WARNING}calibration at τ = {', '.join(few)} rests on about {min(few.values()):.2g} independent errors "
            "beyond the quantile, and with so few it may make the forecasts worse. Compare with and without it."
        )
