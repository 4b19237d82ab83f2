"""What the report says of each study, in its chapter and on the first page, and when that is true."""

from contextlib import suppress
from dataclasses import replace

from quantavg.papers.gao import claims
from quantavg.papers.gao.readings import DIFFERENCE_SPLINES
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import NotRun, Selection

_SIX_RIVALS = replace(claims.CPI_BEST, rivals=("AIC", "BIC", "LsoCV", "S-AIC", "S-BIC", "JMA"))


def _means(results: Selection) -> Sentence:
    six = results.count(_SIX_RIVALS)
    return Sentence(
        f"On our data LsoMA's mean error is below those of all six rivals in all {six.of} windows, by small margins, "
        "and only its own linear variant does better.",
        true_if=six.share == 1 and results.lead(_SIX_RIVALS) < 5 and results.count(claims.CPI_BEST).met == 0,
    )


def _last_month(results: Selection) -> Sentence:
    beats = results.count(claims.BEATS_LAST_MONTH)
    return Sentence(
        f"But last month's value does better than LsoMA in {beats.of - beats.met} of the {beats.of} windows.",
        true_if=beats.share < 1,
    )


def _medians(results: Selection) -> Sentence:
    ours, paper = results.count(claims.CPI_MEDIAN), results.count(claims.CPI_MEDIAN, published=True)
    return Sentence(
        "By the median error, LsoMA is best in no window; in the paper it is best in all.",
        true_if=ours.met == 0 and paper.share == 1,
    )


def _panels(results: Selection) -> Sentence:
    jma, criteria = results.count(claims.BEATS_JMA), results.count(claims.BEATS_CRITERIA)
    return Sentence(
        f"As the paper says, LsoMA beats JMA in all {jma.of} designs with correlated errors, and the smoothed "
        f"criteria in most designs ({criteria}).",
        true_if=jma.share == 1 and criteria.share > 0.5,
    )


def _covariance(results: Selection) -> Sentence:
    lead = results.lead(replace(claims.BEATS_JMA, rivals=("JMA-W",)))
    return Sentence(
        "In a check of our own, JMA does about as well once its fits allow for the correlation, as LsoMA's do.",
        true_if=abs(lead) < results.lead(claims.BEATS_JMA) / 10,
    )


def _series(results: Selection) -> Sentence:
    best, behind = results.count(claims.SERIES_BEST), -results.lead(claims.SERIES_BEST)
    return Sentence(
        f"LsoMA is on average only {behind:.1f}% behind its closest rival, but is best in {best.share:.0%} of the "
        "designs; the paper finds it best in most.",
        true_if=0 < behind < 1 and best.share < 0.5,
    )


def _other_splines(results: Selection) -> Sentence:
    best = results.under(DIFFERENCE_SPLINES.name).count(claims.SERIES_BEST)
    return Sentence(
        f"With other choices of splines and criteria, which the paper leaves partly open, it is best in {best} "
        f"(found afterwards, one of {DIFFERENCE_SPLINES.among} variants tried).",
        true_if=best.met > results.count(claims.SERIES_BEST).met,
    )


def _cpi_headline(results: Selection) -> Sentence:
    text = "Consumer prices: near its rivals, not best as published"
    with suppress(NotRun):
        text += "; last month's value mostly does better" * (not results.most(claims.BEATS_LAST_MONTH))
    measures = (claims.CPI_BEST, claims.CPI_MEDIAN)
    differs = all(results.most(claim, published=True) and not results.most(claim) for claim in measures)
    return Sentence(f"{text}.", true_if=differs and abs(results.lead(claims.CPI_BEST)) < 5)


def _panel_headline(results: Selection) -> Sentence:
    return Sentence("Panels: mostly best, as published.", true_if=results.most(claims.PANEL_BEST))


def _series_headline(results: Selection) -> Sentence:
    return Sentence("Time series: level with its rivals; the paper has it ahead.", true_if=_series(results).true_if)


CPI = Part("consumer prices", claims.CPI_BEST, (_means, _last_month, _medians), _cpi_headline, data="rebuilt")
PANELS = Part("simulated panels", claims.PANEL_BEST, (_panels, _covariance), _panel_headline)
TIME_SERIES = Part("simulated time series", claims.SERIES_BEST, (_series, _other_splines), _series_headline)
