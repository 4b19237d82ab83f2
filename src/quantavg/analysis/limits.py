"""The size beyond which an analysis is refused before it starts."""

from math import comb

from quantavg.errors import InputError
from quantavg.evaluation.designs import Method

MOST_COLUMNS = 200


MOST_OPERATIONS = 2e13  # about an hour on one core


def _operations(method: str, n: int, p: int) -> float:
    """A rough count of the arithmetic in one fit. Unlike a timing, it is the same on every machine."""
    one_fit = 12.0 * n * (p + 8) ** 2
    if method == "CSA":
        return 1.2 * one_fit * sum(min(comb(p, k), 100) for k in range(1, p + 1))
    special = {
        "JMA": one_fit * p * n / 50,
        "CV": one_fit * p * n / 50,
        "BAG": 5e4 * n * (p + 8) / 3,
        "SMAQP": 60.0 * n * n * p,
        "PSMAQP": 60.0 * n * n * p + 100 * one_fit,
    }
    return special.get(method, one_fit * (p + 50))


def check_size(methods: tuple[Method, ...], *, n: int, p: int, fits: int) -> None:
    """Refuse a job that would take hours."""
    if p > MOST_COLUMNS:
        raise InputError(
            f"There are {p} predictors, counting dummies; the limit is {MOST_COLUMNS}. Name fewer predictors, or "
            "use PenalizedAveraging(screening=...) from Python."
        )
    costs = {method.name: fits * _operations(method.name, n, p) for method in methods}
    if (excess := sum(costs.values()) / MOST_OPERATIONS) > 1:
        slowest = sorted(costs, key=costs.__getitem__, reverse=True)[:3]
        raise InputError(
            f"{fits} fit(s) a method on {n} rows and {p} predictors is {excess:.1f} times the size limit of about "
            f"an hour. Choose other methods (the slowest are {', '.join(slowest)}), fewer quantiles, splits or "
            "predictors, a shorter window, or a larger step between forecasts."
        )
