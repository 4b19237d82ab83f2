"""What the first screen says of each study, and when that is true."""

from quantavg.papers.bao import claims
from quantavg.papers.bao.readings import CRITERION_TUNING
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import Selection


def _stock(results: Selection) -> Sentence:
    best = results.count(claims.STOCK_BEST)
    ours, paper = results.count(claims.BEATS_HISTORY), results.count(claims.BEATS_HISTORY, published=True)
    return Sentence(
        f"On our data, in which three series are substitutes, QMA is the best average in most settings, but beats the "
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
    return Sentence(
        f"In Figures 1 to 4 QMA is level with JMA, and slightly ahead in {ahead} designs; in the appendix's two "
        f"figures it is {behind:.1f}% behind.",
        true_if=abs(results.lead(claims.BEATS_JMA)) < 0.5 and ahead.share > 0.5 and behind > 0.5,
    )


def _printed_gain(results: Selection) -> Sentence:
    (gain,) = results(metric="gain_percent", method="JMA").cells
    best = results.under(CRITERION_TUNING.name).count(claims.SIMULATION_BEST)
    return Sentence(
        f"In the one design quoted, its gain over JMA is {gain.value:.1f}% with our penalty and grid (published: "
        f"{gain.figure:.1f}%); tuned on its criterion, it is best in only {best}.".replace("-", "−"),
        true_if=gain.value < gain.figure and best.met < results.count(claims.SIMULATION_BEST).met,
    )


STOCK = Part("stock returns", claims.STOCK_BEST, (_stock, _other_tuning), data="rebuilt")
SIMULATION = Part("simulations", claims.SIMULATION_BEST, (_simulations, _printed_gain))
