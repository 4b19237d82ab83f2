"""What a comparison comes to, in a few lines, and as the command that uses its best method."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import fmean

from quantavg.analysis.evidence import group_rates
from quantavg.analysis.features import Features
from quantavg.analysis.settings import BENCHMARK, COMBINED, OPTIONS, AnalysisSettings
from quantavg.analysis.standings import Standing
from quantavg.evaluation.catalogue import OFFERED
from quantavg.results.cells import number
from quantavg.results.effects import FEWEST_VIOLATIONS

COVERAGE_LEVEL = 0.05  # for all quantiles and horizons together
NAMED_GROUPS = 3


def _where(some: Sequence[Standing], every: Sequence[Standing]) -> str:
    """Such as "τ = 0.1, 0.5 at horizon 1 and τ = 0.5 at horizon 4"."""
    quantiles, horizons = defaultdict(list), defaultdict(list)
    for standing in some:
        quantiles[standing.backtest.design.label.get("horizon")].append(number(standing.backtest.quantile))
    for horizon, levels in quantiles.items():
        horizons[f"τ = {', '.join(levels)}"].append(str(horizon))
    if len({standing.backtest.design.name for standing in every}) == 1:
        return next(iter(horizons))
    return " and ".join(f"{levels} (horizon {', '.join(own)})" for levels, own in horizons.items())


def _mean_r2(method: str, every: Sequence[Standing]) -> float:
    return fmean(standing.methods[method]["r2"].value for standing in every if method in standing.methods)


def best_method(every: Sequence[Standing]) -> str:
    """By its mean R², among those that forecast at every quantile, and that have a clear lead somewhere if any has."""
    names = list(dict.fromkeys(name for standing in every for name in standing.methods if name != BENCHMARK))
    names = [name for name in names if all(name in standing.methods for standing in every)] or names
    clear = [name for name in names if any(name in standing.clear for standing in every)]
    return max(clear or names, key=lambda name: round(_mean_r2(name, every), 9))


def _verdict(best: str, every: Sequence[Standing], settings: AnalysisSettings) -> Iterator[str]:
    won = [standing for standing in every if best in standing.clear]
    if won:
        r2 = f"{_mean_r2(best, every):.3f}"
        text = f"Best at {_where(won, every)}: {best}. It clearly beats the benchmark (R² = {r2})."
        if len(every) > 1:
            places = "everywhere" if len(won) == len(every) else f"at {_where(won, every)}"
            text = f"Best overall: {best} (mean R² = {r2}). It clearly beats the benchmark {places}."
        close = [name for name in won[0].close_to(best) if all(name in other.close_to(best) for other in won)]
        if close := [name for name in close if name != BENCHMARK]:
            text += f" The data cannot tell it from {', '.join(close)}"
            text += "." if settings.combined else f"; --method {COMBINED} weights them."
        yield text
    others = defaultdict(list)
    for standing in every:
        if best not in standing.clear and (rivals := [name for name in standing.methods if name in standing.clear]):
            others[rivals[0]].append(standing)
    if others:
        winners = "; by ".join(f"{name} at {_where(own, every)}" for name, own in others.items())
        yield f"The benchmark is {'also ' if won else ''}clearly beaten by {winners}."
    undecided = [standing for standing in every if not standing.clear]
    if undecided and all(standing.leader == BENCHMARK for standing in undecided):
        yield f"At {_where(undecided, every)}, nothing beats the benchmark."
    elif tested := [standing for standing in undecided if standing.support.enough]:
        lead = f"{tested[0].leader}'s lead" if len(every) == 1 else "any lead"
        doubt = (
            "may be chance, or come from pooling the groups" if len(tested[0].backtest.naive) > 1 else "may be chance"
        )
        yield f"At {_where(tested, every)}, nothing clearly beats the benchmark: {lead} {doubt}."


def _too_few(every: Sequence[Standing], settings: AnalysisSettings) -> Iterator[str]:
    if not (thin := [standing for standing in every if not standing.support.enough]):
        return
    support = max((standing.support for standing in thin), key=lambda support: support.needed)
    unit = "rows" if not settings.time else "periods" if settings.group else "forecasts"
    text = f"At {_where(thin, every)}, there are too few {unit} to tell whether anything beats the benchmark"
    if support.expected < FEWEST_VIOLATIONS:
        least = "as few as " if len(thin) > 1 else ""
        text += f": {least}{support.expected:.2g} independent violations are expected in {support.length:,}"
    yield f"{text}. It would take about {support.needed:,} {unit}."


def _interval(best: str, every: Sequence[Standing]) -> Iterator[str]:
    """The widest, at the nearest horizon."""
    cells = next((own for s in every if "interval_width" in (own := s.methods.get(best, {}))), None)
    if cells:
        name, horizon = cells["interval_width"]["interval"], cells["interval_width"]["horizon"]
        low, high = map(float, name.split(" to "))
        ahead = f" at horizon {horizon}" if len({standing.backtest.design.name for standing in every}) > 1 else ""
        yield (
            f"{best}'s {100 * (high - low):.4g}% interval{ahead} held {cells['interval_coverage'].value:.1%} of the "
            f"outcomes, with a mean width of {cells['interval_width'].value:.4g}."
        )


def _side(standing: Standing) -> str:
    return "above" if standing.backtest.quantile > 0.5 else "below"


def _in_tail(below: float, standing: Standing) -> float:
    """The share on that side, from the share below."""
    return 1 - below if standing.backtest.quantile > 0.5 else below


def _coverage(best: str, every: Sequence[Standing], features: Features) -> Iterator[str]:
    def failing(metric: str) -> list[Standing]:
        tested = [standing for standing in every if metric in standing.methods.get(best, {})]
        return [standing for standing in tested if standing.methods[best][metric].value < COVERAGE_LEVEL / len(every)]

    if uneven := failing("groups_p"):
        names = features.observations.group_names
        rates = islice(group_rates(uneven[0].backtest, best).items(), NAMED_GROUPS)
        examples = ", ".join(f"{_in_tail(rate, uneven[0]):.0%} in {names[group]!r}" for group, rate in rates)
        first = f" at {_where(uneven[:1], every)}" if len(uneven) > 1 else ""
        shares = f"the share of outcomes {_side(uneven[0])} its forecast{first} is {examples}"
        yield f"At {_where(uneven, every)}, {best}'s coverage differs by group: {shares}."
    if wrong := failing("kupiec_p"):
        worst = min(wrong, key=lambda standing: standing.methods[best]["kupiec_p"].value)
        cells = worst.methods[best]
        rate, right = (_in_tail(below, worst) for below in (cells["violation_rate"].value, worst.backtest.quantile))
        place = f"at {_where([worst], every)}, " if len(wrong) > 1 else ""
        fixable = not features.settings.calibrate and best not in features.observations.forecast_names
        yield (
            f"At {_where(wrong, every)}, {best} fails its coverage test: {place}{rate:.1%} of the outcomes fell "
            f"{_side(worst)} its forecast, where {100 * right:.4g}% should "
            f"(Kupiec's p = {cells['kupiec_p'].value:.2g})." + (" Add --calibrate to correct that." if fixable else "")
        )
    elif clustered := failing("christoffersen_p"):
        level = min(standing.methods[best]["christoffersen_p"].value for standing in clustered)
        yield (
            f"At {_where(clustered, every)}, {best} fails its coverage test: its violations depend on the period "
            f"before (Christoffersen's p = {level:.2g})."
        )


def conclusions(every: Sequence[Standing], features: Features) -> list[str]:
    """One answer for all quantiles and horizons, and then any reason to doubt it."""
    best, settings = best_method(every), features.settings
    parts = _verdict(best, every, settings), _too_few(every, settings), _interval(best, every)
    return [line for part in (*parts, _coverage(best, every, features)) for line in part]


def _words(settings: AnalysisSettings, names: Iterable[str]) -> Iterator[str]:
    """Those options as they are typed."""
    for name in names:
        flag = f"--{OPTIONS[name].flag}"
        for value in filter(None, settings.values(name)):
            if value is True:
                yield flag
            else:
                yield from [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def predict_commands(every: Sequence[Standing], settings: AnalysisSettings) -> list[str]:
    """A line on the best method, and the commands that fit it as it was scored. A user's regressor has none."""
    best = best_method(every)
    methods = (*(method.name for method in settings.chosen_methods), best) if best == COMBINED else (best,)
    if not settings.file or not {*methods} <= {*OFFERED, COMBINED} or all(s.leader == BENCHMARK for s in every):
        return []
    horizons = defaultdict(set)
    for label in (standing.backtest.design.label for standing in every):
        horizons[label.get("window")].add(label.get("horizon", 1))
    own = ["methods", "window", "horizons", "quantiles"]
    shared = [name for name, option in OPTIONS.items() if name not in own and not option.only_compare]
    shared.sort(key=lambda name: (OPTIONS[name].kind is bool, OPTIONS[name].many and name != "time"))
    lines = [f"To predict with {best}, fitted as it was scored here:"]
    for window, ahead in horizons.items():
        if settings.adjusted and settings.expanding:  # its first size decides which errors count
            window = settings.window
        chosen = replace(
            settings,
            methods=methods,
            window=window,
            horizons=() if ahead == {1} else tuple(sorted(ahead)),
            quantiles=settings.chosen_quantiles,
        )
        words = ["quantavg", "predict", settings.file, *_words(chosen, shared + own)]
        lines.append(shlex.join(words) + ("" if settings.time else " --new FILE"))
    return lines
