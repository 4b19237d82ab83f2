"""The size beyond which an analysis is refused before it starts."""

from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import InputError
from quantavg.evaluation.fitting import TAIL_GRID

MOST_COLUMNS = 200
MOST_SECONDS = 3600


def check_size(settings: AnalysisSettings, *, n: int, p: int, samples: int) -> None:
    """Refuse a job that would take hours."""
    if p > MOST_COLUMNS:
        raise InputError(
            f"There are {p} predictors, counting dummies; the limit is {MOST_COLUMNS}. Name fewer predictors or "
            "lags, or use PenalizedAveraging(screening=...) from Python."
        )
    samples *= len(settings.chosen_horizons)
    quantiles = len(settings.chosen_quantiles) * (1 + TAIL_GRID if settings.shortfall else 1)
    costs = {method.name: samples * method.seconds(n=n, p=p, quantiles=quantiles) for method in settings.chosen_methods}
    if (excess := sum(costs.values()) / MOST_SECONDS) > 1:
        slowest = sorted(costs, key=costs.__getitem__, reverse=True)[:3]
        raise InputError(
            f"{samples * quantiles} fit(s) a method on {n} rows and {p} predictors is {excess:.1f} times "
            "the size limit of about an hour. "
            f"Choose other methods (the slowest are {', '.join(slowest)}), fewer quantiles, splits or "
            "predictors, a shorter window, or a larger step between forecasts (--step)."
        )
