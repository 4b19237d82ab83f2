"""The cells of a comparison: losses, tests, shortfalls and intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from quantavg.analysis.backtest.forecasts import Backtest
from quantavg.analysis.backtest.splitters import HoldoutSplits
from quantavg.analysis.comparison.inference import coverage_tests
from quantavg.analysis.settings import BENCHMARK
from quantavg.arrays import Floats
from quantavg.results.cells import Cell, number
from quantavg.stats.accuracy import accuracy_tests
from quantavg.stats.standard_errors import Estimate, mean, ratio_terms, series_mean


def _cell(backtest: Backtest, exhibit: str, method: str, metric: str, estimate: Estimate) -> Cell:
    return Cell(
        exhibit=exhibit,
        design=backtest.design.label,
        quantile=backtest.quantile,
        method=method,
        metric=metric,
        value=estimate.value,
        std_error=estimate.std_error,
        data="user",
        draws=int(backtest.places.max()) + 1,
    )


def _average(backtest: Backtest, values: Floats) -> Estimate:
    """The mean of one value for each period or split, with a standard error that allows for their dependence."""
    protocol = backtest.protocol
    return (
        mean(values, protocol.test_ratio)
        if isinstance(protocol, HoldoutSplits)
        else series_mean(values, backtest.overlap)
    )


def _comparison_cells(backtest: Backtest) -> Iterator[Cell]:
    best = next(iter(backtest.losses.values()))
    for method, loss in backtest.losses.items():
        estimates = {
            "loss": _average(backtest, loss),
            "r2": _average(backtest, ratio_terms(loss, backtest.losses[BENCHMARK])).scaled(-1, 1),
            "behind_best": _average(backtest, loss - best),
            "violation_rate": _average(
                backtest, backtest.by_task(1.0 * (backtest.actual < backtest.predictions[method]))
            ),
        }
        yield from (_cell(backtest, "comparison", method, *pair) for pair in estimates.items())


def _test_cells(backtest: Backtest) -> Iterator[Cell]:
    tests = {name: dict[str, float]() for name in backtest.predictions}
    if not isinstance(backtest.protocol, HoldoutSplits):
        losses = {name: backtest.losses[name] for name in tests}
        tests = accuracy_tests(losses, BENCHMARK, seed=backtest.protocol.seed, overlap=backtest.overlap)
    for name in backtest.methods:
        tests[name] |= coverage_tests(backtest, name)
    for name, p_values in tests.items():
        yield from (_cell(backtest, "tests", name, metric, Estimate(p)) for metric, p in p_values.items())


def _weighted_mean(values: Floats, weights: Floats) -> Estimate:
    if not len(values):
        return Estimate(np.nan)
    centre = np.average(values, weights=weights)
    return mean(centre + (values - centre) * weights / weights.mean())


def _shortfall_cells(backtest: Backtest) -> Iterator[Cell]:
    """The mean predicted shortfall and the mean outcome, over the outcomes that fell beyond the quantile."""
    actual = backtest.actual
    for method, shortfall in backtest.shortfalls.items():
        predicted = backtest.predictions[method]
        beyond = actual > predicted if backtest.quantile > 0.5 else actual < predicted
        for metric, values in (("predicted_shortfall", shortfall), ("realised_shortfall", actual)):
            yield _cell(backtest, "shortfall", method, metric, _weighted_mean(values[beyond], backtest.weights[beyond]))


def interval_pairs(quantiles: Sequence[float]) -> list[tuple[float, float]]:
    """Each quantile with its mirror image; or, of just two on either side of the median, those."""
    pairs = list(combinations(quantiles, 2))
    if len(pairs) == 1 and quantiles[0] < 0.5 < quantiles[1]:
        return pairs
    return [(low, high) for low, high in pairs if abs(low + high - 1) < 1e-9]


def _interval_cells(low: Backtest, high: Backtest) -> Iterator[Cell]:
    """Coverage, width and Winkler's score of the interval between two quantiles."""
    design = {**low.design.label, "interval": f"{number(low.quantile)} to {number(high.quantile)}"}
    for method in filter(high.predictions.__contains__, low.losses):
        under, over = low.predictions[method] - low.actual, low.actual - high.predictions[method]
        width = high.predictions[method] - low.predictions[method]
        rounding = 1e-9 * np.abs(low.actual).max()
        measures = {
            "interval_coverage": 1.0 * (np.maximum(under, over) <= rounding),
            "interval_width": width,
            "interval_score": width + under.clip(0) / low.quantile + over.clip(0) / (1 - high.quantile),
        }
        for metric, values in measures.items():
            cell = _cell(low, "interval", method, metric, _average(low, low.by_task(values)))
            yield replace(cell, design=design, quantile=None)


def score_cells(backtests: Sequence[Backtest]) -> Iterator[Cell]:
    """All scores and tests at one horizon. Each quantile begins with its best method."""
    for cells in (_comparison_cells, _test_cells, _shortfall_cells):
        for backtest in backtests:
            yield from cells(backtest)
    by_quantile = {backtest.quantile: backtest for backtest in backtests}
    for low, high in interval_pairs(list(by_quantile)):
        yield from _interval_cells(by_quantile[low], by_quantile[high])
