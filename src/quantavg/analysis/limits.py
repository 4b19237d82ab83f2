"""The size beyond which an analysis is refused before it starts."""

from quantavg.errors import InputError
from quantavg.evaluation.costs import fit_seconds
from quantavg.evaluation.designs import Method

MOST_COLUMNS = 200


MOST_SECONDS = 3600


def check_size(methods: tuple[Method, ...], *, n: int, p: int, samples: int, quantiles: int) -> None:
    """Refuse a job that would take hours."""
    if p > MOST_COLUMNS:
        raise InputError(
            f"There are {p} predictors, counting dummies; the limit is {MOST_COLUMNS}. Name fewer predictors, or "
            "use PenalizedAveraging(screening=...) from Python."
        )
    costs = {method.name: samples * fit_seconds(method, n=n, p=p, quantiles=quantiles) for method in methods}
    if (excess := sum(costs.values()) / MOST_SECONDS) > 1:
        slowest = sorted(costs, key=costs.__getitem__, reverse=True)[:3]
        raise InputError(
            f"{samples * quantiles} fit(s) a method on {n} rows and {p} predictors is {excess:.1f} times "
            "the size limit of about an hour. "
            f"Choose other methods (the slowest are {', '.join(slowest)}), fewer quantiles, splits or "
            "predictors, a shorter window, or a larger step between forecasts."
        )
