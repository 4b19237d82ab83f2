"""What became of a claim, and `claims.csv`, which has one row for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from quantavg.results.cells import number, to_csv
from quantavg.verdicts.effects import Effect

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
TOO_CLOSE, NOT_JUDGED = "too close to call", "not judged"
REDUCED, OUR_QUESTION = "a reduced run", "our question"
CLAIM_COLUMNS = ("study", "claim", "outcome", "evidence")  # those that every release has
EFFECT_COLUMNS = ("met", "settings", "effect", "effect_se", "strength")


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The same claim under another reading."""

    reading: str
    outcome: str
    met: int
    lead: float | None


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """A claim's `outcome` under the main reading, and the `effect` that says whether its lead is real."""

    claim: str
    outcome: str
    source: str = ""  # where the paper makes it
    exhibit: str = ""  # where to look
    evidence: str = ""
    reason: str = ""  # why it is not judged
    met: int = 0
    settings: int = 0  # zero if nothing was counted
    paper_met: int = 0
    paper_settings: int = 0  # zero if the paper prints no figures
    effect: Effect | None = None
    in_points: bool = False  # its lead is in points of R² or of a share, and not in percent of an error
    rebuilt: bool = False  # it rests on data that is not the authors'
    reduced: bool = False  # it rests on fewer designs, draws or months than the full run has
    variations: tuple[Variation, ...] = ()  # one for each reading that changes its cells

    @property
    def cited(self) -> str:
        return f"{self.claim} ({self.source})" if self.source else self.claim

    @property
    def depends_on(self) -> list[Variation]:
        """The readings under which the outcome would differ."""
        return [variation for variation in self.variations if variation.outcome != self.outcome]

    def row(self) -> list[str]:
        """Its columns of claims.csv, after the study."""
        counted = [""] * len(EFFECT_COLUMNS)
        if effect := self.effect:
            sizes = ("" if size is None else number(size) for size in (effect.value, effect.std_error))
            counted = [str(self.met), str(self.settings), *sizes, effect.strength]
        return [self.cited, self.outcome, self.evidence, *counted, ";".join(v.reading for v in self.depends_on)]


def claims_csv(judgements: Mapping[str, Sequence[Judgement]]) -> str:
    """The text of claims.csv, from each study's judgements."""
    rows = ([study, *judgement.row()] for study, claims in judgements.items() for judgement in claims)
    return to_csv((*CLAIM_COLUMNS, *EFFECT_COLUMNS, "depends_on"), rows)
