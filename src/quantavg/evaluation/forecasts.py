"""Scoring forecasts against a benchmark: R², violation rates and tests, as cells."""

from collections.abc import Iterator

import numpy as np

from quantavg.evaluation.designs import Design
from quantavg.evaluation.scores import Result, Scores
from quantavg.evaluation.study import Outcome
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable
from quantavg.stats.accuracy import accuracy_tests
from quantavg.stats.standard_errors import Estimate, mean, ratio_terms, series_mean

FORECAST_MEASURES = ("loss", "benchmark_loss", "violation")
TESTS = CellTable(
    key="tests",
    extra=True,
    title="Tests of the forecasts: p-values",
    note="Diebold-Mariano: equal loss with the benchmark, two-sided, with a cosine-series variance. "
    "Confidence set: a method belongs to the 90% model confidence set if its value exceeds 0.10. "
    "Kupiec: the violation rate is τ. Christoffersen: it is τ, and violations do not cluster.",
    rows=("quantile", "window"),
    panels=("metric",),
)


def rolling_r2(result: Result) -> Estimate:
    """The out-of-sample R² of a series: one minus the total loss over the benchmark's."""
    return series_mean(ratio_terms(result["loss"], result["benchmark_loss"])).scaled(-1, 1)


def split_r2(result: Result, overlap: float = 0.0) -> Estimate:
    """The mean over splits of each split's R²."""
    return mean(1 - result["loss"] / result["benchmark_loss"], overlap)


def significance_cells(design: Design, scores: Scores) -> Iterator[Cell]:
    """The cells of the exhibit `TESTS`, from one forecast a period."""
    from quantavg.stats import coverage  # planning a run needs no SciPy

    for quantile in design.quantiles:
        results = list(scores.at(design, quantile).values())
        if not any(scores.covers(result.cell("tests", "dm_p", np.nan)) for result in results):
            continue
        losses = {result.method: result["loss"] for result in results} | {"Benchmark": results[0]["benchmark_loss"]}
        tests = accuracy_tests(losses, "Benchmark", seed=design.protocol.seed)
        for result in results:
            if quantile is not None:
                tests[result.method]["kupiec_p"] = coverage.kupiec(result["violation"], quantile)
                tests[result.method]["christoffersen_p"] = coverage.christoffersen(result["violation"], quantile)
        for method, p_values in tests.items():
            yield from (results[0].cell("tests", metric, p, method=method) for metric, p in p_values.items())


def rolling_cells(outcome: Outcome, *, r2_exhibit: str, rate_exhibit: str) -> Iterator[Cell]:
    """R², violation rate and tests for each design of a rolling-window study."""
    for design in outcome.designs:
        for result in outcome.scores.each(design):
            yield result.cell(r2_exhibit, "r2", rolling_r2(result))
            yield result.cell(rate_exhibit, "violation_rate", series_mean(result["violation"]))
        yield from significance_cells(design, outcome.scores)
