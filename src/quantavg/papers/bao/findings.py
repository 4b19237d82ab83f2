"""What the report says of each study, in its chapter and on the first page, and when that is true."""

from quantavg.papers.bao import claims
from quantavg.papers.bao.readings import CRITERION_TUNING
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import Selection


def _stock(results: Selection) -> Sentence:
    best = results.count(claims.STOCK_BEST)
    ours, paper = results.count(claims.BEATS_HISTORY), results.count(claims.BEATS_HISTORY, published=True)
    return Sentence(
        f"On our data, in which three series are proxies, QMA is the best average in most settings, but beats the "
        f"historical quantile in only {ours} (published: {paper.met}).",
        true_if=best.share > 0.5 and ours.met < paper.met,
    )


def _other_tuning(results: Selection) -> Sentence:
    best = results.under(CRITERION_TUNING.name).count(claims.STOCK_BEST)
    return Sentence(
        "We chose its tuning after seeing both; tuned on its criterion, as section 2.3 words it, it is best in "
        f"{best}.",
        true_if=best != results.count(claims.STOCK_BEST),
    )


def _simulations(results: Selection) -> Sentence:
    ahead, behind = results.count(claims.BEATS_JMA), -results.lead(claims.APPENDIX)
    first, third = results.count(claims.FIGURE_1), results.count(claims.FIGURE_3)
    return Sentence(
        f"QMA is best in {first} designs of Figure 1 and {third} of Figure 3 (published: nearly all, and all). It "
        f"beats JMA in most of Figures 1 to 4 ({ahead}), though level on average; in the appendix's, where the paper "
        f"also has it ahead, it is {behind:.1f}% behind.",
        true_if=abs(results.lead(claims.BEATS_JMA)) < 0.5 and ahead.share > 0.5 and behind > 0.5,
    )


def _printed_gain(results: Selection) -> Sentence:
    (gain,) = results(metric="gain_percent", method="JMA").cells
    best = results.under(CRITERION_TUNING.name).count(claims.SIMULATION_BEST)
    return Sentence(
        f"With our penalty and grid, its gain over JMA in the one design quoted is {gain.value:.1f}% (published: "
        f"{gain.figure:.1f}%). Tuned on its criterion, QMA is best in only {best}.".replace("-", "−"),
        true_if=gain.value < gain.figure and best.met < results.count(claims.SIMULATION_BEST).met,
    )


def _stock_headline(results: Selection) -> Sentence:
    ours, paper = results.count(claims.STOCK_BEST), results.count(claims.STOCK_BEST, published=True)
    return Sentence(
        "Stock returns: mostly ahead of its rivals (published: always).",
        true_if=0.5 < ours.share < paper.share == 1,
    )


def _simulation_headline(results: Selection) -> Sentence:
    (gain,) = results(metric="gain_percent", method="JMA").cells
    return Sentence(
        "Usually just ahead of JMA, sometimes behind; the published lead is larger.",
        true_if=_simulations(results).true_if and gain.value < gain.figure,
    )


STOCK = Part("stock returns", claims.STOCK_BEST, (_stock, _other_tuning), _stock_headline, data="rebuilt")
SIMULATION = Part("simulations", claims.SIMULATION_BEST, (_simulations, _printed_gain), _simulation_headline)
