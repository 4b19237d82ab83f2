"""What the report says of each study, in its chapter and on the first page, and when that is true."""

from dataclasses import replace
from statistics import fmean

from quantavg.papers.lee_shin import claims
from quantavg.papers.lee_shin.readings import TEN_FOLDS
from quantavg.papers.lu_su.readings import SAME_MONTH
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import Selection

PENALISED = ("L1QR", "L2QR")
_WINS_MOST = replace(claims.SIMULATION_BEST, metric="winning_ratio")


def _stock(results: Selection) -> Sentence:
    jma = results.count(claims.BEATS_JMA)
    ours, paper = results.count(claims.BEATS_HISTORY), results.count(claims.BEATS_HISTORY, published=True)
    lasso = results.count(replace(claims.STOCK_BEST, method="L1QR"))
    return Sentence(
        f"On our data CSA beats JMA in all {jma.of} windows at the 5% quantile, as published, but the lasso is best "
        f"in {lasso} settings, and CSA beats the historical quantile in only {ours.met} (published: {paper.met}).",
        true_if=jma.share == results.count(claims.BEATS_JMA, published=True).share == 1
        and ours.met < paper.met
        and lasso.share > 0.5,
    )


def _same_month(results: Selection) -> Sentence:
    changed = results.under(SAME_MONTH.name)
    beats, jma = changed.count(claims.BEATS_HISTORY), changed.count(claims.BEATS_JMA)
    return Sentence(
        f"With prices of the month predicted (found afterwards; no forecast), it beats that quantile in {beats.met}, "
        f"but beats JMA at 5% in only {jma}.",
        true_if=beats.met > results.count(claims.BEATS_HISTORY).met and jma.share < 0.5,
    )


def _wages(results: Selection) -> Sentence:
    three = results.count(claims.BEATS_THREE)
    ours, paper = -results.lead(claims.WAGE_BEST), -results.lead(claims.WAGE_BEST, published=True)
    median = results.count(claims.BEATS_BAG, published=True)
    return Sentence(
        f"CSA beats JMA, the lasso and ridge in all {three.of} settings, as published. Bagging, for which we chose a "
        f"quantile forest as it fits the printed figures, is on average ahead by {ours:.1f} points of R² (published: "
        f"{paper:.1f}), and also at the median, where the paper has CSA narrowly ahead in {median}.",
        true_if=three.share == results.count(claims.BEATS_THREE, published=True).share == 1
        and all(0 < points < 2 for points in (ours, paper))
        and results.count(claims.BEATS_BAG).met == 0 < median.met
        and results.lead(claims.BEATS_BAG, published=True) < 1,
    )


def _simulations(results: Selection) -> Sentence:
    errors = results(metric="fpe")
    best = errors.count(claims.SIMULATION_BEST)
    lost = sum(errors.count(replace(claims.SIMULATION_BEST, method=rival)).met for rival in PENALISED)
    distance = fmean(abs(ratio - 1) for ratio in errors(method="CSA").ratios)
    return Sentence(
        f"CSA's errors are within {distance:.1%} of the printed ones on average, but in {lost} settings the lasso or "
        "ridge is best: the paper leaves their scaling open, and ours do better than printed.",
        true_if=distance < 0.02
        and lost > (best.of - best.met) / 2
        and all(fmean(errors(method=rival).ratios) < 1 for rival in PENALISED),
    )


def _ten_folds(results: Selection) -> Sentence:
    best = results.under(TEN_FOLDS.name).count(claims.SIMULATION_BEST)
    return Sentence(
        f"With ten folds throughout (found afterwards), its mean error is the lowest in {best}.",
        true_if=best.met > results.count(claims.SIMULATION_BEST).met,
    )


def _wins(results: Selection) -> Sentence:
    ours, paper = results.count(_WINS_MOST), results.count(_WINS_MOST, published=True)
    return Sentence(
        f"By the paper's own winning ratio, CSA wins most often in {ours} settings (published: {paper}).",
        true_if=min(ours.share, paper.share) > 0.5,
    )


def _stock_headline(results: Selection) -> Sentence:
    lasso = replace(claims.STOCK_BEST, method="L1QR")
    return Sentence(
        "Stock returns: beats JMA at 5%, as published, but for us the lasso wins.",
        true_if=results.most(claims.BEATS_JMA)
        and results.most(claims.BEATS_JMA, published=True)
        and results.most(lasso),
    )


def _wage_headline(results: Selection) -> Sentence:
    counts = results.count(claims.BEATS_THREE), results.count(claims.BEATS_THREE, published=True)
    return Sentence("Wages: beats JMA, as published.", true_if=all(count.share == 1 for count in counts))


def _simulation_headline(results: Selection) -> Sentence:
    ours, paper = results.count(claims.SIMULATION_BEST), results.count(claims.SIMULATION_BEST, published=True)
    return Sentence(
        "Wins most draws, as published, but has the lowest mean error less often.",
        true_if=_wins(results).true_if and ours.share < paper.share,
    )


STOCK = Part("stock returns", claims.STOCK_BEST, (_stock, _same_month), _stock_headline, data="rebuilt")
WAGE = Part("wages", claims.WAGE_BEST, (_wages,), _wage_headline, data="original")
SIMULATION = Part("simulations", claims.SIMULATION_BEST, (_simulations, _wins, _ten_folds), _simulation_headline)
