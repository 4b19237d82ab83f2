"""The report's tables of words: a paper's findings and claims, a study's readings, and the user's methods."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from quantavg.evaluation.readings import Reading
from quantavg.evaluation.study import Study
from quantavg.report.captions import departure_note
from quantavg.report.sections import Chapter, Section
from quantavg.results.cells import SEEDS
from quantavg.results.labels import value_name
from quantavg.verdicts.effects import DEFICIT, LEAD, UNCLEAR
from quantavg.verdicts.judgements import NOT_JUDGED, OUR_QUESTION, Judgement
from quantavg.verdicts.overview import HEADER, Row
from quantavg.verdicts.standings import Standing

FARES = {LEAD: "Clearly ahead of", UNCLEAR: "No clear difference from", DEFICIT: "Clearly behind"}
UNTESTED = "Too few samples to test against"


class Listing(NamedTuple):
    title: str
    text: str
    columns: dict[str, float]  # each heading, and its share of the page's width
    rows: list[list[str]]
    links: Sequence[str] = ()  # for each row, the id to which its first cell leads


def findings_listing(rows: Sequence[tuple[Study, Row]]) -> Listing:
    """The head of a chapter."""
    texts = [row.texts(plotted=not study.published) for study, row in rows]
    columns = dict(zip(HEADER, (0.1, 0.09, 0.1, 0.11, 0.6), strict=True))
    return Listing("", "", columns, texts, [row.study for _, row in rows])


def _signed(value: float) -> str:
    return f"{value:+.{2 if abs(value) < 1 else 1}f}".replace("-", "−")


def _outcome(section: Section, claim: Judgement) -> str:
    """The count, and then its word."""
    count = f"Met in {claim.met:,} of {claim.settings:,}" * bool(claim.settings)
    if claim.paper_settings:
        count += f" (the paper: {claim.paper_met} of {claim.paper_settings})"
    if claim.outcome == NOT_JUDGED:
        return f"{count}{'. ' * bool(count)}Not judged: {claim.reason}."
    labels = {reading.name: reading.label + "*" * reading.found_afterwards for reading in section.study.readings}
    others = (f" {labels[other.reading]}: {other.met}, {other.outcome}." for other in claim.depends_on)
    whose = " on your data" if section.summary.on_users_data else " on our data"
    return f"{count}: {claim.outcome}{whose * claim.rebuilt}.{''.join(others)}"


def _lead(claim: Judgement) -> str:
    """Ours, with its standard error, and the paper's."""
    effect, unit = claim.effect, " points" if claim.in_points else "%"
    if effect is None or effect.value is None:
        return ""
    text = _signed(effect.value) + unit + (effect.rival and f" over {effect.rival}")
    if effect.std_error is not None:
        text += f" (s.e. {_signed(effect.std_error)[1:]}): {effect.strength}"
    if effect.published is not None:
        text += (
            f". The paper: {_signed(effect.published)}{effect.published_rival and f' over {effect.published_rival}'}"
        )
    return text


def claims_listings(chapter: Chapter) -> list[Listing]:
    """The paper's claims, and apart from them the questions that we put."""
    listings = []
    for ours, title in ((False, "the paper's claims"), (True, "our own questions")):
        claims = [(part, claim) for part, claim in chapter.claims if (claim.source == OUR_QUESTION) == ours]
        rows = [[claim.claim if ours else claim.cited, _outcome(part, claim), _lead(claim)] for part, claim in claims]
        notes = ["* A reading found afterwards."] * any("*" in outcome for _, outcome, _ in rows)
        if any(part.summary.skipped for part, _ in claims):
            notes.append("This run leaves out some readings, under which an outcome may differ too.")
        columns = {"Question" if ours else "Claim": 0.33, "Settings, and under other readings": 0.38, "Mean lead": 0.29}
        if rows:
            links = [part.study.name for part, _ in claims]
            listings.append(Listing(f"{chapter.paper.authors}: {title}", " ".join(notes), columns, rows, links))
    return listings


