"""What a comparison comes to, in a few lines, and as the command that uses its best method."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import fmean

from quantavg.analysis.comparison.inference import group_rates
from quantavg.analysis.comparison.ranking import Ranking
from quantavg.analysis.data.features import Features
from quantavg.analysis.limits import FEWEST_IN_TAIL
from quantavg.analysis.settings import COMBINED, OPTIONS, AnalysisSettings
from quantavg.evaluation.catalogue import OFFERED
from quantavg.results.cells import BENCHMARK, number
from quantavg.stats.accuracy import FEWEST_VIOLATIONS

COVERAGE_LEVEL = 0.05  # for all quantiles and horizons together
NAMED_GROUPS = 3


def _where(some: Sequence[Ranking], rankings: Sequence[Ranking]) -> str:
    """Name some quantiles and horizons, such as "τ = 0.1, 0.5 (horizon 1) and τ = 0.5 (horizon 4)"."""
    quantiles, horizons = defaultdict(list), defaultdict(list)
    for ranking in some:
        quantiles[ranking.backtest.design.label.get("horizon")].append(number(ranking.backtest.level))
    for horizon, levels in quantiles.items():
        horizons[f"τ = {', '.join(levels)}"].append(str(horizon))
    if len({ranking.backtest.design.name for ranking in rankings}) == 1:
        return next(iter(horizons))
    return " and ".join(f"{levels} (horizon {', '.join(ahead)})" for levels, ahead in horizons.items())


def _mean_r2(method: str, rankings: Sequence[Ranking]) -> float:
    return fmean(ranking.methods[method]["r2"].value for ranking in rankings if method in ranking.methods)


def best_method(rankings: Sequence[Ranking]) -> str:
    """The method with the highest mean R².

    It is chosen among those that forecast at every quantile, and that have a clear lead somewhere if any has.
    """
    names = list(dict.fromkeys(name for ranking in rankings for name in ranking.methods if name != BENCHMARK))
    names = [name for name in names if all(name in ranking.methods for ranking in rankings)] or names
    clear = [name for name in names if any(name in ranking.clear for ranking in rankings)]
    return max(clear or names, key=lambda name: round(_mean_r2(name, rankings), 9))


def _verdict(best: str, rankings: Sequence[Ranking], settings: AnalysisSettings) -> Iterator[str]:
    won = [ranking for ranking in rankings if best in ranking.clear]
    if won:
        r2 = f"{_mean_r2(best, rankings):.3f}"
        text = f"Best at {_where(won, rankings)}: {best}. It clearly beats the benchmark (R² = {r2})."
        if len(rankings) > 1:
            places = "everywhere" if len(won) == len(rankings) else f"at {_where(won, rankings)}"
            text = f"Best overall: {best} (mean R² = {r2}). It clearly beats the benchmark {places}."
        close = [name for name in won[0].close_to(best) if all(name in other.close_to(best) for other in won)]
        if close := [name for name in close if name != BENCHMARK]:
            text += f" The data cannot tell it from {', '.join(close)}"
            text += "." if settings.combined else f"; adding --method {COMBINED} weights them."
        yield text
    others = defaultdict(list)
    for ranking in rankings:
        if best not in ranking.clear and (rivals := [name for name in ranking.methods if name in ranking.clear]):
            others[rivals[0]].append(ranking)
    if others:
        winners = "; by ".join(f"{name} at {_where(won_at, rankings)}" for name, won_at in others.items())
        yield f"The benchmark is {'also ' if won else ''}clearly beaten by {winners}."
    undecided = [ranking for ranking in rankings if not ranking.clear]
    if undecided and all(ranking.leader == BENCHMARK for ranking in undecided):
        yield f"At {_where(undecided, rankings)}, nothing beats the benchmark."
    elif tested := [ranking for ranking in undecided if ranking.effective_sample.enough]:
        lead = f"{tested[0].leader}'s lead" if len(rankings) == 1 else "any lead"
        doubt = (
            "may be chance, or come from pooling the groups" if len(tested[0].backtest.naive) > 1 else "may be chance"
        )
        yield f"At {_where(tested, rankings)}, nothing clearly beats the benchmark: {lead} {doubt}."


def _too_few(rankings: Sequence[Ranking], settings: AnalysisSettings) -> Iterator[str]:
    if not (thin := [ranking for ranking in rankings if not ranking.effective_sample.enough]):
        return
    sample = max((ranking.effective_sample for ranking in thin), key=lambda sample: sample.needed)
    unit = "rows" if not settings.time else "periods" if settings.group else "forecasts"
    text = f"At {_where(thin, rankings)}, there are too few {unit} to tell whether anything beats the benchmark"
    if sample.expected < FEWEST_VIOLATIONS:
        least = "as few as " if len(thin) > 1 else ""
        text += f": {least}{sample.expected:.2g} independent violations are expected in {sample.length:,}"
    yield f"{text}. It would take about {sample.needed:,} {unit}."


def _interval(best: str, rankings: Sequence[Ranking]) -> Iterator[str]:
    """Describe the best method's widest interval, at the nearest horizon."""
    cells = next((scores for s in rankings if "interval_width" in (scores := s.methods.get(best, {}))), None)
    if cells:
        name, horizon = cells["interval_width"]["interval"], cells["interval_width"]["horizon"]
        low, high = map(float, name.split(" to "))
        ahead = f" at horizon {horizon}" if len({ranking.backtest.design.name for ranking in rankings}) > 1 else ""
        yield (
            f"{best}'s {100 * (high - low):.4g}% interval{ahead} held {cells['interval_coverage'].value:.1%} of the "
            f"outcomes, with a mean width of {cells['interval_width'].value:.4g}."
        )


