"""A comparison of methods on the user's own file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from quantavg.analysis.backtest.held_out import HELD_OUT
from quantavg.analysis.backtest.recorded import PREDICTIONS, SHORTFALLS
from quantavg.analysis.backtest.splitters import (
    HoldoutSplits,
    RollingOrigins,
    holdout_splits,
    rolling_origins,
    splitter_of,
)
from quantavg.analysis.data.features import Features
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import InputError
from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.designs import Design, Names
from quantavg.evaluation.scorer import TESTS, interval_cells, score, shortfall_cells, significance_cells
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Outcome, Study
from quantavg.evaluation.weights import WEIGHTS
from quantavg.results.cells import Cell, DesignLabel
from quantavg.results.exhibits import CellTable, Exhibit, Paper, Plot, TextTable

PAPER = Paper(
    key="own",
    authors="Your data",
    citation="",
    summary="Every method is fitted on the same training rows and scored by the check loss on rows it has not seen. "
    "The benchmark is the training rows' own quantile (in a panel, the group's), and R² is the share of its loss that "
    "a method removes. Predictions for several quantiles are sorted so that they never cross.",
)


def _protocols(features: Features) -> Iterator[tuple[RollingOrigins | HoldoutSplits, DesignLabel]]:
    settings = features.settings
    if not settings.time:
        splits = holdout_splits(features)
        yield splits, {"groups" if settings.group else "n": splits.size}
        return
    least = 2 if settings.group else 10
    for horizon, matrix in features.horizons.items():
        windows = rolling_origins(features, horizon)
        if len(windows.scored) < least:
            raise InputError(
                f"{features.observations.file} has too few rows for a window of {windows.window}: its "
                f"{len(matrix.overall().distinct)} usable periods leave {len(windows.scored)} forecasts, and at "
                f"least {least} are needed. Choose a shorter window or a smaller step."
            )
        yield windows, {"first_window" if settings.expanding else "window": windows.window, "horizon": horizon}


def comparison_designs(features: Features) -> Iterator[Design]:
    """The designs of a comparison: one for each horizon, or one of random splits."""
    settings = features.settings
    if settings.levels:
        raise InputError("A comparison scores the transformed target. Leave out levels, which is for predict and fit.")
    measures = [PREDICTIONS]
    if settings.shortfall:
        measures.append(SHORTFALLS)
    if settings.adjusted and not settings.time:
        measures.append(HELD_OUT)
    for protocol, label in _protocols(features):
        yield Design(
            label=label,
            protocol=protocol,
            quantiles=settings.chosen_quantiles,
            methods=settings.methods_at(label.get("horizon", 1)),
            measures=tuple(measures),
            data="user",
        )


def _exhibits(settings: AnalysisSettings) -> Iterator[Exhibit]:
    panels = ("horizon", "quantile") if len(settings.chosen_horizons) > 1 else ("quantile",)
    table = partial(CellTable, rows=("method",), columns=("metric",), panels=panels)
    errors = "the overlap between splits (Nadeau and Bengio)"
    if settings.time:
        errors = "serial correlation (Newey and West)"
    note = f"Standard errors allow for {errors}."
    note += f" Fits and scores are weighted by {settings.weights}." if settings.weights else ""
    yield table("comparison", "Out-of-sample comparison, best first", note=note, digits=4)
    note = TESTS.note if settings.time else "Kupiec: the violation rate is τ, allowing for rows that splits share."
    if settings.time and settings.group:
        note = note.partition(" Christoffersen")[0] + " Groups: it is the same in every group."
    yield table("tests", TESTS.title, note=note)
    note = "The groups whose rate under the best method departs most from the others'."
    yield TextTable("groups", "Violation rates by group", note=note, parts=())
    note = "The score is the width, plus each miss over the chance of its side. Lower is better."
    yield table("interval", "Intervals between two quantiles", note=note, digits=4, panels=(*panels[:-1], "interval"))
    note = "Both are means over the outcomes that fell beyond the predicted quantile, and should be close."
    yield table("shortfall", "Expected shortfall", note=note, digits=4)
    yield Plot("fan", "The best method's predictions and their violations", parts=())
    note = "A rising line beats the benchmark."
    yield Plot("cumulative", "Loss saved against the benchmark, cumulated", note=note, parts=())
    note = f"From a fit on the last training sample{', before calibration' if settings.calibrate else ''}."
    yield Plot("weights", "Weights of the averaging methods, or CSA's choice of k", note=note, across=2, parts=())
    yield TextTable("coefficients", "Coefficients of the linear methods, after averaging", note=note, parts=())


def comparison_cells(outcome: Outcome) -> Iterator[Cell]:
    """All scores and tests, horizon by horizon. Each quantile begins with its best method."""
    for design in outcome.designs:
        backtests = [backtest for backtest in outcome.backtests if backtest.design is design]
        for backtest in backtests:
            for method, metric in product(backtest.losses, ("loss", "r2", "behind_best", "violation_rate")):
                yield score(backtest, "comparison", method, metric)
        for cells in (significance_cells, shortfall_cells):
            for backtest in backtests:
                yield from cells(backtest)
        yield from interval_cells(backtests)


def _with_weights(features: Features, design: Design) -> Design:
    """The design as the workflow runs it, which writes out every fit's weights."""
    observations, splitter = features.observations, splitter_of(design)
    matrix = features.horizons[design.label.get("horizon", 1)]
    series = isinstance(splitter, RollingOrigins)
    names = Names(
        task=dict(observations.labels).__getitem__ if series else lambda split: str(split + 1),
        predictors=lambda task: tuple(matrix.names(splitter.choice_of(task))),
        rows=observations.rows if series else observations.rows[splitter.choice_of(0).training],
        groups=observations.group_names,
    )
    return replace(design, measures=(*design.measures, WEIGHTS), names=names)


def comparison_study(name: str, settings: AnalysisSettings, features: Callable[[], Features] | None = None) -> Study:
    """The study that the settings declare. Without `features` it can be reported, but not run."""

    def designs(_: object) -> list[Design]:
        return [_with_weights(features(), design) for design in comparison_designs(features())] if features else []

    def backtester(design: Design, scores: Scores) -> Iterator[Backtest]:
        from quantavg.analysis.backtest.forecasts import backtests  # planning a run needs no solver

        assert features is not None
        return backtests(features(), design, scores)

    return Study(
        name=name,
        paper=PAPER,
        title=f"Quantiles of {settings.target}",
        list_designs=designs,
        backtester=backtester,
        cells=comparison_cells,
        exhibits=tuple(_exhibits(settings)),
    )
