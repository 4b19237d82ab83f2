"""Set a paper's study against what the paper prints and claims."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from quantavg.evaluation.readings import Reading
from quantavg.evaluation.seeds import with_seed_errors
from quantavg.evaluation.study import Outcome, Study
from quantavg.evaluation.summary import Summary, summarise
from quantavg.results.cells import Cell
from quantavg.results.claims import under_both
from quantavg.results.findings import ReadingNote, finding
from quantavg.results.judgements import Judgement
from quantavg.results.tally import account
from quantavg.results.verdicts import judge


def _judgements(
    study: Study, main: Sequence[Cell], readings: Mapping[ReadingNote, Sequence[Cell]], *, thinned: bool
) -> Iterator[Judgement]:
    """Under the main reading, and under any other that the paper's words allow."""
    for claim in study.claims:
        judgement = claim.judge(main, study.paper.open_methods, thinned=thinned)
        for reading in filter(lambda reading: reading.in_the_text, study.readings):
            if reading not in readings:
                judgement = replace(judgement, evidence=f"{judgement.evidence}; not run with {reading.title}")
                continue
            changed = {cell.key: cell for cell in readings[reading]}
            cells = [changed.get(cell.key, cell) for cell in main]
            judgement = under_both(judgement, claim.judge(cells, thinned=thinned), reading.title)
        yield judgement


def judged_summary(study: Study, outcome: Outcome, others: Mapping[str, Outcome]) -> Summary:
    """The study's cells with their verdicts, its claims and its plots. `others` are further readings, by name."""

    def covered(reading: Reading) -> list[Cell]:
        return list(filter(reading.covers, study.cells(others[reading.name])))

    settings = outcome.context.settings
    main = judge(with_seed_errors(study.cells(outcome), chain(*map(covered, study.reseeded))), study.published)
    shown, skipped = [], {}
    readings: dict[ReadingNote, list[Cell]] = {}
    for reading in study.readings:
        if reading.name in others:
            cells = list(with_seed_errors(covered(reading), chain(*map(covered, reading.reseeded))))
            readings[reading] = [replace(cell, reading=reading.name) for cell in judge(cells, study.published)]
            shown += judge(map(reading.also_as, cells), study.published) if reading.also_as else []
        elif reading in study.chosen_readings(settings):
            skipped[reading.name] = "its data is not at hand"
        else:
            skipped[reading.name] = "this scale leaves it out"
    credited = account(main, readings.get(study.account, ())) if study.account else None
    findings = {}
    for exhibit in study.exhibits:
        explained = credited.credits.get(exhibit.key, 0) if credited else 0
        findings[exhibit.key] = finding(exhibit.key, main, readings, sources=exhibit.sources, explained=explained)
    series = study.series(outcome) if study.series else {}
    for key, panels in series.items():
        findings[key] = replace(findings[key], headline=panels[0].headline)
    return replace(
        summarise(outcome, chain(main, shown, *readings.values())),
        findings=tuple(findings.values()),
        claims=tuple(_judgements(study, main, readings, thinned=settings.thinned)),
        account=credited,
        skipped=skipped,
        series=series,
    )