def _how_it_fares(standing: Standing) -> str:
    """The rivals, under the strength of the lead over each."""
    groups: dict[str, list[str]] = {words: [] for words in (*FARES.values(), UNTESTED)}
    for effect in sorted(standing.effects, key=lambda effect: -(effect.value or 0)):
        lead = f"{effect.rival} {_signed(effect.value or 0)}"
        if effect.std_error is None:
            groups[UNTESTED].append(lead)
        else:
            groups[FARES[effect.strength]].append(f"{lead} ({_signed(effect.std_error)[1:]})")
    return " ".join(f"{words}: {', '.join(rivals)}." for words, rivals in groups.items() if rivals)


def standings_listing(sections: Sequence[Section]) -> Listing:
    """How each extra method fares against each of the papers' methods, and against the benchmark."""
    rows, links = [], []
    for section, standing in ((part, one) for part in sections for one in part.summary.standings):
        study = section.study
        data = ", " + value_name("dataset", standing.dataset) if standing.dataset else ""
        data += ", on STAND-IN data" * section.summary.on_stand_in
        where = f"{study.paper.authors}: {study.title}{data} ({value_name('metric', standing.metric)})"
        rows.append([where, standing.method, _how_it_fares(standing)])
        links.append(study.name)
    notes = {f"{label} is {note}.": None for section in sections for label, note in section.summary.extras.items()}
    text = (
        f"{' '.join(notes)} Each number is your method's mean lead over that rival, across the study's designs and "
        "quantiles, with its standard error. It is in points of R², or in percent of the mean of the two methods' "
        "errors, which cannot pass 200. A lead is clear by the test that the papers' own leads face. Benchmark is the "
        "forecast without predictors; simulations have none. Your methods change no claim, verdict, rank or test of "
        "the papers' methods."
    )
    return Listing("Your methods", text, {"Study": 0.26, "Method": 0.12, "How it fares": 0.62}, rows, links)


def _how_found(reading: Reading) -> str:
    among = f", among {reading.among}" if reading.among else ""
    when = f"Found afterwards{among}." if reading.found_afterwards else "Chosen beforehand."
    return f"{when} {reading.source}".strip()


def _what_moves(section: Section, reading: Reading) -> list[str]:
    """The gap that the reading closes, and the claims whose outcome it changes."""
    if reason := section.summary.skipped.get(reading.name):
        return [f"Not run: {reason}.", ""]
    closed = ""
    if gap := section.summary.gaps.get(reading.name):
        change = f"{gap.closed:.0%} closed" if gap.closed >= 0 else f"{-gap.closed:.0%} wider"
        closed = f"{change}. Of {gap.cells:,} numbers, {gap.differ_after} differ, against {gap.differ_before}."
    moved = [
        f"{claim.claim.partition(': ')[2]}: {other.outcome}."
        for claim in section.summary.claims
        for other in claim.depends_on
        if other.reading == reading.name
    ]
    return [closed, " ".join(moved) or "None"]


def readings_listing(section: Section) -> Listing:
    """What is known of the numbers that differ, with a row for each other reading."""
    study, summary = section.study, section.summary
    usual = not (summary.departures or summary.on_users_data)  # the account is of the run that we made
    sentences = [study.gap if usual else departure_note(study, summary) or "This run used your data."]
    if explained := sum(tally.explained for tally in section.summary.tallies.values()):
        assert study.account is not None
        sentences.append(
            f"tally.csv counts {explained} of the numbers that differ as explained by “{study.account.title}”."
        )
    if spreads := [cell for cell in section.summary.rows if cell.exhibit == SEEDS]:
        errors = [cell.value for cell in spreads if cell.metric == spreads[0].metric]
        sentences.append(
            f"{spreads[0].method} draws its folds at random. Over their seed, its results have a standard deviation of "
            f"up to {max(errors):.3f} (median {median(errors):.3f}), which no tolerance allows for."
        )
    elif study.reseeded:
        sentences.append("This scale draws each method's random folds once, so its claims allow for no other draw.")
    rows = [[f"{r.label}. {r.change}", _how_found(r), *_what_moves(section, r)] for r in study.readings]
    columns = {"The change": 0.36, "How it was found": 0.3, "The gap": 0.16, "Claims that move": 0.18}
    if all(row[2:] == ["", "None"] for row in rows):
        columns, rows = {"The change": 0.5, "How it was found": 0.5}, [row[:2] for row in rows]
    return Listing(study.title, " ".join(filter(None, sentences)), columns, rows)
