"""A comparison of methods on the user's own file."""

from collections.abc import Iterator, Mapping
from functools import partial
from math import comb
from typing import Any

import numpy as np

from quantavg.datasets.derived import Data
from quantavg.errors import InputError, suggest
from quantavg.evaluation.fitting import Design, Method
from quantavg.evaluation.protocols import Protocol, RandomSplits, RollingWindows, derive_seed
from quantavg.evaluation.scores import mean, ratio_terms, series_mean
from quantavg.report.cells import Cell
from quantavg.report.exhibits import Exhibit, Paper, Plot, Table
from quantavg.studies import forecasting
from quantavg.studies.catalogue import DEFAULT_METHODS, GENERAL
from quantavg.studies.own_plots import own_series
from quantavg.studies.study import Context, Outcome, Study, cell

PAPER = Paper(
    "own",
    "Your data",
    "",
    "Every method is fitted on the same training rows and scored by the check loss on rows it has not seen. The "
    "benchmark is the training rows' own quantile, and R² is the share of its loss that a method removes. "
    "Predictions for several quantiles are sorted so that they never cross.",
)
SPLITS, TRAINING_SHARE = 20, 0.75
SERIES_METHODS = [name for name in DEFAULT_METHODS if name not in ("BAG", "PSMAQP")]  # each period is a refit
MOST_COLUMNS = 200
MOST_OPERATIONS = 2e13  # about an hour on one core


def choose_methods(settings: Mapping[str, Any]) -> tuple[Method, ...]:
    defaults = SERIES_METHODS if settings.get("time") else DEFAULT_METHODS
    names = [name.upper() for name in settings.get("methods") or defaults]
    for name in set(names) - GENERAL.keys():
        raise InputError(f"There is no method {name!r}. {suggest(name, GENERAL)}")
    return tuple(GENERAL[name] for name in dict.fromkeys(names))


def choose_quantiles(settings: Mapping[str, Any]) -> tuple[float, ...]:
    return tuple(sorted(set(settings.get("quantiles") or [0.5])))


def check_own_study(settings: Mapping[str, Any]) -> None:
    """The options that make sense only together, for the configuration and the command line alike."""
    choose_methods(settings)
    if settings.get("time") and settings.get("group"):
        raise InputError("Choose time (windows of one series) or group (whole groups held out), not both.")
    for option in ("window", "horizon", "expanding", "step", "allow_gaps"):
        if settings.get(option) and not settings.get("time"):
            raise InputError(f"The option {option} applies to a time series. Name the time column too.")
    if settings.get("splits") and settings.get("time"):
        raise InputError("The option splits does not apply to a time series. Use window and step.")


def _operations(method: str, n: int, p: int) -> float:
    """A rough count of the arithmetic in one fit. Unlike a timing, it is the same on every machine."""
    one_fit = 12.0 * n * (p + 8) ** 2
    if method == "CSA":
        return 1.2 * one_fit * sum(min(comb(p, k), 100) for k in range(1, p + 1))
    special = {
        "JMA": one_fit * p * n / 50,
        "CV": one_fit * p * n / 50,
        "BAG": 5e4 * n * (p + 8) / 3,
        "SMAQP": 60.0 * n * n * p,
        "PSMAQP": 60.0 * n * n * p + 100 * one_fit,
    }
    return special.get(method, one_fit * (p + 50))


def check_size(methods: tuple[Method, ...], n: int, p: int, fits: int) -> None:
    """Refuse a job that would take hours."""
    if p > MOST_COLUMNS:
        raise InputError(
            f"There are {p} predictors, counting dummies; the limit is {MOST_COLUMNS}. Name fewer predictors, or "
            "use PenalizedAveraging(screening=...) from Python."
        )
    costs = {method.name: fits * _operations(method.name, n, p) for method in methods}
    if (excess := sum(costs.values()) / MOST_OPERATIONS) > 1:
        dearest = sorted(costs, key=costs.__getitem__, reverse=True)[:3]
        raise InputError(
            f"{fits} fit(s) a method on {n} rows and {p} predictors is {excess:.1f} times the size limit of about "
            f"an hour. Choose other methods (the dearest are {', '.join(dearest)}), fewer quantiles, splits or "
            "predictors, a shorter window, or a larger step between forecasts."
        )


