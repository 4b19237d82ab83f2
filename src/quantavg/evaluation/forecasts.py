"""Scoring forecasts against a benchmark: R², violation rates and tests, as cells."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from quantavg.evaluation import significance
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scores import Result, Scores
from quantavg.evaluation.study import Outcome
from quantavg.results.cells import Cell
from quantavg.results.estimates import Estimate, mean, ratio_terms, series_mean
from quantavg.results.exhibits import CellTable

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
    """One minus the total loss over the benchmark's."""
    return series_mean(ratio_terms(result["loss"], result["benchmark_loss"])).scaled(-1, 1)


def split_r2(result: Result, overlap: float = 0.0) -> Estimate:
    """The mean over splits of each split's R²."""
    return mean(1 - result["loss"] / result["benchmark_loss"], overlap)


def significance_cells(design: Design, scores: Scores) -> Iterator[Cell]:
    """The cells of the exhibit `TESTS`, from one forecast a period."""
    from quantavg.evaluation import coverage  # planning a run needs no SciPy

    for quantile in design.quantiles:
        results = list(scores.at(design, quantile).values())
        if not any(scores.covers(result.cell("tests", "dm_p", np.nan)) for result in results):
            continue
        benchmark = results[0]["benchmark_loss"]
        losses = np.column_stack([*(result["loss"] for result in results), benchmark])
        confidence = significance.model_confidence_set(losses, design.protocol.seed)
        for result, level in zip(results, confidence[:-1], strict=True):
            yield result.cell("tests", "dm_p", significance.diebold_mariano(result["loss"], benchmark))
            yield result.cell("tests", "mcs_p", level)
            if quantile is not None:
                yield result.cell("tests", "kupiec_p", coverage.kupiec(result["violation"], quantile))
                yield result.cell("tests", "christoffersen_p", coverage.christoffersen(result["violation"], quantile))
        yield replace(results[0], method="Benchmark").cell("tests", "mcs_p", confidence[-1])


def rolling_cells(outcome: Outcome, *, r2_exhibit: str, rate_exhibit: str) -> Iterator[Cell]:
    """R², violation rate and tests for each design of a rolling-window study."""
    for design in outcome.designs:
        for result in outcome.scores.each(design):
            yield result.cell(r2_exhibit, "r2", rolling_r2(result))
            yield result.cell(rate_exhibit, "violation_rate", series_mean(result["violation"]))
        yield from significance_cells(design, outcome.scores)
