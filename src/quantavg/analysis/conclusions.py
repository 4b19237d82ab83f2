"""What a comparison comes to, in words and as the command that uses its winner."""

import math
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from quantavg.analysis.settings import OPTIONS, AnalysisSettings
from quantavg.evaluation.catalogue import OFFERED
from quantavg.results.cells import Cell, number

COVERAGE_LEVEL = 0.05


class Ranking(NamedTuple):
    """The methods at one horizon and quantile, best first, each with its cells by metric."""

    design: Mapping[str, Any]
    quantile: float
    methods: dict[str, dict[str, Cell]]

    @property
    def winner(self) -> str:
        return next(iter(self.methods))


def rankings(cells: Iterable[Cell]) -> list[Ranking]:
    """From cells that begin with the best method."""
    found: dict[object, Ranking] = {}
    for cell in cells:
        ranking = found.setdefault((cell.key.design, cell.quantile), Ranking(cell.design, cell["quantile"], {}))
        ranking.methods.setdefault(cell.method, {})[cell.metric] = cell
    return list(found.values())


def _close_rivals(ranking: Ranking) -> tuple[str, list[str]]:
    """The rule by which the data cannot tell methods from the winner, and those methods."""
    best, *others = ranking.methods.values()
    if "mcs_p" in best and math.isfinite(best["mcs_p"].value):
        levels = [cells["mcs_p"] for cells in others]
        return "in the 90% model confidence set", [level.method for level in levels if level.value > 0.1]
    gaps = [cells["behind_best"] for cells in others]
    return "within two standard errors of it", [gap.method for gap in gaps if gap.value <= 2 * gap.std_error]


def _warnings(ranking: Ranking, where: str) -> Iterator[str]:
    winner = ranking.winner
    if winner == "Benchmark":
        yield f"At {where}, nothing beats the benchmark."
    elif "Benchmark" in _close_rivals(ranking)[1]:
        yield f"At {where}, nothing clearly beats the benchmark: {winner}'s lead may be chance."
    own = {metric: cell.value for metric, cell in ranking.methods[winner].items()}
    if own.get("kupiec_p", 1) < COVERAGE_LEVEL:
        rate = f"{own['violation_rate']:.1%} of the outcomes fell below its forecast"
        yield f"At {where}, {winner} fails its coverage test: {rate} (Kupiec's p = {own['kupiec_p']:.2g})."
    elif own.get("christoffersen_p", 1) < COVERAGE_LEVEL:
        level = f"Christoffersen's p = {own['christoffersen_p']:.2g}"
        yield f"At {where}, {winner} fails its coverage test: its violations depend on the period before ({level})."


def conclusions(ranked: list[Ranking], settings: AnalysisSettings) -> list[str]:
    """The winner of each horizon and quantile, and then any reason to doubt one."""
    winners = []
    warnings = list[str]()
    for ranking in ranked:
        where = f"τ = {number(ranking.quantile)}"
        if len(settings.chosen_horizons) > 1:
            where += f", horizon {ranking.design['horizon']}"
        rule, close = _close_rivals(ranking)
        others = f"Also {rule}: {', '.join(close)}." if close else f"No other method is {rule}."
        winners.append(f"Best at {where}: {ranking.winner}. {others}")
        warnings += _warnings(ranking, where)
    return winners + warnings


def _words(settings: AnalysisSettings, names: Iterable[str]) -> Iterator[str]:
    """Those options as they are typed."""
    for name in names:
        flag = f"--{OPTIONS[name].flag}"
        for value in filter(None, settings.values(name)):
            if value is True:
                yield flag
            else:
                yield from [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def predict_commands(ranked: list[Ranking], settings: AnalysisSettings) -> list[str]:
    """For each winner, the command that fits it as it was scored. The benchmark and a user's regressor have none."""
    quantiles: dict[tuple[Any, ...], list[float]] = defaultdict(list)
    for ranking in ranked:
        if ranking.winner in OFFERED:
            quantiles[ranking.winner, *map(ranking.design.get, ("horizon", "window"))].append(ranking.quantile)
    own = ["methods", "window", "horizons", "quantiles"]
    shared = [name for name, option in OPTIONS.items() if name not in own and not option.only_compare]
    shared.sort(key=lambda name: (OPTIONS[name].kind is bool, OPTIONS[name].many and name != "time"))
    commands = []
    for (method, horizon, window), levels in quantiles.items():
        horizons = () if horizon in (None, 1) else (horizon,)
        winner = replace(settings, methods=(method,), window=window, horizons=horizons, quantiles=tuple(levels))
        words = ["quantavg", "predict", settings.file, *_words(winner, shared + own)]
        commands.append(shlex.join(words) + ("" if settings.time else " --new FILE"))
    return commands
