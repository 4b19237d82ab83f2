"""Designs and statistics that the studies on real data share."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from quantavg.datasets.dates import month_number
from quantavg.datasets.derived import Data
from quantavg.errors import InputError
from quantavg.evaluation import significance
from quantavg.evaluation.fitting import Design, Method
from quantavg.evaluation.protocols import RandomSplits, RollingWindows
from quantavg.evaluation.scores import Estimate, Measures, Scores, mean, ratio_terms, series_mean
from quantavg.report.cells import Cell
from quantavg.report.exhibits import Table
from quantavg.studies.study import Context, Outcome, cell

MEASURES = ("loss", "benchmark_loss", "violation")
TESTS = Table(
    "tests",
    "Tests of the forecasts: p-values",
    "Diebold-Mariano: equal loss with the benchmark, two-sided, with a HAC variance. Confidence set: a method "
    "belongs to the 90% model confidence set if its value exceeds 0.10. Kupiec: the violation rate is τ. "
    "Christoffersen: it is τ, and violations do not cluster.",
    rows=("quantile", "window"),
    panels=("metric",),
)


def study_months(context: Context, name: str) -> Data:
    return context.data[name].between(context.settings.get("first_month"), context.settings.get("last_month"))


def covers(data: Data, months: tuple[str, str]) -> bool:
    """Whether the data is exactly the paper's period."""
    return data.frame[["y"]].dropna().index.tolist() == list(
        range(month_number(months[0]), month_number(months[1]) + 1)
    )


def rolling_designs(
    context: Context,
    data: Data,
    methods: tuple[Method, ...],
    paper_months: tuple[str, str] | None = None,
    variant: str = "",
    label: Mapping[str, Any] | None = None,
) -> Iterator[Design]:
    """One design for each of the study's windows."""
    settings, (X, y, periods) = context.settings, data.arrays(variant)
    first = settings.get("first_forecast") and month_number(settings["first_forecast"])
    comparable = settings["step"] == 1 and paper_months is not None and covers(data, paper_months)
    for window in settings["windows"]:
        protocol = RollingWindows(context.seed(window), X, y, periods, window, step=settings["step"], first=first)
        quantiles = tuple(settings["quantiles"])
        yield Design(
            {**(label or {}), "window": window},
            protocol,
            quantiles,
            methods,
            MEASURES,
            data.status,
            comparable=comparable,
        )


def random_splits(context: Context, data: Data, size: int, log: bool = False) -> RandomSplits:
    X, y, _ = data.arrays()
    if size >= len(y):
        raise InputError(f"{context.name} trains on {size} rows, but its data has only {len(y)}. Lower its sizes.")
    if log and y.min() <= 0:
        raise InputError(f"{context.name} takes the logarithm of the response, which must be above zero.")
    return RandomSplits(context.seed(size), X, np.log(y) if log else y, context.settings["count"], size)


def rolling_r2(measures: Measures, horizon: int = 1) -> Estimate:
    """One minus the total loss over the benchmark's."""
    return series_mean(ratio_terms(measures["loss"], measures["benchmark_loss"]), horizon).scaled(-1, 1)


def split_r2(measures: Measures, overlap: float = 0.0) -> Estimate:
    """The mean over splits of each split's R²."""
    return mean(1 - measures["loss"] / measures["benchmark_loss"], overlap)


def test_cells(design: Design, scores: Scores, horizon: int = 1) -> Iterator[Cell]:
    for quantile in design.quantiles:
        methods = scores.at(design, quantile)
        losses = [measures["loss"] for measures in methods.values()]
        benchmark = next(iter(methods.values()))["benchmark_loss"]
        confidence = significance.model_confidence_set(np.column_stack([*losses, benchmark]), design.protocol.seed)
        for (label, measures), level in zip(methods.items(), confidence[:-1], strict=True):
            tests = {"dm_p": significance.diebold_mariano(measures["loss"], benchmark, horizon), "mcs_p": level}
            if quantile is not None:
                # Forecasts several periods ahead overlap, so their violations cluster even when all is well.
                hits = measures["violation"][::horizon]
                tests["kupiec_p"] = significance.kupiec(hits, quantile)
                tests["christoffersen_p"] = significance.christoffersen(hits, quantile)
            for metric, value in tests.items():
                yield cell(design, "tests", quantile, label, metric, value)
        yield cell(design, "tests", quantile, "Benchmark", "mcs_p", confidence[-1])


def rolling_cells(outcome: Outcome, r2_exhibit: str, rate_exhibit: str) -> Iterator[Cell]:
    """R², violation rate and tests for each design of a rolling-window study."""
    for design in outcome.designs:
        for quantile, method, measures in outcome.scores.each(design):
            yield cell(design, r2_exhibit, quantile, method, "r2", rolling_r2(measures))
            yield cell(design, rate_exhibit, quantile, method, "violation_rate", series_mean(measures["violation"]))
        yield from test_cells(design, outcome.scores)
