"""Each estimator's time and memory at the usual number of rows and at ten times that, on one core."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import timeit
import tracemalloc
from typing import Any

import numpy as np

import quantavg

USUAL_ROWS, COLUMNS = 200, 10


def cost(estimator: Any, rows: int, columns: int, **fit_options: Any) -> tuple[float, float]:
    """Seconds for one fit, and the megabytes that it allocates at its peak."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(rows, columns))
    y = X @ (1 / np.arange(1, columns + 1)) + rng.normal(size=rows)
    seconds = min(timeit.repeat(lambda: estimator.fit(X, y, **fit_options), number=1, repeat=5))
    tracemalloc.start()
    estimator.fit(X, y, **fit_options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


if __name__ == "__main__":
    print(
        f"| Estimator | ms, {USUAL_ROWS} rows | ms, {10 * USUAL_ROWS:,} rows | Ratio | MB | MB | Ratio |\n|"
        + "---|" * 7
    )
    for name in (name for name in quantavg.__all__ if name[0].isupper()):
        (t1, m1), (t2, m2) = (cost(getattr(quantavg, name)(), f * USUAL_ROWS, COLUMNS) for f in (1, 10))
        print(f"| {name} | {1e3 * t1:,.1f} | {1e3 * t2:,.1f} | {t2 / t1:.0f}× | {m1:.1f} | {m2:.1f} | {m2 / m1:.0f}× |")

    (t1, _), (t2, _) = (cost(quantavg.JackknifeAveraging(), rows, COLUMNS) for rows in (2000, 20_000))
    print(f"\nJMA: {t1:.3f} s at 2,000 rows and {t2:.3f} s at 20,000, {t2 / t1:.1f} times as long.")

    panel = quantavg.LeaveSubjectOutAveraging(smooth=[0], covariance="ar1")
    large = {
        "CSA with 10 folds, 500 rows and 40 columns": cost(quantavg.CompleteSubsetAveraging(cv=10), 500, 40),
        "LsoMA with a spline, 5,000 subjects of 10 rows": cost(panel, 50_000, 4, groups=np.arange(50_000) // 10),
    }
    for screening in ("ordering", "path", "threshold"):
        wide = cost(quantavg.PenalizedAveraging(screening=screening), 100, 1000)
        large[f"QMA with {screening} screening, 100 rows and 1,000 columns"] = wide
    print("\n| Fit | Seconds | MB |\n|---|---|---|")
    for name, (seconds, peak) in large.items():
        print(f"| {name} | {seconds:.2f} | {peak:.0f} |")
