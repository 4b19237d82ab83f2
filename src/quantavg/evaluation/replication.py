"""Gather a paper's study under all its readings, and have `verdicts` judge it."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

from quantavg.evaluation.readings import Reading
from quantavg.evaluation.seeds import with_seed_errors
from quantavg.evaluation.study import Outcome, Study
from quantavg.evaluation.summary import Summary, summarise
from quantavg.results.cells import Cell
from quantavg.verdicts.judging import judged_claim
from quantavg.verdicts.tally import Tally, explained, gap
from quantavg.verdicts.tolerances import judge


def judged_summary(study: Study, outcome: Outcome, others: Mapping[str, Outcome]) -> Summary:
    """The study's cells with their verdicts, its claims and its plots. `others` are further readings, by name."""

    def covered(reading: Reading) -> list[Cell]:
        return [reading.restated(cell) for cell in study.cells(others[reading.name]) if reading.covers(cell)]

    settings = outcome.context.settings
    reseeded = [cell for reading in study.reseeded if reading.name in others for cell in covered(reading)]
    main = judge(with_seed_errors(study.cells(outcome), reseeded), study.published)
    shown, readings, skipped = [], {}, {}
    for reading in study.readings:
        if reading.name in others:
            cells = covered(reading)
            readings[reading.name] = [replace(cell, reading=reading.name) for cell in judge(cells, study.published)]
            shown += judge(map(reading.also_as, cells), study.published) if reading.also_as else []
        elif reading in study.chosen_readings(settings):
            skipped[reading.name] = "its data is not at hand"
        else:
            skipped[reading.name] = "this scale leaves it out"
    credits = explained(main, readings.get(study.account.name, ())) if study.account else {}
    exhibits = (exhibit.key for exhibit in study.exhibits)
    return replace(
        summarise(outcome, chain(main, shown, *readings.values())),
        tallies={key: Tally.of((c for c in main if c.exhibit == key), credits.get(key, 0)) for key in exhibits},
        claims=tuple(judged_claim(claim, main, readings, thinned=settings.thinned) for claim in study.claims),
        gaps={name: change for name, cells in readings.items() if (change := gap(main, cells))},
        skipped=skipped,
        series=study.series(outcome) if study.series else {},
    )
