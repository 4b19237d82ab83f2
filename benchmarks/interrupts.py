"""Seconds from Ctrl-C to KeyboardInterrupt, in fits that would take much longer."""

import os
import signal
import threading
import time
from typing import Any

import numpy as np

import quantavg


def delay(estimator: Any, X: np.ndarray, y: np.ndarray, after: float) -> float:
    estimator.fit(X[:40, :2], y[:40])  # loads its kernels
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()
    due = time.perf_counter() + after
    try:
        while True:
            estimator.fit(X, y)
    except KeyboardInterrupt:
        return time.perf_counter() - due


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with Ctrl-C ignored
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200_000, 50))
    y = X.sum(axis=1) + rng.normal(size=len(X))
    for name in (name for name in quantavg.__all__ if name[0].isupper()):
        print(f"{name}: {max(delay(getattr(quantavg, name)(), X, y, after) for after in (0.3, 1.2)):.2f} s")
