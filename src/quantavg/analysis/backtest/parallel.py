"""Run the designs of an analysis on several cores."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from joblib import Parallel, cpu_count, delayed
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from quantavg.arrays import Floats, stacked
from quantavg.evaluation.designs import Design
from quantavg.evaluation.fitting import run_task
from quantavg.evaluation.method import Method
from quantavg.evaluation.scores import Scores
from quantavg.solvers.compiled.interrupts import stop_when

MOST_CORES = 4  # by default
WORTH_PROCESSES = 300  # fits of GARCH that repay starting them


def _start_thread(stop: threading.Event) -> None:
    stop_when(stop)
    threadpool_limits(1, user_api="openmp")  # that limit holds for one thread


def _results(design: Design, method: Method, threads: ThreadPoolExecutor, cores: int) -> Iterator[dict[str, Floats]]:
    """Fit one method on every task: in threads, or in processes for `arch`, which holds the interpreter's lock."""
    tasks = design.protocol.tasks
    if method.library != "arch":
        return (future.result() for future in [threads.submit(run_task, design, method, task) for task in tasks])
    alone = replace(design, methods=(method,))  # a user's own regressor may not be fit to pickle
    processes = Parallel(cores if len(tasks) > WORTH_PROCESSES else 1, return_as="generator", batch_size=20)
    return processes(delayed(run_task)(alone, method, task) for task in tasks)


def fit_all(designs: list[Design], cores: int | None) -> Scores:
    """Fit every method on every task, with a progress bar in a terminal."""
    import sklearn  # noqa: F401  (its OpenMP must be loaded before it can be limited)

    cores = cores or min(cpu_count(), MOST_CORES)  # that count heeds the affinity and a container's quota
    scores = Scores()
    stop = threading.Event()
    runs = [(design, method) for design in designs for method in design.methods]
    threads = ThreadPoolExecutor(cores, initializer=_start_thread, initargs=(stop,))
    total = sum(len(design.protocol.tasks) for design, _ in runs)
    with threadpool_limits(1, user_api="blas"), tqdm(total=total, unit="fit", disable=None, leave=False) as bar:
        try:
            for design, method in runs:
                bar.set_description(method.name)
                results = []
                for result in _results(design, method, threads, cores):
                    results.append(result)
                    bar.update()
                scores.add(design, method, {name: stacked([result[name] for result in results]) for name in results[0]})
        finally:
            stop.set()
            threads.shutdown(cancel_futures=True)
    return scores
