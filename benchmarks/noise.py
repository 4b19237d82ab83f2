"""How often `compare` names a clear winner on pure noise."""

import sys
from typing import Any

import numpy as np
import pandas as pd

import quantavg

METHODS = ["QR", "JMA", "SBIC", "L1QR"]
SERIES: dict[str, Any] = {"time": "t", "window": 120}
MEAN = {"horizons": 12, "aggregate": "mean"}
PANEL = {"time": "t", "group": "g"}
CASES: dict[str, tuple[int, int, dict[str, Any]]] = {  # periods, groups and options
    "61 forecasts, τ = 0.01": (182, 1, {**SERIES, "quantiles": 0.01}),
    "100 forecasts, τ = 0.05": (221, 1, {**SERIES, "quantiles": 0.05}),
    "12 forecasts, τ = 0.5": (133, 1, {**SERIES, "quantiles": 0.5}),
    "50 forecasts, τ = 0.1, 0.5 and 0.9": (171, 1, {**SERIES, "quantiles": [0.1, 0.5, 0.9]}),
    "12-period mean, τ = 0.05": (220, 1, {**SERIES, **MEAN, "quantiles": 0.05}),
    "12-period mean, τ = 0.5": (270, 1, {**SERIES, **MEAN, "quantiles": 0.5}),
    "Panel, window 5, τ = 0.05": (36, 30, {**PANEL, "window": 5, "quantiles": 0.05}),
    "Panel, window 15, τ = 0.5": (36, 15, {**PANEL, "window": 15, "quantiles": 0.5}),
    "Splits of 150 rows, τ = 0.05": (150, 1, {"ignore": "t", "quantiles": 0.05}),
}


def share_won(case: str, runs: int) -> float:
    """A panel's groups have levels of their own in every other run, and share a shock in each period."""
    periods, groups, options = CASES[case]
    rng = np.random.default_rng(1)
    wins = 0
    for run in range(runs):
        t, g = np.indices((periods, groups)).reshape(2, -1)
        frame = pd.DataFrame(rng.normal(size=(len(t), 3)), columns=["y", "a", "b"]).assign(t=t, g=g)
        frame["y"] += 0.5 * rng.normal(size=periods)[t] + run % 2 * rng.normal(size=groups)[g]
        wins += quantavg.compare(frame, "y", methods=METHODS, quiet=True, **options).table["beats_benchmark"].any()
    return wins / runs


if __name__ == "__main__":
    for name in CASES:
        print(f"{name} | {share_won(name, int(sys.argv[1]) if sys.argv[1:] else 100):.0%}", flush=True)
