"""A comparison of methods on the user's own file."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from quantavg.analysis.limits import check_size
from quantavg.analysis.plots import own_series
from quantavg.analysis.settings import AnalysisSettings
from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.forecasts import FORECAST_MEASURES, TESTS, significance_cells
from quantavg.evaluation.protocols import EvaluationProtocol, RandomSplits, RollingWindows, derive_seed
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.results.cells import Cell
from quantavg.results.estimates import mean, ratio_terms, series_mean
from quantavg.results.exhibits import CellTable, Exhibit, Paper, Plot
from quantavg.tables.data import Data

PAPER = Paper(
    key="own",
    authors="Your data",
    citation="",
    summary="Every method is fitted on the same training rows and scored by the check loss on rows it has not seen. "
    "The benchmark is the training rows' own quantile, and R² is the share of its loss that a method removes. "
    "Predictions for several quantiles are sorted so that they never cross.",
)
SPLITS, TRAINING_SHARE = 20, 0.75


def _protocol(settings: AnalysisSettings, data: Data) -> tuple[EvaluationProtocol, dict[str, Any], int]:
    """The protocol, its label, and its largest number of training rows."""
    (X, y, periods), seed = data.arrays(), derive_seed(settings.seed)
    if settings.time:
        window, horizon = settings.window or min(2 * len(y) // 3, 500), settings.horizon or 1
        expanding = settings.expanding
        windows = RollingWindows(
            seed=seed,
            X=X,
            y=y,
            periods=periods,
            window=window,
            horizon=horizon,
            expanding=expanding,
            step=settings.step or 1,
        )
        if len(windows.tasks) < 10:
            raise InputError(
                f"{data.about['file']} has too few rows for a window of {window}: its {len(y)} usable rows leave "
                f"{len(windows.tasks)} forecasts, and at least 10 are needed. Choose a shorter window."
            )
        label = {"first_window" if expanding else "window": window, "horizon": horizon}
        return windows, label, len(y) if expanding else window
    groups = np.unique(data.frame["group:"], return_inverse=True)[1] if settings.group else None
    units = len(y) if groups is None else int(groups.max()) + 1
    if units < 4:
        raise InputError(
            f"{data.about['file']}, column {settings.group!r}: holding groups out needs at least 4; it has {units}."
        )
    size = int(TRAINING_SHARE * units)
    splits = RandomSplits(seed=seed, X=X, y=y, count=settings.splits or SPLITS, size=size, groups=groups)
    return splits, {"n" if groups is None else "groups": size}, int(TRAINING_SHARE * len(y))


def _designs(settings: AnalysisSettings, limited: bool, context: Context) -> Iterator[Design]:
    data, methods, quantiles = context.data[context.name], settings.chosen_methods, settings.chosen_quantiles
    protocol, label, rows = _protocol(settings, data)
    if limited:
        check_size(methods, n=rows, p=len(data.predictors()), samples=len(protocol.tasks), quantiles=len(quantiles))
    yield Design(
        label=label,
        protocol=protocol,
        quantiles=quantiles,
        methods=methods,
        measures=(*FORECAST_MEASURES, "benchmark_violation", "prediction", "actual"),
        data=data.status,
        rearrange=True,
    )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    (design,) = outcome.designs
    protocol = design.protocol
    if isinstance(protocol, RollingWindows):
        horizon = -(-protocol.horizon // protocol.step)
        average = partial(series_mean, horizon=horizon)
    else:
        assert isinstance(protocol, RandomSplits)
        average = partial(mean, overlap=protocol.test_ratio)
    for quantile in design.quantiles:
        results = list(outcome.scores.at(design, quantile).values())
        naive = {"loss": results[0]["benchmark_loss"], "violation": results[0]["benchmark_violation"]}
        results.append(replace(results[0], method="Benchmark", measures=naive))
        results.sort(key=lambda result: round(result["loss"].sum() / (naive["loss"].sum() or 1), 9))
        for result in results:
            yield result.cell("comparison", "loss", average(result["loss"]))
            yield result.cell("comparison", "r2", average(ratio_terms(result["loss"], naive["loss"])).scaled(-1, 1))
            yield result.cell("comparison", "behind_best", average(result["loss"] - results[0]["loss"]))
            yield result.cell("comparison", "violation_rate", average(result["violation"]))
    if isinstance(protocol, RollingWindows):
        yield from significance_cells(design, outcome.scores, horizon)


def own_study(name: str, settings: AnalysisSettings, *, limited: bool = False) -> Study:
    """The study that the settings declare. If `limited`, one that would take hours is refused."""
    series = bool(settings.time)
    errors = "serial correlation (Newey and West)" if series else "the overlap between splits (Nadeau and Bengio)"
    by_quantile: dict[str, Any] = {"rows": ("method",), "columns": ("metric",), "panels": ("quantile",)}
    exhibits: list[Exhibit] = [
        CellTable(
            key="comparison",
            title="Out-of-sample comparison, best first",
            note=f"Standard errors allow for {errors}.",
            digits=4,
            **by_quantile,
        )
    ]
    if series:
        exhibits.append(CellTable(key="tests", title=TESTS.title, note=TESTS.note, **by_quantile))
    exhibits += [
        Plot(key="fan", title="The best method's predictions and their violations", parts=()),
        Plot(
            key="cumulative",
            title="Loss saved against the benchmark, cumulated",
            note="A rising line beats the benchmark.",
            parts=(),
        ),
        Plot(
            key="weights",
            title="Weights of the averaging methods",
            note="From a fit on the last training sample.",
            across=2,
            parts=(),
        ),
    ]
    title = f"Quantiles of {settings.target}"
    return Study(
        name=name,
        paper=PAPER,
        title=title,
        datasets=(name,),
        list_designs=partial(_designs, settings, limited),
        cells=_cells,
        exhibits=tuple(exhibits),
        series=own_series,
    )
