"""Set a study's cells against what its paper prints and claims, under the main reading and the others."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from quantavg.results.cells import Cell
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.judgements import Judgement, Variation
from quantavg.verdicts.selection import Selection


def judged_claim(
    claim: Claim, main: Sequence[Cell], readings: Mapping[str, Sequence[Cell]], *, thinned: bool
) -> Judgement:
    """Judge a claim under the main reading, and beside that under each reading which changes the claim's cells."""
    judgement, variations = claim.judge(main, thinned=thinned), []
    for name, cells in readings.items():
        other = claim.judge(Selection(main, cells).under(name).cells, thinned=thinned) if cells else judgement
        if other.effect and other != judgement:
            variations.append(Variation(reading=name, outcome=other.outcome, met=other.met, lead=other.effect.value))
    return replace(judgement, variations=tuple(variations))
