"""What the report says of each study, in its chapter and on the first page, and when that is true."""

import math
from contextlib import suppress

from quantavg.papers.tu import claims
from quantavg.papers.tu.readings import END_LINES, REVERSED, SIMULATION_ACCOUNT
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import NotRun, Selection


def _bodyfat(results: Selection) -> Sentence:
    median, quartiles = results(metric="mpe_out", quantile=0.5), results(metric="mpe_out", quantile=(0.25, 0.75))
    reversed_distance = quartiles.under(REVERSED.name).distance
    pair = results(method=("SMAQP", "PSMAQP"))
    return Sentence(
        f"With our choices of smoothing and penalty, PSMAQP trails its unpenalised version by "
        f"{-pair.lead(claims.BODYFAT_BEST):.0f}%. At the median it also trails the mean-based rivals, which do better "
        "for us than printed. At the quartiles our test errors are about half the printed ones, and within "
        f"{math.ceil(100 * reversed_distance)}% of them if the residual's sign is reversed in scoring (found "
        "afterwards).",
        true_if=pair.count(claims.BODYFAT_BEST).met == 0
        and median(method=("SMAMP", "PSMAMP", "PSMAQP")).count(claims.BODYFAT_MEDIAN).met == 0
        and max(median(method=("SMAMP", "PSMAMP")).ratios) < 1
        and all(0.4 < ratio < 0.6 for ratio in quartiles.ratios)
        and reversed_distance < 0.1,
    )


def _end_lines(results: Selection) -> Sentence:
    best = results.under(END_LINES.name).count(claims.BODYFAT_BEST)
    return Sentence(
        f"If the fitted curves are extrapolated as lines (found afterwards), PSMAQP is best in {best}.",
        true_if=best.met > results.count(claims.BODYFAT_BEST).met,
    )


def _simulations(results: Selection) -> Sentence:
    best, finds = results.count(claims.SIMULATION_BEST), results.count(claims.SELECTION)
    return Sentence(
        f"As published, PSMAQP mostly predicts best, and finds the true components more often than its mean-based "
        f"rival in all {finds.of} designs.",
        true_if=best.share > 0.5 and finds.share == results.count(claims.SELECTION, published=True).share == 1,
    )


def _account(results: Selection) -> Sentence:
    before, after = results.differing, results.under(SIMULATION_ACCOUNT.name).differing
    return Sentence(
        f"The numbers that differ fall from {before} to {after} if the residual's sign is reversed and Example 2 has "
        "independent regressors (both found afterwards, and against the text).",
        true_if=after < before,
    )


def _bodyfat_headline(results: Selection) -> Sentence:
    best = claims.BODYFAT_BEST
    behind = results.most(best, published=True) and not results.most(best) and -10 < results.lead(best) < 0
    text = "Body fat: slightly behind, not ahead as published"
    with suppress(NotRun):
        text += "; this partly turns on an unstated choice" * results.under(END_LINES.name).most(best)
    return Sentence(f"{text}.", true_if=behind)


def _simulation_headline(results: Selection) -> Sentence:
    best = claims.SIMULATION_BEST
    return Sentence("Mostly best, as published.", true_if=results.most(best) and results.most(best, published=True))


BODYFAT = Part("body fat", claims.BODYFAT_BEST, (_bodyfat, _end_lines), _bodyfat_headline, data="original")
SIMULATION = Part("simulations", claims.SIMULATION_BEST, (_simulations, _account), _simulation_headline)
