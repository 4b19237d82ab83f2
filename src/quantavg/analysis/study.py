"""A comparison of methods on the user's own file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from quantavg.analysis.conclusions import conclusions
from quantavg.analysis.forecasts import frame_csv, per_forecast, prediction_frame
from quantavg.analysis.limits import check_size
from quantavg.analysis.plots import own_series
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.windows import OwnWindows
from quantavg.arrays import Floats
from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import FORECAST_MEASURES, TESTS, significance_cells
from quantavg.evaluation.protocols import RandomSplits, derive_seed
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.results.cells import Cell
from quantavg.results.estimates import Estimate, mean, ratio_terms, series_mean
from quantavg.results.exhibits import CellTable, Exhibit, Paper, Plot, TextTable
from quantavg.tables.data import Data

PAPER = Paper(
    key="own",
    authors="Your data",
    citation="",
    summary="Every method is fitted on the same training rows and scored by the check loss on rows it has not seen. "
    "The benchmark is the training rows' own quantile (in a panel, the group's), and R² is the share of its loss that "
    "a method removes. Predictions for several quantiles are sorted so that they never cross.",
)
SPLITS, TRAINING_SHARE = 20, 0.75


def own_windows(settings: AnalysisSettings, data: Data, horizon: int) -> OwnWindows:
    """The rows that have all predictors and the target at `horizon`, with the window of the settings or its default."""
    rows = data.frame[[*data.predictors(), "group:", f"{horizon}:y"]].dropna()
    values, past = rows.to_numpy(float), data.frame["y"].dropna()
    return OwnWindows(
        seed=derive_seed(settings.seed),
        X=np.ascontiguousarray(values[:, :-2]),
        y=values[:, -1].copy(),
        periods=rows.index.to_numpy(np.int64) + horizon,
        groups=values[:, -2].astype(np.int64) if settings.group else None,
        past=past.to_numpy(float),
        past_periods=past.index.to_numpy(np.int64),
        window=settings.window or max(min(2 * rows.index.nunique() // 3, 500), 1),
        horizon=horizon,
        expanding=settings.expanding,
        step=settings.step or 1,
    )


def _series_protocols(settings: AnalysisSettings, data: Data) -> Iterator[tuple[OwnWindows, dict[str, Any]]]:
    for horizon in settings.chosen_horizons:
        windows, least = own_windows(settings, data, horizon), 2 if settings.group else 10
        if len(windows.tasks) < least:
            raise InputError(
                f"{data.about['file']} has too few rows for a window of {windows.window}: its {len(windows.distinct)} "
                f"usable periods leave {len(windows.tasks)} forecasts, and at least {least} are needed. Choose a "
                "shorter window or a smaller step."
            )
        yield windows, {"first_window" if settings.expanding else "window": windows.window, "horizon": horizon}


def _split_protocols(settings: AnalysisSettings, data: Data) -> Iterator[tuple[RandomSplits, dict[str, Any]]]:
    X, y, _ = data.arrays()
    groups = np.unique(data.frame["group:"], return_inverse=True)[1] if settings.group else None
    units = len(y) if groups is None else int(groups.max()) + 1
    if units < 4:
        raise InputError(
            f"{data.about['file']}, column {settings.group!r}: holding groups out needs at least 4; it has {units}."
        )
    size, seed = int(TRAINING_SHARE * units), derive_seed(settings.seed)
    splits = RandomSplits(seed=seed, X=X, y=y, count=settings.splits or SPLITS, size=size, groups=groups)
    yield splits, {"n" if groups is None else "groups": size}


def _designs(settings: AnalysisSettings, limited: bool, context: Context) -> Iterator[Design]:
    data, measures = context.data[context.name], [*FORECAST_MEASURES, "benchmark_violation", "predictions"]
    if settings.shortfall:
        measures.append("shortfalls")
    for protocol, label in (_series_protocols if settings.time else _split_protocols)(settings, data):
        design = Design(
            label=label,
            protocol=protocol,
            quantiles=settings.chosen_quantiles,
            methods=settings.methods_at(label.get("horizon", 1)),
            measures=tuple(measures),
            data=data.status,
            rearrange=True,
        )
        if limited:
            n, p = design.shape
            check_size(settings, n=n, p=p, samples=len(protocol.tasks))
        yield design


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


def _cells(outcome: Outcome) -> Iterator[Cell]:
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
    errors = (
        "serial correlation (Newey and West)" if settings.time else "the overlap between splits (Nadeau and Bengio)"
    )
    yield table(
        key="comparison",
        title="Out-of-sample comparison, best first",
        note=f"Standard errors allow for {errors}.",
        digits=4,
    )
    if settings.time:
        yield table(
            key="tests", title=TESTS.title, note=TESTS.note.partition(" Kupiec")[0] if settings.group else TESTS.note
        )
    if settings.shortfall:
        note = "Both are means over the outcomes that fell beyond the predicted quantile, and should be close."
        yield table(key="shortfall", title="Expected shortfall", note=note, digits=4)
    last = "From a fit on the last training sample."
    yield Plot(key="fan", title="The best method's predictions and their violations", parts=())
    yield Plot(
        key="cumulative",
        title="Loss saved against the benchmark, cumulated",
        note="A rising line beats the benchmark.",
        parts=(),
    )
    yield Plot(key="weights", title="Weights of the averaging methods", note=last, across=2, parts=())
    yield TextTable(
        key="coefficients", title="Coefficients of the linear methods, after averaging", note=last, parts=()
    )


def own_study(name: str, settings: AnalysisSettings, *, limited: bool = False) -> Study:
    """The study that the settings declare. If `limited`, one that would take hours is refused."""
    return Study(
        name=name,
        paper=PAPER,
        title=f"Quantiles of {settings.target}",
        datasets=(name,),
        list_designs=partial(_designs, settings, limited),
        cells=_cells,
        exhibits=tuple(_exhibits(settings)),
        conclusions=conclusions,
        files=lambda outcome: {"predictions.csv": frame_csv(prediction_frame(outcome))},
        series=own_series,
    )
