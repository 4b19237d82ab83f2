"""How often the bootstrap's 95% intervals for a quantile regression's slopes hold the true ones."""

import sys

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

import quantavg

CASES = ("equal variances", "unequal variances", "40 clusters", "a series")


def covered(case: str, quantile: float, runs: int, draws: int = 200) -> float:
    """On 400 rows. The first column is in [0, 2], and with unequal variances its slope depends on τ."""
    rng = np.random.default_rng(1)
    groups = np.arange(400) // 10
    hits = []
    for _ in range(runs):
        X, noise, slopes = (
            np.column_stack([2 * rng.random(400), rng.normal(size=400)]),
            rng.normal(size=400),
            np.ones(2),
        )
        options = {}
        if case == "unequal variances":
            noise *= 0.2 + X[:, 0]
            slopes[0] += ndtri(quantile)
        elif case == "40 clusters":
            X[:, 1] += rng.normal(size=40)[groups]
            noise += rng.normal(size=40)[groups]
            options = {"groups": groups}
        elif case == "a series":
            X[:, 1], noise = lfilter([1], [1, -0.6], [X[:, 1], noise])
            options = {"block": 10}
        model = quantavg.QuantileRegression(quantile)
        table = quantavg.bootstrap(model, X, X.sum(axis=1) + noise, draws=draws, random_state=rng, **options).table[1:]
        hits.append((table["lower"] <= slopes) & (slopes <= table["upper"]))
    return float(np.mean(hits))


if __name__ == "__main__":
    for name in CASES:
        shares = (covered(name, quantile, int(sys.argv[1]) if sys.argv[1:] else 500) for quantile in (0.1, 0.5))
        print(name, *(f"{share:.1%}" for share in shares), sep=" | ", flush=True)
