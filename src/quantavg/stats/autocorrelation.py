"""Sample partial autocorrelations. statsmodels has them too, but takes longer to load than a study to fit."""

from collections.abc import Iterator

import numpy as np

from quantavg.arrays import Floats


def partial_autocorrelations(series: Floats) -> Iterator[float]:
    """Lags 1, 2, ..., up to half the length, by the Durbin-Levinson recursion."""
    centred = series - series.sum() / len(series)
    covariances = [centred @ centred]
    coef = np.zeros(0)
    variance = covariances[0]
    for lag in range(1, len(series) // 2 + 1):
        covariances.append(centred[lag:] @ centred[:-lag])
        value = (covariances[lag] - coef @ covariances[lag - 1 : 0 : -1]) / variance if variance > 0 else 0.0
        coef = np.concatenate([coef - value * coef[::-1], [value]])
        variance *= 1 - value**2
        yield float(value)


def pacf_cut_off(series: Floats) -> int:
    """The first lag whose partial autocorrelation is smaller in size than 1.96/√n."""
    lag = 0
    for lag, value in enumerate(partial_autocorrelations(series), 1):
        if abs(value) < 1.96 / len(series) ** 0.5:
            return lag
    return lag
