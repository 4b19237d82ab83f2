"""What a comparison comes to, in words and as the command that uses its winner."""

import shlex
from collections import defaultdict
from collections.abc import Iterator

from quantavg.analysis.settings import METHODS, AnalysisSettings
from quantavg.results.cells import Row, field_value, parse_number

COVERAGE_LEVEL = 0.05


def _settings(rows: list[Row]) -> list[list[Row]]:
    """The rows of each horizon and quantile. The first of each is the winner's."""
    groups = defaultdict(list)
    for row in rows:
        groups[row["design"], row["quantile"]].append(row)
    return list(groups.values())


def _where(rows: list[Row], several: bool) -> str:
    return f"τ = {rows[0]['quantile']}" + (f", horizon {field_value(rows[0], 'horizon')}" if several else "")


def _close_rivals(rows: list[Row]) -> tuple[str, list[str]]:
    """The rule by which the data cannot tell methods from the winner, and those methods."""
    gaps = [row for row in rows if row["metric"] == "behind_best"][1:]
    levels = {row["method"]: parse_number(row["value"]) for row in rows if row["metric"] == "mcs_p" and row["value"]}
    if levels:
        return "in the 90% model confidence set", [row["method"] for row in gaps if levels[row["method"]] > 0.1]
    close = [row["method"] for row in gaps if parse_number(row["value"]) <= 2 * parse_number(row["std_error"])]
    return "within two standard errors of it", close


def _warnings(rows: list[Row], where: str) -> Iterator[str]:
    winner = rows[0]["method"]
    if winner == "Benchmark":
        yield f"At {where}, nothing beats the benchmark."
    elif "Benchmark" in _close_rivals(rows)[1]:
        yield f"At {where}, nothing clearly beats the benchmark: {winner}'s lead may be chance."
    own = {row["metric"]: parse_number(row["value"]) for row in rows if row["method"] == winner}
    if own.get("kupiec_p", 1) < COVERAGE_LEVEL:
        rate = f"{own['violation_rate']:.1%} of the outcomes fell below its forecast"
        yield f"At {where}, {winner} fails its coverage test: {rate} (Kupiec's p = {own['kupiec_p']:.2g})."
    elif own.get("christoffersen_p", 1) < COVERAGE_LEVEL:
        level = f"Christoffersen's p = {own['christoffersen_p']:.2g}"
        yield f"At {where}, {winner} fails its coverage test: its violations depend on the period before ({level})."


def conclusions(rows: list[Row]) -> list[str]:
    """The winner of each horizon and quantile, and then any reason to doubt one."""
    several, winners, warnings = len({row["design"] for row in rows}) > 1, [], list[str]()
    for own in _settings(rows):
        rule, close = _close_rivals(own)
        others = f"Also {rule}: {', '.join(close)}." if close else f"No other method is {rule}."
        winners.append(f"Best at {_where(own, several)}: {own[0]['method']}. {others}")
        warnings += _warnings(own, _where(own, several))
    return winners + warnings


def _shared_options(settings: AnalysisSettings) -> Iterator[str]:
    for name in ("target", "time", "group", "aggregate", "lags", "seed", "encoding", "decimal", "date_order", "sheet"):
        if value := getattr(settings, name):
            yield from _option(name, value)
    for name in ("predictors", "ignore", "transform", "missing"):
        for value in getattr(settings, name):
            yield from _option(name.removesuffix("s"), value)
    for name in ("volatility", "expanding", "allow_gaps", "shortfall"):
        if getattr(settings, name):
            yield f"--{name.replace('_', '-')}"


def _option(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def predict_commands(settings: AnalysisSettings, rows: list[Row]) -> list[str]:
    """For each winner, the command that fits it as it was scored. The benchmark and a user's regressor have none."""
    quantiles = defaultdict(list)
    for first, *_ in _settings(rows):
        if first["method"] in METHODS:
            quantiles[first["method"], field_value(first, "horizon"), field_value(first, "window")].append(
                first["quantile"]
            )
    commands = []
    for (method, horizon, window), levels in quantiles.items():
        words = ["quantavg", "predict", settings.file, *_shared_options(settings), "--method", method]
        for name, value in (("window", window), ("horizon", horizon), *(("quantile", level) for level in levels)):
            if value and (name, value) != ("horizon", "1"):
                words += _option(name, value)
        commands.append(shlex.join(words) + ("" if settings.time else " --new FILE"))
    return commands
