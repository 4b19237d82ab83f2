"""What the studies of a series share: their scores, and how losses and weights move over time."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from quantavg.evaluation.backtest import Backtest
from quantavg.evaluation.candidates import weighted_candidates
from quantavg.evaluation.scorer import TESTS, score, significance_cells
from quantavg.evaluation.study import Outcome
from quantavg.results.cells import BENCHMARK, Cell
from quantavg.results.exhibits import YEAR, Layer, Plot, PlotPanel

_WINDOWS = "The panels show the shortest and the longest window; the forecasts folder has them all."


def tests_of(outcome: Outcome) -> Iterator[Cell]:
    """The tests of every backtest for which the outcome's reading has a use."""
    for backtest in outcome.backtests:
        if any(outcome.scores.covers(backtest.cell(TESTS.key, name, "dm_p", np.nan)) for name in backtest.methods):
            yield from significance_cells(backtest)


def series_cells(outcome: Outcome, *, r2_exhibit: str, rate_exhibit: str) -> Iterator[Cell]:
    """Each method's R², violation rate and tests, in each window and at each quantile."""
    for backtest in outcome.backtests:
        for method in backtest.methods:
            yield score(backtest, r2_exhibit, method, "r2")
            yield score(backtest, rate_exhibit, method, "violation_rate")
    yield from tests_of(outcome)


def history_exhibits(method: str, benchmark: str = "the historical quantile") -> tuple[Plot, Plot]:
    """The two figures that `history_plots` draws."""
    saved = (
        f"A line rises while its method beats {benchmark}. It ends at the method's R², the percentage of that "
        f"benchmark's whole loss that it saved. {_WINDOWS}"
    )
    moves = f"Darker is more weight on the models with so many predictors. {_WINDOWS}"
    if method == "CSA":
        moves = f"CSA averages models that all have the same number of predictors, k. {_WINDOWS}"
    title = "CSA's subset size over time" if method == "CSA" else f"{method}'s weights over time"
    return (
        Plot("cumulative", f"Loss saved against {benchmark}, cumulated", note=saved, across=2, extra=True),
        Plot("weights", title, note=moves, across=2, extra=True),
    )


def _title(backtest: Backtest) -> str:
    window = f"window of {backtest.design.label['window']} months"
    return window.capitalize() if backtest.quantile is None else f"τ = {backtest.quantile:g}, {window}"


def _cumulative_panel(backtest: Backtest) -> PlotPanel:
    benchmark = backtest.losses[BENCHMARK]
    layers = [Layer("levels", y=[0])]
    for method in backtest.methods:
        saved = 100 * np.cumsum(benchmark - backtest.losses[method]) / (benchmark.sum() or np.nan)
        layers.append(Layer("line", (backtest.tasks / 12).round(3), saved.round(4), method))
    return PlotPanel(title=_title(backtest), xlabel=YEAR, ylabel="Loss saved, %", layers=layers)


def _weight_panel(outcome: Outcome, backtest: Backtest, method: str) -> PlotPanel:
    result = outcome.scores.at(backtest.design, backtest.quantile)[method]
    shares: dict[tuple[float, int], float] = defaultdict(float)
    for month, candidates in zip(backtest.distinct_tasks, weighted_candidates(result), strict=True):
        shares[round(month / 12, 3), 0] = 0.0  # so that a month without any weight shows as one
        for candidate, weight in candidates:
            shares[round(month / 12, 3), candidate.size] += weight
    years, sizes = zip(*shares, strict=True)
    layer = Layer("shades", years, sizes, method, shades=np.round(list(shares.values()), 4))
    return PlotPanel(title=_title(backtest), xlabel=YEAR, ylabel="Predictors", layers=[layer])


def history_plots(outcome: Outcome, method: str) -> dict[str, list[PlotPanel]]:
    """Every method's loss against the benchmark's over time, and the weights of that one."""
    windows = [design.label["window"] for design in outcome.designs]
    shown = [
        backtest for backtest in outcome.backtests if backtest.design.label["window"] in (min(windows), max(windows))
    ]
    shown.sort(key=lambda backtest: (backtest.quantile or 0, backtest.design.label["window"]))
    return {
        "cumulative": list(map(_cumulative_panel, shown)),
        "weights": [_weight_panel(outcome, backtest, method) for backtest in shown],
    }
