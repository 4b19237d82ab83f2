"""The one scorer: it turns forecasts into cells, for the papers' series and for the user's own studies."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.protocols import RandomSplits
from quantavg.results.cells import BENCHMARK, Cell, number
from quantavg.results.exhibits import CellTable
from quantavg.stats.accuracy import accuracy_tests
from quantavg.stats.standard_errors import Estimate, mean, median_terms, ratio_terms, series_mean

TESTS = CellTable(
    key="tests",
    extra=True,
    printed=False,
    title="Tests of the forecasts: p-values",
    note="Diebold-Mariano: equal loss with the benchmark, two-sided, with a cosine-series variance. "
    "Confidence set: a method belongs to the 90% model confidence set if its value exceeds 0.10. "
    "Kupiec: the violation rate is τ. Christoffersen: it is τ, and violations do not cluster.",
    rows=("quantile", "window"),
    panels=("metric",),
)


def _average(backtest: Backtest, values: Floats) -> Estimate:
    """The mean of one value for each period or split, with a standard error that allows for their dependence."""
    protocol = backtest.design.protocol
    if isinstance(protocol, RandomSplits):
        return mean(values, protocol.test_ratio)
    return series_mean(values, backtest.overlap)


def _r2(backtest: Backtest, method: str) -> Estimate:
    """One minus the method's total loss over the benchmark's."""
    return _average(backtest, ratio_terms(backtest.losses[method], backtest.losses[BENCHMARK])).scaled(-1, 1)


def _behind_best(backtest: Backtest, method: str) -> Estimate:
    return _average(backtest, backtest.losses[method] - next(iter(backtest.losses.values())))


def _violation_rate(backtest: Backtest, method: str) -> Estimate:
    return _average(backtest, backtest.by_task(1.0 * (backtest.actual < backtest.predictions[method])))


def _median_loss(backtest: Backtest, method: str) -> Estimate:
    loss = backtest.losses[method]
    return Estimate(float(np.median(loss)), mean(loss).std_error * (np.pi / 2) ** 0.5, median_terms(loss))


METRICS: dict[str, Callable[[Backtest, str], Estimate]] = {
    "loss": lambda backtest, method: _average(backtest, backtest.losses[method]),
    "r2": _r2,
    "behind_best": _behind_best,
    "violation_rate": _violation_rate,
    # With Gao, Zhang, Wang and Zou's standard errors: those of an independent sample, times √(π/2) for the median.
    "mean_squared_error": lambda backtest, method: mean(backtest.losses[method]),
    "median_squared_error": _median_loss,
}


def score(backtest: Backtest, exhibit: str, method: str, metric: str) -> Cell:
    """One of the `METRICS` of a method's forecasts, as a cell of `exhibit`."""
    return backtest.cell(exhibit, method, metric, METRICS[metric](backtest, method))


def significance_cells(backtest: Backtest) -> Iterator[Cell]:
    """The cells of the exhibit `TESTS`."""
    from quantavg.evaluation.violations import coverage_tests  # planning a run needs no SciPy

    protocol = backtest.design.protocol
    tests = {name: dict[str, float]() for name in backtest.predictions}
    if not isinstance(protocol, RandomSplits):
        losses = {name: backtest.losses[name] for name in tests}
        tests = accuracy_tests(losses, BENCHMARK, seed=protocol.seed, overlap=backtest.overlap)
    for name in backtest.methods if backtest.quantile is not None else ():
        tests[name] |= coverage_tests(backtest, name)
    for name, p_values in tests.items():
        yield from (backtest.cell(TESTS.key, name, metric, p) for metric, p in p_values.items())


def _weighted_mean(values: Floats, weights: Floats) -> Estimate:
    if not len(values):
        return Estimate(np.nan)
    centre = np.average(values, weights=weights)
    return mean(centre + (values - centre) * weights / weights.mean())


def shortfall_cells(backtest: Backtest) -> Iterator[Cell]:
    """The mean predicted shortfall and the mean outcome, over the outcomes that fell beyond the quantile."""
    actual = backtest.actual
    for method, shortfall in backtest.shortfalls.items():
        predicted = backtest.predictions[method]
        beyond = actual > predicted if backtest.level > 0.5 else actual < predicted
        for metric, values in (("predicted_shortfall", shortfall), ("realised_shortfall", actual)):
            yield backtest.cell("shortfall", method, metric, _weighted_mean(values[beyond], backtest.weights[beyond]))


def _interval_pairs(quantiles: Sequence[float]) -> list[tuple[float, float]]:
    """Each quantile with its mirror image; or, of just two on either side of the median, those."""
    pairs = list(combinations(quantiles, 2))
    if len(pairs) == 1 and quantiles[0] < 0.5 < quantiles[1]:
        return pairs
    return [(low, high) for low, high in pairs if abs(low + high - 1) < 1e-9]


def _between(low: Backtest, high: Backtest) -> Iterator[Cell]:
    design = {**low.design.label, "interval": f"{number(low.level)} to {number(high.level)}"}
    for method in filter(high.predictions.__contains__, low.losses):
        under, over = low.predictions[method] - low.actual, low.actual - high.predictions[method]
        width = high.predictions[method] - low.predictions[method]
        rounding = 1e-9 * np.abs(low.actual).max()
        measures = {
            "interval_coverage": 1.0 * (np.maximum(under, over) <= rounding),
            "interval_width": width,
            "interval_score": width + under.clip(0) / low.level + over.clip(0) / (1 - high.level),
        }
        for metric, values in measures.items():
            yield low.cell("interval", method, metric, _average(low, low.by_task(values)), design=design, quantile=None)


def interval_cells(backtests: Sequence[Backtest]) -> Iterator[Cell]:
    """Coverage, width and Winkler's score of the intervals between the quantiles of one design."""
    by_quantile = {backtest.level: backtest for backtest in backtests}
    for low, high in _interval_pairs(list(by_quantile)):
        yield from _between(by_quantile[low], by_quantile[high])
