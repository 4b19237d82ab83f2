"""Set a paper's study against what the paper prints and claims."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from quantavg.evaluation.study import Outcome, Study
from quantavg.evaluation.summary import Summary, summarise
from quantavg.results.cells import Cell
from quantavg.results.findings import ReadingNote, finding
from quantavg.results.verdicts import judge


def judged_summary(study: Study, outcome: Outcome, others: Mapping[str, Outcome]) -> Summary:
    """The study's cells with their verdicts, its claims and its plots. `others` are further readings, by name."""
    main = judge(study.cells(outcome), study.published)
    shown, skipped = [], {}
    readings: dict[ReadingNote, list[Cell]] = {}
    for reading in study.readings:
        name = reading.name
        if name in others:
            cells = list(filter(reading.covers, study.cells(others[name])))
            readings[reading] = [replace(cell, reading=name) for cell in judge(cells, study.published)]
            shown += judge(map(reading.also_as, cells), study.published) if reading.also_as else []
        elif reading in study.chosen_readings(outcome.context.settings):
            skipped[name] = "its data is not at hand"
        else:
            skipped[name] = "this scale leaves it out"
    series = study.series(outcome) if study.series else {}
    findings = {exhibit.key: finding(exhibit.key, main, readings, exhibit.sources) for exhibit in study.exhibits}
    for key, panels in series.items():
        findings[key] = replace(findings[key], headline=panels[0].headline)
    return replace(
        summarise(outcome, chain(main, shown, *readings.values())),
        findings=tuple(findings.values()),
        claims=tuple(claim.judge(main, study.paper.open_methods) for claim in study.claims),
        skipped=skipped,
        series=series,
    )
