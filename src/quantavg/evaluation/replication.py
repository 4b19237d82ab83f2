"""Gather a paper's study under all its readings, and have `verdicts` judge it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain

from quantavg.evaluation.departures import departures
from quantavg.evaluation.extras import ExtraMethod
from quantavg.evaluation.readings import Reading
from quantavg.evaluation.seeds import with_seed_errors
from quantavg.evaluation.study import Outcome, Study
from quantavg.evaluation.summary import Summary, summarise
from quantavg.results.cells import Cell
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.departures import DEPARTED
from quantavg.verdicts.judgements import Judgement
from quantavg.verdicts.judging import judged_claim
from quantavg.verdicts.standings import standings
from quantavg.verdicts.tally import Tally, explained, gap
from quantavg.verdicts.tolerances import judge

FAR_OFF = 4  # times the benchmark's error


def judged_summary(study: Study, outcome: Outcome, others: Mapping[str, Outcome]) -> Summary:
    """The study's cells with their verdicts, its claims and its plots. `others` are further readings, by name."""

    def covered(reading: Reading) -> list[Cell]:
        cells = study.cells(others[reading.name])
        return departed.marked(reading.restated(cell) for cell in cells if reading.covers(cell))

    def judged(claim: Claim) -> Judgement:
        if departed.touches_claim(claim, main):
            return claim.unjudged(DEPARTED)
        return judged_claim(claim, main, readings, thinned=settings.thinned)

    settings, departed = outcome.context.settings, departures(study, outcome)
    prepared = any(data.status == "user" for data in outcome.context.data.values())
    reseeded = [cell for reading in study.reseeded if reading.name in others for cell in covered(reading)]
    main = judge(with_seed_errors(departed.marked(study.cells(outcome)), reseeded), study.published)
    shown, readings, skipped = [], {}, {}
    for reading in study.readings:
        if reading.name in others:
            cells = covered(reading)
            readings[reading.name] = [replace(cell, reading=reading.name) for cell in judge(cells, study.published)]
            shown += judge(map(reading.also_as, cells), study.published) if reading.also_as else []
        elif reading in study.chosen_readings(settings):
            skipped[reading.name] = (
                "it needs the raw sources, and not your table" if prepared else "its data is not at hand"
            )
        else:
            skipped[reading.name] = "this scale leaves it out"
    credits = explained(main, readings.get(study.account.name, ())) if study.account else {}
    exhibits = (exhibit.key for exhibit in study.exhibits)
    return replace(
        summarise(outcome, chain(main, shown, *readings.values())),
        tallies={key: Tally.of((c for c in main if c.exhibit == key), credits.get(key, 0)) for key in exhibits},
        claims=tuple(map(judged, study.claims)),
        departures=departed.in_words(),
        gaps={name: change for name, cells in readings.items() if (change := gap(main, cells))},
        skipped=skipped,
        series=study.series(outcome) if study.series else {},
        tables=study.tables(outcome) if study.tables else {},
        conclusions=tuple(study.conclusions(main)) if study.conclusions else (),
    )


def _is_far_off(cell: Cell) -> bool:
    return cell.value < -FAR_OFF if cell.metric == "r2" else cell.value > FAR_OFF**2 * (cell.no_skill or math.inf)


def _far_off(cells: Sequence[Cell], extras: Mapping[str, ExtraMethod]) -> Iterator[str]:
    """A warning for forecasts that lose so much to the benchmark that they may be of something else."""
    for label, extra in extras.items():
        far = [cell for cell in cells if cell.method == label and _is_far_off(cell)]
        if far and extra.forecasts:
            yield (
                f"{label} loses many times as much as the benchmark, as in {far[0].exhibit}, {far[0].text('design')}. "
                f"Check the units of {extra.forecasts}, and whether that table is of a logarithm."
            )


def with_extras(
    summary: Summary, study: Study, extended: Mapping[str, Outcome], extras: Mapping[str, ExtraMethod]
) -> Summary:
    """Add the extra methods' cells, lines and standings. `extended` has them beside the paper's, by reading.

    The paper's methods keep the cells that they have by themselves, so no rank, test or verdict of theirs can move.
    """
    if not extras:
        return summary
    cells = {name: list(study.cells(outcome)) for name, outcome in extended.items()}
    added = summarise(extended[""], (cell for cell in chain(*cells.values()) if cell.method in extras))
    exhibits = tuple(exhibit.key for exhibit in study.exhibits if not exhibit.extra)
    return replace(
        summary,
        rows=summary.rows + added.rows,
        warnings=tuple(dict.fromkeys([*summary.warnings, *added.warnings, *_far_off(added.rows, extras)])),
        series=study.series(extended[""]) if study.series else {},
        tables=study.tables(extended[""]) if study.tables else {},
        extras={label: extra.note() for label, extra in extras.items()},
        standings=tuple(standings(cells[""], extras, exhibits)),
    )
