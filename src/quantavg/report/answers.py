"""What became of each paper, in a few plain sentences that its results choose."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from quantavg.report.sections import Chapter, Section
from quantavg.results.cells import DIFFERS
from quantavg.results.effects import DEFICIT, LEAD
from quantavg.results.judgements import FAILS, HOLDS, IN_PART, ON_REBUILT, TOO_CLOSE, Judgement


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
FATES = (
    "holds", "largely holds", "holds on average", "holds within noise", "holds only in part", "is not clear",
    "is mixed", "is reversed", "mostly fails", "fails", "could not be checked",
)  # fmt: skip
LARGELY = 0.75  # the share of its settings in which a claim that holds in part must be met, to hold largely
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


def _is_against(claim: Judgement) -> bool:
    """It fails or, where its count is open, the method is clearly behind."""
    behind = claim.effect is not None and claim.effect.strength == DEFICIT
    return claim.outcome == FAILS or (claim.outcome == TOO_CLOSE and behind)


def _is_weak(claim: Judgement) -> bool:
    return claim.outcome == IN_PART and claim.met < LARGELY * claim.settings


def _headline(claims: Sequence[Judgement]) -> str:
    """Claims on rebuilt data cannot show that a paper is wrong, so their failure is named apart."""
    met = [claim for claim in claims if claim.outcome in (HOLDS, IN_PART)]
    against = list(filter(_is_against, claims))
    decided = len(met) + len(against) == len(claims)
    only_rebuilt = all(claim.rebuilt for claim in against)
    if not met:
        return "not decided by this run" if not against else "does not replicate" + ON_REBUILT * only_rebuilt
    weak = any(map(_is_weak, met))
    if not against and not weak:
        if not decided:
            return "replicates, with some claims left open"
        return "replicates" if all(claim.outcome == HOLDS for claim in claims) else "largely replicates"
    if decided and only_rebuilt and not weak and not all(claim.rebuilt for claim in met):
        return "replicates, except on rebuilt data"
    return "mostly does not replicate" if len(against) > 2 * len(met) else "replicates in part"


def _telling(sections: Sequence[Section]) -> list[Section]:
    """Without the studies on real data that ran too few splits for their figures to say anything."""
    return [part for part in sections if not (part.study.datasets and any(own.reduced for own in part.summary.claims))]


def _figures(sections: Sequence[Section]) -> str:
    parts = []
    for section in _telling(sections):
        if not section.rebuilt and (judged := section.tally.passed + section.tally.differs):
            parts.append(f"{_amount(section.tally.passed, judged)} of its {_kind(section)} figures")
    same = "designs" if all(part.endswith("simulated figures") for part in parts) else "data"
    return f"On the same {same}, we match {_listed(parts)}." if parts else ""


def _fate(claims: Sequence[Judgement]) -> str:
    """Of the claims on one topic: one of `FATES`."""
    outcomes = [claim.outcome for claim in claims]
    effects = [claim.effect for claim in claims if claim.effect]
    strengths = {effect.strength for effect in effects}
    met, failed = outcomes.count(HOLDS) + outcomes.count(IN_PART), outcomes.count(FAILS)
    if failed:
        return "fails" if failed == len(claims) else "mostly fails" if failed > len(claims) / 2 else "is mixed"
    if any(map(_is_weak, claims)):
        return "holds only in part"
    if met and LEAD not in strengths:
        return "holds within noise"
    if met:
        return "holds" if set(outcomes) == {HOLDS} else "largely holds"
    if all(effect.std_error is None for effect in effects):
        return "could not be checked"
    if strengths in ({LEAD}, {DEFICIT}):
        return "holds on average" if LEAD in strengths else "is reversed"
    return "is not clear"


def _wording(fate: str, places: str) -> str:
    return f"holds {places} (by a margin that may be chance)" if fate == "holds within noise" else f"{fate} {places}"


def _claims(claims: Sequence[Judgement], method: str) -> str:
    topics, places = defaultdict(list), defaultdict(list)
    for claim in claims:
        topics[_topic(claim.claim).place].append(claim)
    for place, own in topics.items():
        places[_fate(own)].append(place)
    parts = [_wording(fate, _listed(places[fate])) for fate in FATES if fate in places]
    subject = f"The advantage claimed for its method, {method}," if method else "The methods' advantage"
    return f"{subject} {_listed(parts)}."


def _gaps_on_the_same_data(section: Section) -> str:
    study, tally, account, kind = section.study, section.tally, section.summary.account, _kind(section)
    if account and account.net > max(NOTABLE * tally.differs, account.placebo + 2 * account.placebo_sd):
        found = ", as we found afterwards" if study.account and study.account.found_afterwards else ""
        return f"{_amount(account.net, tally.differs)} of the {kind} gaps close if {study.cause}{found}"
    differing = [cell.method for cell in study.printed(section.summary.rows) if cell.verdict == DIFFERS]
    if 2 * sum(method in study.paper.open_methods for method in differing) > len(differing):
        return f"most {kind} gaps are in methods whose settings it leaves open"
    return f"we found no cause for the gaps in its {kind} figures"


def _cause(sections: Sequence[Section]) -> str:
    """Of the largest gap on the same data, and of any on other data."""
    gaps = [
        part for part in _telling(sections) if part.tally.differs > NOTABLE * (part.tally.passed + part.tally.differs)
    ]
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
