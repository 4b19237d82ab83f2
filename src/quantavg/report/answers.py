"""What became of each paper, in a few plain sentences that its results choose."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from quantavg.report.sections import Chapter, Section
from quantavg.results.effects import DEFICIT, LEAD
from quantavg.results.judgements import FAILS, HOLDS, IN_PART, NOT_JUDGED, TOO_CLOSE, Judgement


class Topic(NamedTuple):
    place: str  # "holds on wages"
    kind: str  # "its wage figures"


TOPICS = {
    "Stock returns": Topic("on stock returns", "stock"),
    "Wages": Topic("on wages", "wage"),
    "Simulations": Topic("in simulations", "simulated"),
    "Body fat": Topic("on body fat", "body-fat"),
    "CPI": Topic("on China's CPI", "CPI"),
    "Panels": Topic("in simulated panels", "simulated"),
    "Time series": Topic("in simulated time series", "simulated"),
    "Later stock returns": Topic("on later stock returns", "stock"),
    "Later CPI": Topic("on later CPI", "CPI"),
}
AMOUNTS = {1: "all", 0.9: "nearly all", 0.6: "most", 0.4: "about half", 0.28: "about a third", 0.2: "about a quarter"}
NOTABLE = 0.2  # the share of a study's figures that must differ, or of its gaps that must close, to be told


class Answer(NamedTuple):
    headline: str
    text: str


def _topic(claim: str) -> Topic:
    name = claim.partition(":")[0]
    return TOPICS.get(name, Topic(f"on {name.lower()}", name.lower()))


def _kind(section: Section) -> str:
    return _topic(section.study.claims[0].text if section.study.claims else section.study.title).kind


def _amount(part: int, whole: int) -> str:
    return next((words for least, words in AMOUNTS.items() if part >= least * whole), "few" if part else "none")


def _listed(parts: Sequence[str]) -> str:
    return " and ".join(parts) if len(parts) < 3 else f"{', '.join(parts[:-1])}, and {parts[-1]}"


def _headline(claims: Sequence[Judgement]) -> str:
    """Claims on rebuilt data cannot show that a paper is wrong, so their failure is named apart."""
    met = [claim for claim in claims if claim.outcome in (HOLDS, IN_PART)]
    failed = [claim for claim in claims if claim.outcome == FAILS]
    if not met and not failed:
        return "not decided by this run"
    if not failed:
        return "replicates" if all(claim.outcome == HOLDS for claim in claims) else "replicates as far as checked"
    if not met:
        return "does not replicate" + (" on rebuilt data" if all(claim.rebuilt for claim in failed) else "")
    if all(claim.rebuilt for claim in failed) and not all(claim.rebuilt for claim in met):
        return "replicates, except on rebuilt data"
    return "replicates in part"


def _figures(sections: Sequence[Section]) -> str:
    parts = []
    for section in sections:
        if not section.rebuilt and (judged := section.tally.passed + section.tally.differs):
            parts.append(f"{_amount(section.tally.passed, judged)} of its {_kind(section)} figures")
    return f"On the same data, we match {_listed(parts)}." if parts else ""


def _fate(claims: Sequence[Judgement]) -> str:
    """Of the claims on one topic."""
    outcomes = [claim.outcome for claim in claims]
    strengths = {claim.effect.strength for claim in claims if claim.effect}
    met, failed = outcomes.count(HOLDS) + outcomes.count(IN_PART), outcomes.count(FAILS)
    if not strengths:
        return "could not be checked"
    if met and not failed:
        word = "hold" if set(outcomes) == {HOLDS} else "largely hold" if met > len(claims) / 2 else "hold in part"
        return word if LEAD in strengths else f"{word}, with no clear lead,"
    if failed:
        return "fail" if failed == len(claims) else "mostly fail" if failed > len(claims) / 2 else "are mixed"
    if strengths in ({LEAD}, {DEFICIT}):
        return "are right on average" if LEAD in strengths else "are wrong on average"
    return "need the full run" if all(claim.needs_full_run for claim in claims) else "are too close to call"


def _claims(claims: Sequence[Judgement], method: str) -> str:
    topics = defaultdict(list)
    for claim in sorted(claims, key=lambda claim: [HOLDS, IN_PART, TOO_CLOSE, FAILS, NOT_JUDGED].index(claim.outcome)):
        topics[_topic(claim.claim).place].append(claim)
    fates = defaultdict(list)
    for place, own in sorted(topics.items(), key=lambda item: item[1][-1].outcome in (FAILS, NOT_JUDGED)):
        fates[_fate(own)].append(place)
    subject = f"Its claims for {method}" if method else "The papers' claims"
    return f"{subject} {_listed([f'{fate} {_listed(places)}' for fate, places in fates.items()])}."


def _gaps_on_the_same_data(section: Section) -> str:
    tally, account = section.tally, section.summary.account
    if account and account.net > max(NOTABLE * tally.differs, account.placebo + 2 * account.placebo_sd):
        found = ", as we found afterwards" if section.study.account and section.study.account.found_afterwards else ""
        return (
            f"{_amount(account.net, tally.differs)} of the {_kind(section)} gaps close if {section.study.cause}{found}"
        )
    return f"no reading that we ran closes the {_kind(section)} gaps"


def _cause(sections: Sequence[Section]) -> str:
    """Of the largest gap on the same data, and of any on other data."""
    gaps = [part for part in sections if part.tally.differs > NOTABLE * (part.tally.passed + part.tally.differs)]
    gaps.sort(key=lambda part: -part.tally.differs)
    parts = [_gaps_on_the_same_data(part) for part in gaps if not part.rebuilt][:1]
    for part in filter(lambda part: part.rebuilt, gaps):
        parts.append(f"its {_kind(part)} data is not available, and ours, rebuilt, gives other figures")
    for part in filter(lambda part: part.summary.on_stand_in, sections):
        parts.append(f"the real {_kind(part)} data was not at hand")
    text = "; ".join(dict.fromkeys(parts))
    return f"{text[:1].upper()}{text[1:]}." if text else ""


def answer(chapter: Chapter) -> Answer:
    """What reproduces on the same data, which claims hold, and the main cause of the rest."""
    claims = [claim for claim, _ in chapter.judgements]
    if not chapter.paper.citation:
        return Answer("", _claims(claims, method=""))
    sentences = [_figures(chapter.sections), _claims(claims, chapter.paper.method), _cause(chapter.sections)]
    return Answer(_headline(claims), " ".join(filter(None, sentences)))