def _side(ranking: Ranking) -> str:
    return "above" if ranking.backtest.level > 0.5 else "below"


def _in_tail(below: float, ranking: Ranking) -> float:
    """The share of outcomes in the quantile's own tail, from the share below it."""
    return 1 - below if ranking.backtest.level > 0.5 else below


def _coverage(best: str, rankings: Sequence[Ranking], features: Features) -> Iterator[str]:
    def failing(metric: str) -> list[Ranking]:
        tested = [ranking for ranking in rankings if metric in ranking.methods.get(best, {})]
        return [ranking for ranking in tested if ranking.methods[best][metric].value < COVERAGE_LEVEL / len(rankings)]

    if uneven := failing("groups_p"):
        names = features.observations.group_names
        rates = islice(group_rates(uneven[0].backtest, best).items(), NAMED_GROUPS)
        examples = ", ".join(f"{_in_tail(rate, uneven[0]):.0%} in {names[group]!r}" for group, rate in rates)
        first = f" at {_where(uneven[:1], rankings)}" if len(uneven) > 1 else ""
        shares = f"the share of outcomes {_side(uneven[0])} its forecast{first} is {examples}"
        yield f"At {_where(uneven, rankings)}, {best}'s coverage differs by group: {shares}."
    if wrong := failing("kupiec_p"):
        worst = min(wrong, key=lambda ranking: ranking.methods[best]["kupiec_p"].value)
        cells = worst.methods[best]
        rate, right = (_in_tail(below, worst) for below in (cells["violation_rate"].value, worst.backtest.level))
        place = f"at {_where([worst], rankings)}, " if len(wrong) > 1 else ""
        fixable = not features.settings.calibrate and best not in features.observations.forecast_names
        fixable &= worst.effective_sample.expected >= FEWEST_IN_TAIL
        yield (
            f"At {_where(wrong, rankings)}, {best} fails its coverage test: {place}{rate:.1%} of the outcomes fell "
            f"{_side(worst)} its forecast, where {100 * right:.4g}% should "
            f"(Kupiec's p = {cells['kupiec_p'].value:.2g})." + (" Add --calibrate to correct that." if fixable else "")
        )
    elif clustered := failing("christoffersen_p"):
        level = min(ranking.methods[best]["christoffersen_p"].value for ranking in clustered)
        yield (
            f"At {_where(clustered, rankings)}, {best} fails its coverage test: its violations depend on the period "
            f"before (Christoffersen's p = {level:.2g})."
        )


def _signs(rankings: Sequence[Ranking], features: Features) -> Iterator[str]:
    """Risk systems give a Value-at-Risk as a positive loss, and not as a quantile of the return."""
    for name in features.observations.forecast_names:
        for backtest in (ranking.backtest for ranking in rankings if name in ranking.methods):
            rate, turned = (fmean(backtest.actual < sign * backtest.predictions[name]) for sign in (1, -1))
            if abs(rate - backtest.level) > 0.5 and abs(turned - backtest.level) < 0.1:
                yield (
                    f"{name!r} may have the wrong sign: {rate:.0%} of the outcomes fell below it, and {turned:.0%} "
                    "below its negative. A forecast is a quantile of the target, and not a loss."
                )
                break


def conclusions(rankings: Sequence[Ranking], features: Features) -> list[str]:
    """One answer for all quantiles and horizons, and then any reason to doubt it."""
    best, settings = best_method(rankings), features.settings
    parts = _verdict(best, rankings, settings), _too_few(rankings, settings), _interval(best, rankings)
    return [line for part in (*parts, _coverage(best, rankings, features), _signs(rankings, features)) for line in part]


def _words(settings: AnalysisSettings, names: Iterable[str]) -> Iterator[str]:
    """These options as they are typed on the command line."""
    for name in names:
        flag = f"--{OPTIONS[name].flag}"
        for value in filter(None, settings.values(name)):
            if value is True:
                yield flag
            else:
                yield from [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def predict_commands(rankings: Sequence[Ranking], settings: AnalysisSettings) -> list[str]:
    """A line on the best method, and the commands that fit it as it was scored. A user's regressor has none."""
    best = best_method(rankings)
    methods = (*(method.name for method in settings.chosen_methods), best) if best == COMBINED else (best,)
    if not settings.file or not {*methods} <= {*OFFERED, COMBINED} or all(s.leader == BENCHMARK for s in rankings):
        return []
    horizons = defaultdict(set)
    for label in (ranking.backtest.design.label for ranking in rankings):
        horizons[label.get("window")].add(label.get("horizon", 1))
    replaced = ["methods", "window", "horizons", "quantiles"]
    shared = [name for name, option in OPTIONS.items() if name not in replaced and not option.only_compare]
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
        words = ["quantavg", "predict", settings.file, *_words(chosen, shared + replaced)]
        lines.append(shlex.join(words) + ("" if settings.time else " --new FILE"))
    return lines
