"""The report's first page. Each sentence has a condition on the results, and gives way when that fails."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.results.cells import NOT_COMPARABLE, REPRODUCED, Cell
from quantavg.results.labels import by_mean_rank
from quantavg.verdicts.overview import WHOSE, Part, Sentence
from quantavg.verdicts.selection import NotRun, Selection

RECORDED = "†"  # after what is taken from the recorded run
LEAGUE = "all_methods"  # the study that puts all methods under one protocol
HEADER = ("Paper and method", "In simulations", "On real data")
PLAIN_NAMES = {
    "QR": "plain quantile regression", "L1QR": "the lasso", "L2QR": "ridge regression", "BAG": "a quantile forest",
    "QRIC": "averaging by Lu and Su's criterion", "SAIC": "averaging by Akaike's criterion",
    "SBIC": "averaging by Schwarz's criterion", "CV": "choosing by cross-validation",
    "AIC": "choosing by Akaike's criterion", "BIC": "choosing by Schwarz's criterion", "SMAQP": "unpenalised curves",
}  # fmt: skip


class Evidence(NamedTuple):
    """The results from which the first page speaks of a study."""

    study: Study
    results: Selection
    recorded: bool = False  # they are the recorded run's, since this one is reduced or on stand-in data
    departed: bool = False

    @property
    def mark(self) -> str:
        return RECORDED * self.recorded

    @property
    def data(self) -> str:
        return self.results.cells[0].data


@dataclass(frozen=True, kw_only=True)
class Front:
    """The words of the first page."""

    abstract: str
    rows: list[list[str]]  # under `HEADER`
    league: str
    footnote: str
    pictured: list[Evidence]  # the studies on real data


def evidence_of(study: Study, summary: Summary, recorded: Callable[[], Sequence[Cell]]) -> Evidence:
    """This run's results where it can make a finding, and otherwise the recorded run's, if that has the study."""
    reduced = summary.on_stand_in or summary.too_few or summary.settings.thinned
    reduced = reduced or any(claim.reduced for claim in summary.claims)
    cells = [cell for cell in recorded() if cell.study == study.name] if reduced and not summary.departures else []
    if cells and not summary.on_users_data:
        return Evidence(study, Selection(study.main_cells(cells)), recorded=True)
    results = Selection(study.main_cells(summary.paper_rows), summary.reading_rows)
    return Evidence(study, results, departed=bool(summary.departures or reduced))


def _headline(part: Part, evidence: Evidence) -> str:
    start = f"{part.name.capitalize()}: " * (part.name != "simulations")
    if evidence.departed:
        return f"{start}not judged in this run." if start else "Not judged in this run."
    try:
        text, true = part.headline(evidence.results)
    except NotRun:
        text, true = "", False
    if not true or evidence.data != part.data:
        whose = WHOSE.get(evidence.data, "").lower()
        text = f"{start}{whose}best in {part.best.count(evidence.results.cells)} settings."
    return text[0].upper() + text[1:] + evidence.mark


def _rows(evidence: Sequence[Evidence]) -> list[list[str]]:
    rows = []
    for paper in dict.fromkeys(each.study.paper for each in evidence if each.study.parts):
        parts = [(part, each) for each in evidence if each.study.paper == paper for part in each.study.parts]
        parts.sort(key=lambda pair: pair[0].data != "original")
        columns = (
            [_headline(*pair) for pair in parts if bool(pair[1].study.datasets) == real] for real in (False, True)
        )
        rows.append([f"{paper.authors}: {paper.idea}", *(" ".join(texts) or "Not run." for texts in columns)])
    return rows


def _share_reproduced(studies: Sequence[Evidence]) -> float:
    verdicts = [cell.verdict for each in studies for cell in each.results.cells if cell.verdict != NOT_COMPARABLE]
    return verdicts.count(REPRODUCED) / max(len(verdicts), 1)


def _simulations(studies: Sequence[Evidence]) -> Sentence:
    pairs = [(each.results, claim) for each in studies for claim in each.study.claims if claim.pairs]
    usually = bool(pairs) and all(results.most(claim) for results, claim in pairs)
    return Sentence("In simulations, averaging usually beats choosing.", true_if=usually)


def _wages(studies: Sequence[Evidence]) -> Sentence:
    true = _share_reproduced(studies) > 0.5 and all(each.data == "original" for each in studies)
    return Sentence("Most numbers on the papers' own wage data reproduce.", true_if=true)


def _stocks(studies: Sequence[Evidence]) -> Sentence:
    history = [(each.results, replace(each.study.parts[0].best, alone=True)) for each in studies]
    rarely = all(results.count(claim).share < 0.25 for results, claim in history)
    theirs = all(results.most(claim, published=True) for results, claim in history)
    return Sentence(
        "On stock returns, rebuilt from public sources, most numbers differ: unlike in the papers, averaging rarely "
        "beats using no predictor.",
        true_if=rarely
        and theirs
        and _share_reproduced(studies) < 0.5
        and all(each.data == "rebuilt" for each in studies),
    )


_FINDINGS: Mapping[str, Callable[[Sequence[Evidence]], Sentence]] = {
    "simulation": _simulations,
    "wage": _wages,
    "stock": _stocks,
}  # by the last word of the studies' names


def _abstract(evidence: Sequence[Evidence]) -> str:
    sentences = [
        "Five papers propose averaging many small models instead of choosing one, four of them to predict quantiles. "
        "We rebuilt their methods from the texts."
    ]
    for kind, finding in _FINDINGS.items():
        studies = [each for each in evidence if each.study.parts and each.study.name.endswith(kind)]
        with suppress(NotRun):
            if studies and not any(each.departed for each in studies) and (found := finding(studies)).true_if:
                sentences.append(found.text + max(each.mark for each in studies))
    lacked = "neither the authors' code nor their stock and price files"
    if any(each.data == "user" for each in evidence):
        lacked = "none of the authors' code"
    return " ".join([*sentences, f"We had {lacked}, so a difference may be ours."])


def _league(evidence: Sequence[Evidence]) -> str:
    for each in (each for each in evidence if each.study.name == LEAGUE and not each.departed):
        methods = [PLAIN_NAMES.get(name, name) for name in by_mean_rank(each.results(exhibit="league").cells)]
        return (
            f"When all {len(methods)} quantile methods ran on the same five data sets, {methods[0]}, {methods[1]} and "
            f"{methods[2]} ranked best on average.{each.mark}"
        )
    return ""


def front_page(evidence: Sequence[Evidence]) -> Front:
    """The first page, from the evidence on each built-in study of a run."""
    abstract, rows, league = _abstract(evidence), _rows(evidence), _league(evidence)
    quotes = RECORDED in f"{abstract}{rows}{league}"
    footnote = f"{RECORDED} From our recorded full run, not this reduced one." * quotes
    pictured = [each for each in evidence if each.study.parts and each.study.datasets]
    return Front(abstract=abstract, rows=rows, league=league, footnote=footnote, pictured=pictured)