def _protocol(settings: Mapping[str, Any], data: Data) -> tuple[Protocol, dict[str, Any], int]:
    """The protocol, its label, and its largest number of training rows."""
    (X, y, periods), seed = data.arrays(), derive_seed(settings["seed"])
    if settings.get("time"):
        window, horizon = settings.get("window") or min(2 * len(y) // 3, 500), settings.get("horizon") or 1
        expanding = bool(settings.get("expanding"))
        windows = RollingWindows(seed, X, y, periods, window, horizon, expanding, settings.get("step") or 1)
        if len(windows.tasks) < 10:
            raise InputError(
                f"{data.about['file']} has too few rows for a window of {window}: its {len(y)} usable rows leave "
                f"{len(windows.tasks)} forecasts, and at least 10 are needed. Choose a shorter window."
            )
        label = {"first_window" if expanding else "window": window, "horizon": horizon}
        return windows, label, len(y) if expanding else window
    groups = np.unique(data.frame["group:"], return_inverse=True)[1] if settings.get("group") else None
    units = len(y) if groups is None else int(groups.max()) + 1
    if units < 4:
        raise InputError(
            f"{data.about['file']}, column {settings['group']!r}: holding groups out needs at least 4; it has {units}."
        )
    size = int(TRAINING_SHARE * units)
    splits = RandomSplits(seed, X, y, settings.get("splits") or SPLITS, size, groups)
    return splits, {"n" if groups is None else "groups": size}, int(TRAINING_SHARE * len(y))


def _designs(context: Context) -> Iterator[Design]:
    settings, data = context.settings, context.data[context.name]
    methods, quantiles = choose_methods(settings), choose_quantiles(settings)
    protocol, label, rows = _protocol(settings, data)
    if settings.get("size_limit", True):
        check_size(methods, rows, len(data.predictors()), len(protocol.tasks) * len(quantiles))
    measures = (*forecasting.MEASURES, "benchmark_violation", "prediction", "actual")
    yield Design(label, protocol, quantiles, methods, measures, data.status, rearrange=True)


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
        methods = outcome.scores.at(design, quantile)
        first = next(iter(methods.values()))
        benchmark = {"loss": first["benchmark_loss"], "violation": first["benchmark_violation"]}
        ranked = sorted(
            [*methods.items(), ("Benchmark", benchmark)],
            key=lambda item: round(item[1]["loss"].sum() / (benchmark["loss"].sum() or 1), 9),
        )
        for method, measures in ranked:
            metrics = {
                "loss": average(measures["loss"]),
                "r2": average(ratio_terms(measures["loss"], benchmark["loss"])).scaled(-1, 1),
                "behind_best": average(measures["loss"] - ranked[0][1]["loss"]),
                "violation_rate": average(measures["violation"]),
            }
            for metric, estimate in metrics.items():
                yield cell(design, "comparison", quantile, method, metric, estimate)
    if isinstance(protocol, RollingWindows):
        yield from forecasting.test_cells(design, outcome.scores, horizon)


def own_study(name: str, settings: Mapping[str, Any]) -> Study:
    series = bool(settings.get("time"))
    errors = "serial correlation (Newey and West)" if series else "the overlap between splits (Nadeau and Bengio)"
    by_quantile: dict[str, Any] = {"rows": ("method",), "columns": ("metric",), "panels": ("quantile",)}
    exhibits: list[Exhibit] = [
        Table(
            "comparison",
            "Out-of-sample comparison, best first",
            f"Standard errors allow for {errors}.",
            digits=4,
            **by_quantile,
        )
    ]
    if series:
        exhibits.append(Table("tests", forecasting.TESTS.title, forecasting.TESTS.note, **by_quantile))
    exhibits += [
        Plot("fan", "The best method's predictions and their violations", parts=()),
        Plot(
            "cumulative", "Loss saved against the benchmark, cumulated", "A rising line beats the benchmark.", parts=()
        ),
        Plot(
            "weights", "Weights of the averaging methods", "From a fit on the last training sample.", across=2, parts=()
        ),
    ]
    title = f"Quantiles of {settings['target']}"
    return Study(name, PAPER, title, (name,), _designs, _cells, tuple(exhibits), series=own_series)
