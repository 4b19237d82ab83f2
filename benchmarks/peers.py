"""One fit beside Python's other quantile regression solvers, on one core. Run it on an idle machine.

They are an optional install: pip install '.[peers]'. Each is timed for its coefficients alone, without standard errors,
in turns with ours, and the best of the turns counts. A method that misses the optimum is left out.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import timeit
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np
from large import normal_data

from quantavg import QuantileRegression
from quantavg.arrays import Floats, check_loss

SIZES = ((100, 5), (500, 10), (2000, 5), (5000, 10), (20_000, 5), (50_000, 20), (100_000, 10), (500_000, 10))
QUANTILES, TURNS = (0.5, 0.1), 7
MOST_ROWS = {"pinball-qr br": 5000}  # beyond which it takes many times as long as the package's other methods


def solvers(X: Floats, y: Floats, quantile: float) -> dict[str, Callable[[], Any]]:
    """Calls that return a fitted estimator, or the intercept and slopes. pyqreg2 is handed its column of ones."""
    from pinball import QuantileRegressor
    from pyqreg import QuantReg

    design = np.asfortranarray(np.column_stack([np.ones(len(y)), X]))
    calls: dict[str, Callable[[], Any]] = {"ours": lambda: QuantileRegression(quantile).fit(X, y)}
    for method in ("br", "fn", "pfn"):
        calls[f"pinball-qr {method}"] = lambda method=method: QuantileRegressor(quantile, method=method).fit(X, y)
    calls["pyqreg2 ipm"] = lambda: QuantReg(y, design).fit_ipm(quantile)
    calls["pyqreg2 preproc-ipm"] = lambda: QuantReg(y, design).fit_preproc_ipm(quantile, np.random.default_rng(0))
    return {name: call for name, call in calls.items() if len(y) <= MOST_ROWS.get(name, len(y))}


def best_times(X: Floats, y: Floats, quantile: float) -> dict[str, float]:
    """Seconds for each solver that reaches our loss. One over three times as slow as the best peer gets one turn."""
    calls, losses, times = solvers(X, y, quantile), {}, {}
    calls["ours"]()
    for name, call in calls.items():
        start = timeit.default_timer()
        fit = call()
        times[name] = timeit.default_timer() - start
        coef = fit if isinstance(fit, np.ndarray) else np.append(fit.intercept_, fit.coef_)
        losses[name] = check_loss(y - coef[0] - X @ coef[1:], quantile).sum()
    assert losses["ours"] <= min(losses.values()) * (1 + 1e-12)
    times = {name: seconds for name, seconds in times.items() if losses[name] <= losses["ours"] * (1 + 1e-6)}
    fastest = min(seconds for name, seconds in times.items() if name != "ours")
    number = max(1, int(0.01 / fastest))
    for _ in range(TURNS):
        for name in (name for name in times if times[name] < 3 * fastest + 0.005):
            times[name] = min(times[name], timeit.timeit(calls[name], number=number) / number)
    return times


if __name__ == "__main__":
    if not (find_spec("pinball") and find_spec("pyqreg")):
        print("The peers were not found, so they are skipped. Install them with: pip install '.[peers]'")
        raise SystemExit
    warnings.simplefilter("ignore")
    print("| Rows by columns | τ | ms | The fastest peer | ms | Times as fast |\n|" + "---|" * 6)
    for rows, columns in SIZES:
        for tau in QUANTILES:
            times = best_times(*normal_data(rows, columns), tau)
            ours = times.pop("ours")
            peer = min(times, key=times.__getitem__)
            cells = f"{rows:,} by {columns}", tau, f"{1e3 * ours:.3g}", peer, f"{1e3 * times[peer]:.3g}"
            print("|", " | ".join(map(str, cells)), f"| {times[peer] / ours:.1f} |", flush=True)
