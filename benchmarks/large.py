"""Large fits, the quantile process and the bootstrap beside R's quantreg, on one core. Run it on an idle machine.

quantreg's `br`, and its methods that fit each quantile or draw anew, are left out where they take ten times as long.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import subprocess
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from solvers import best_time, has_quantreg, problem

import quantavg
from quantavg.arrays import Floats

TASKS: dict[str, Callable[[Floats, Floats], object]] = {
    "fit": quantavg.QuantileRegression().fit,
    "process": partial(quantavg.quantile_process, quantiles=np.arange(1, 100) / 100),
    "boot": partial(quantavg.bootstrap, quantavg.QuantileRegression(), random_state=0),
}
CASES = [  # rows of zero stand for the wage data
    ("fit", 1_000_000, 10, "fn pfn pfnb"),
    ("fit", 200_000, 50, "fn pfn pfnb"),
    ("fit", 20_000, 300, "fn pfn pfnb"),
    ("process", 50_000, 10, "pfn pfnb"),
    ("process", 50_000, 50, "pfnb"),
    ("boot", 0, 10, "xy pwy pxy pwxy"),
    ("boot", 10_000, 10, "pxy pwxy"),
]


def normal_data(rows: int, columns: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(rows, columns))
    return X, X @ (1 / np.arange(1, columns + 1)) + rng.normal(size=rows)


def hard_data(rows: int, seed: int) -> tuple[Floats, Floats]:
    """Seven columns and the errors are t(2); three dummies mark 1%, 0.2% and 0.05% of the rows."""
    rng = np.random.default_rng(seed)
    X = np.column_stack([rng.standard_t(2, (rows, 7)), rng.random((rows, 3)) < [0.01, 0.002, 0.0005]])
    return X, X.sum(axis=1) + rng.standard_t(2, rows)


def fastest_in_r(task: str, X: Floats, y: Floats, methods: str) -> tuple[float, str]:
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([y, X.T]).tofile(file.name)
        command = ["Rscript", str(Path(__file__).with_name("large.R")), task, file.name, str(len(y)), *methods.split()]
        lines = subprocess.run(command, capture_output=True, check=True, text=True).stdout.splitlines()
    return min((float(line.split()[1]), line.split()[0]) for line in lines if line.split()[0] in methods.split())


def peak_memory(task: Callable[[], object]) -> int:
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def leave_one_out_times(quantile: float) -> Floats:
    """For each number of rows, the sum over three samples. Sizes take turns, so that a slow spell hits them alike."""
    predict = partial(quantavg.leave_one_out_predictions, quantile=quantile)
    sizes = [[partial(predict, *hard_data(rows, seed)) for seed in range(3)] for rows in (200, 2000, 20_000, 200_000)]
    turns = [[[best_time(task, repeat=1) for task in samples] for samples in sizes] for _ in range(7)]
    return np.min(turns, axis=0).sum(axis=1)


if __name__ == "__main__":
    with_r = has_quantreg()
    for task, rows, columns, methods in CASES:
        X, y = normal_data(rows, columns) if rows else problem("wage", 526, 11)
        run = partial(TASKS[task], X, y)
        ours = best_time(run, repeat=2)
        line = [task, f"{len(y):,} by {columns}", f"{ours:.3f} s"]
        if with_r:
            seconds, method = fastest_in_r(task, X, y, methods)
            line += [f"{seconds:.2f} s ({method})", f"{seconds / ours:.1f}×"]
        if task == "fit":
            line.append(f"{peak_memory(run) / (X.nbytes + y.nbytes):.1f} times the data")
        print(*line, sep=" | ", flush=True)
    for quantile in (0.5, 0.1):
        times = leave_one_out_times(quantile)
        print(f"Leave-one-out at {quantile}, from 200 rows by tens to 200,000:", (times[1:] / times[:-1]).round(1))
