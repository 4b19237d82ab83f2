"""What the report says of each study, in its chapter and on the first page, and when that is true."""

from quantavg.papers.lu_su import claims
from quantavg.papers.lu_su.readings import SAME_MONTH
from quantavg.verdicts.overview import Part, Sentence
from quantavg.verdicts.selection import Selection


def _stock(results: Selection) -> Sentence:
    tail, median = results.count(claims.STOCK_TAIL), results.count(claims.STOCK_MEDIAN)
    ours, paper = results.count(claims.BEATS_HISTORY), results.count(claims.BEATS_HISTORY, published=True)
    return Sentence(
        f"On our data JMA is best in all {tail.of} windows at the 5% quantile, as published, but in none at the "
        f"median, and beats the historical quantile in only {ours} settings (published: {paper.met}).",
        true_if=tail.share == results.count(claims.STOCK_TAIL, published=True).share == 1
        and median.met == 0
        and ours.met < paper.met,
    )


def _same_month(results: Selection) -> Sentence:
    changed = results.under(SAME_MONTH.name)
    best, beats = changed.count(claims.STOCK_BEST), changed.count(claims.BEATS_MEDIAN)
    paper = results.count(claims.BEATS_MEDIAN, published=True)
    return Sentence(
        f"On other data (found afterwards, among {SAME_MONTH.among}) that holds prices of the month predicted, which "
        f"is no forecast, it is best in all {best.of} and beats the historical median in {beats} (published: "
        f"{paper.met}), though {changed.differing} numbers still differ.",
        true_if=best.share == 1 and beats.share > 0.5 and changed.differing > 0,
    )


def _wages(results: Selection) -> Sentence:
    tail = results.count(claims.WAGE_TAIL)
    ours, paper = results.lead(claims.WAGE_TAIL), results.lead(claims.WAGE_TAIL, published=True)
    return Sentence(
        f"At the 5% quantile JMA is best at all {tail.of} sample sizes, and leads by about as much as published: "
        f"{ours:.1f} points of R², against {paper:.1f}. We use the wage's level, not the text's logarithm, as Lee "
        "and Shin say the paper did.",
        true_if=tail.share == 1 and abs(ours - paper) < paper / 5,
    )


def _simulations(results: Selection) -> Sentence:
    tail, median = results.count(claims.SIMULATION_TAIL), results(quantile=0.5).count(claims.SIMULATION_BEST)
    return Sentence(
        f"At the 5% quantile JMA is best in nearly every design ({tail}), as the paper finds. At the "
        f"median, where the paper names no overall winner, it is best in {median}.",
        true_if=0.95 <= tail.share < 1,
    )


def _without_outliers(results: Selection) -> Sentence:
    others = tuple(key for key in claims.SIMULATION_TAIL.exhibits if not key.endswith("2"))
    whole, rest = results.lead(claims.SIMULATION_TAIL), results(exhibit=others).lead(claims.SIMULATION_TAIL)
    return Sentence(
        f"Its mean lead at 5% is {whole:.0f}%, or {rest:.0f}% without DGP 2, whose losses have outliers.",
        true_if=whole > rest > 0,
    )


def _stock_headline(results: Selection) -> Sentence:
    tail, median = claims.STOCK_TAIL, claims.STOCK_MEDIAN
    return Sentence(
        "Stock returns: best at 5% only; the paper has it best at the median too.",
        true_if=results.most(tail)
        and not results.most(median)
        and all(results.most(claim, published=True) for claim in (tail, median)),
    )


def _wage_headline(results: Selection) -> Sentence:
    counts = results.count(claims.WAGE_TAIL), results.count(claims.WAGE_TAIL, published=True)
    return Sentence("Wages: best at 5%, as published.", true_if=all(count.share == 1 for count in counts))


def _simulation_headline(results: Selection) -> Sentence:
    share = results.count(claims.SIMULATION_TAIL).share
    return Sentence("Best at the 5% quantile in nearly every design, as published.", true_if=share >= 0.95)


STOCK = Part("stock returns", claims.STOCK_BEST, (_stock, _same_month), _stock_headline, data="rebuilt")
WAGE = Part("wages", claims.WAGE_BEST, (_wages,), _wage_headline, data="original")
SIMULATION = Part("simulations", claims.SIMULATION_BEST, (_simulations, _without_outliers), _simulation_headline)
