"""How often the bootstrap's 95% intervals for a quantile regression's slopes hold the true ones."""

import sys

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import ndtri

import quantavg

CASES = ("equal variances", "unequal variances", "40 clusters", "a series", "sampling weights")
PANELS = ("a panel", "x differs between groups", "common shocks", "serial correlation", "all three")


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
        elif case == "sampling weights":  # rows with a high error are drawn twice as often
            noise = np.where(rng.random(400) < 2 / 3, 1, -1) * np.abs(noise)
            options = {"sample_weight": np.where(noise > 0, 1.0, 2.0)}
        model = quantavg.QuantileRegression(quantile)
        table = quantavg.bootstrap(model, X, X.sum(axis=1) + noise, draws=draws, random_state=rng, **options).table[1:]
        hits.append((table["lower"] <= slopes) & (slopes <= table["upper"]))
    return float(np.mean(hits))


def panel_covered(case: str, quantile: float, runs: int) -> float:
    """On 30 groups over 20 periods, by `Model.coefficients`."""
    rng = np.random.default_rng(2)
    hits = []
    for _ in range(runs):
        x, noise = rng.normal(size=(2, 30, 20))
        if case in ("common shocks", "all three"):
            x, noise = 0.5 * x + rng.normal(size=20), noise + rng.normal(size=20)
        if case in ("serial correlation", "all three"):
            noise = lfilter([1], [1, -0.6], noise)
        if case in ("x differs between groups", "all three"):
            x += 3 * rng.normal(size=(30, 1))
        y = rng.normal(size=(30, 1)) + x + noise
        frame = pd.DataFrame({"g": np.arange(600) // 20, "t": np.arange(600) % 20, "x": x.ravel(), "y": y.ravel()})
        options = {"time": "t", "group": "g", "known": "x", "quantiles": quantile, "methods": "QR", "quiet": True}
        slope = quantavg.fit(frame, "y", **options).coefficients.iloc[1]
        hits.append(slope["lower"] <= 1 <= slope["upper"])
    return float(np.mean(hits))


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 400
    for names, share, runs in ((CASES, covered, count), (PANELS, panel_covered, count // 2)):
        for name in names:
            print(name, *(f"{share(name, quantile, runs):.1%}" for quantile in (0.1, 0.5)), sep=" | ", flush=True)
