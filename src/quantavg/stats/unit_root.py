"""The augmented Dickey-Fuller test."""

import warnings

from quantavg.arrays import Floats


def dickey_fuller(
    values: Floats, *, regression: str, autolag: str | None, maxlag: int | None = None
) -> tuple[float, ...]:
    """Test for a unit root, with statsmodels' options. Returns the statistic, p-value and number of lags."""
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return tuple(map(float, adfuller(values, maxlag=maxlag, regression=regression, autolag=autolag)[:3]))
