"""What keeps a coefficient or its standard error from meaning what it seems to."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import WARNING
from quantavg.readers.options import some

DEPENDENT = 1e-9  # the share of a column's size that the earlier ones leave, below which it is their combination


def dependent_columns(X: Floats, names: Sequence[str], *, intercept: bool = True) -> dict[int, str]:
    """The columns that are a combination of the intercept and earlier ones, each with that in words."""
    varying = X - X.mean(axis=0) if intercept else X
    varying = np.where(np.ptp(X, axis=0) > 0 if intercept else True, varying, 0.0)
    sizes = np.linalg.norm(varying, axis=0)
    triangle = np.asarray(np.linalg.qr(varying / np.where(sizes > 0, sizes, 1.0), mode="r"))
    kept: list[int] = []
    found = {}
    for j, column in enumerate(triangle.T):
        shares = np.linalg.lstsq(triangle[:, kept], column)[0]
        if np.linalg.norm(column - triangle[:, kept] @ shares) > DEPENDENT:
            kept.append(j)
        elif parts := [names[at] for at, share in zip(kept, shares, strict=True) if abs(share) > 1e-6]:
            found[j] = f"it is a combination of {some(parts)}, whose coefficients include its effect"
        else:
            found[j] = "it does not vary"
    return found


def tie_warnings(estimator: Any, X: Floats, y: Floats, coefficients: Floats) -> Iterator[str]:
    """Warn if more outcomes lie on a fitted quantile than chance moves across it. The intercept comes first."""
    if (quantile := getattr(estimator, "quantile", None)) is None:
        return
    ties = np.count_nonzero(np.abs(y - coefficients[0] - X @ coefficients[1:]) <= 1e-9 * np.ptp(y))
    if ties - len(coefficients) > 2 * np.sqrt(len(y) * quantile * (1 - quantile)):
        yield (
            f"{WARNING}{ties:,} of the {len(y):,} outcomes are tied on the fit at τ = {quantile:g}, as counts and "
            "rounded values are. The errors assume an outcome without ties, and are unreliable."
        )
