"""A comparison of methods on the user's own file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from quantavg.analysis.features import Features
from quantavg.analysis.forecasts import per_forecast
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.windows import OwnSplits, OwnWindows, own_splits, own_windows
from quantavg.arrays import Floats
from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import FORECAST_MEASURES, TESTS, significance_cells
from quantavg.evaluation.protocols import RandomSplits
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Outcome, Study
from quantavg.results.cells import Cell
from quantavg.results.estimates import Estimate, mean, ratio_terms, series_mean
from quantavg.results.exhibits import CellTable, Exhibit, Paper, Plot, TextTable

PAPER = Paper(
    key="own",
    authors="Your data",
    citation="",
    summary="Every method is fitted on the same training rows and scored by the check loss on rows it has not seen. "
    "The benchmark is the training rows' own quantile (in a panel, the group's), and R² is the share of its loss that "
    "a method removes. Predictions for several quantiles are sorted so that they never cross.",
)


def _protocols(features: Features) -> Iterator[tuple[OwnWindows | OwnSplits, dict[str, Any]]]:
    settings = features.settings
    if not settings.time:
        splits = own_splits(features)
        yield splits, {"groups" if settings.group else "n": splits.size}
        return
    least = 2 if settings.group else 10
    for horizon, candidates in features.horizons.items():
        windows = own_windows(features, horizon)
        if len(windows.tasks) < least:
            raise InputError(
                f"{features.observations.file} has too few rows for a window of {windows.window}: its "
                f"{len(candidates.overall().distinct)} usable periods leave {len(windows.tasks)} forecasts, and at "
                f"least {least} are needed. Choose a shorter window or a smaller step."
            )
        yield windows, {"first_window" if settings.expanding else "window": windows.window, "horizon": horizon}


def own_designs(features: Features) -> Iterator[Design]:
    """One for each horizon, or one of random splits."""
    settings = features.settings
    measures = [*FORECAST_MEASURES, "benchmark_violation", "predictions"]
    if settings.shortfall:
        measures.append("shortfalls")
    for protocol, label in _protocols(features):
        yield Design(
            label=label,
            protocol=protocol,
            quantiles=settings.chosen_quantiles,
            methods=settings.methods_at(label.get("horizon", 1)),
            measures=tuple(measures),
            data="user",
            rearrange=True,
        )


def _comparison_cells(design: Design, scores: Scores, average: Callable[[Floats], Estimate]) -> Iterator[Cell]:
    for quantile in design.quantiles:
        results = list(scores.at(design, quantile).values())
        naive = {"loss": results[0]["benchmark_loss"], "violation": results[0]["benchmark_violation"]}
        results.append(replace(results[0], method="Benchmark", measures=naive))
        results.sort(key=lambda result: round(result["loss"].sum() / (naive["loss"].sum() or 1), 9))
        for result in results:
            yield result.cell("comparison", "loss", average(result["loss"]))
            yield result.cell("comparison", "r2", average(ratio_terms(result["loss"], naive["loss"])).scaled(-1, 1))
            yield result.cell("comparison", "behind_best", average(result["loss"] - results[0]["loss"]))
            yield result.cell("comparison", "violation_rate", average(result["violation"]))


def _shortfall_cells(design: Design, scores: Scores) -> Iterator[Cell]:
    """Over the outcomes that fell beyond the quantile."""
    for result in scores.each(design):
        predicted, shortfall, actual = (per_forecast(result, name) for name in ("predictions", "shortfalls", "actual"))
        beyond = actual > predicted if (result.quantile or 0) > 0.5 else actual < predicted
        for metric, values in (("predicted_shortfall", shortfall), ("realised_shortfall", actual)):
            yield result.cell("shortfall", metric, mean(values[beyond]) if beyond.any() else np.nan)


def own_cells(outcome: Outcome) -> Iterator[Cell]:
    """Scores and tests. Each design and quantile begins with its best method."""
    for design in outcome.designs:
        protocol = design.protocol
        if isinstance(protocol, OwnWindows):
            overlap = -(-protocol.horizon // protocol.step)
            yield from _comparison_cells(design, outcome.scores, partial(series_mean, horizon=overlap))
            yield from significance_cells(design, outcome.scores, overlap, coverage=protocol.groups is None)
        else:
            assert isinstance(protocol, RandomSplits)
            yield from _comparison_cells(design, outcome.scores, partial(mean, overlap=protocol.test_ratio))
        if "shortfalls" in design.measures:
            yield from _shortfall_cells(design, outcome.scores)


def _exhibits(settings: AnalysisSettings) -> Iterator[Exhibit]:
    panels = ("horizon", "quantile") if len(settings.chosen_horizons) > 1 else ("quantile",)
    table = partial(CellTable, rows=("method",), columns=("metric",), panels=panels)
    errors = "the overlap between splits (Nadeau and Bengio)"
    if settings.time:
        errors = "serial correlation (Newey and West)"
    note = f"Standard errors allow for {errors}."
    yield table("comparison", "Out-of-sample comparison, best first", note=note, digits=4)
    if settings.time:
        note = TESTS.note.partition(" Kupiec")[0] if settings.group else TESTS.note
        yield table("tests", TESTS.title, note=note)
    if settings.shortfall:
        note = "Both are means over the outcomes that fell beyond the predicted quantile, and should be close."
        yield table("shortfall", "Expected shortfall", note=note, digits=4)
    yield Plot("fan", "The best method's predictions and their violations", parts=())
    note = "A rising line beats the benchmark."
    yield Plot("cumulative", "Loss saved against the benchmark, cumulated", note=note, parts=())
    note = "From a fit on the last training sample."
    yield Plot("weights", "Weights of the averaging methods", note=note, across=2, parts=())
    yield TextTable("coefficients", "Coefficients of the linear methods, after averaging", note=note, parts=())


def own_study(name: str, settings: AnalysisSettings, features: Callable[[], Features] | None = None) -> Study:
    """The study that the settings declare. Without `features` it can be reported, but not run."""
    return Study(
        name=name,
        paper=PAPER,
        title=f"Quantiles of {settings.target}",
        list_designs=lambda _: own_designs(features()) if features else (),
        cells=own_cells,
        exhibits=tuple(_exhibits(settings)),
    )
