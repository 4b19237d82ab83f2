"""What became of a claim, and `claims.csv`, which has one row for each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from quantavg.results.cells import number, to_csv
from quantavg.results.effects import Effect

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
TOO_CLOSE, NOT_JUDGED = "too close to call", "not judged"
ON_REBUILT, REDUCED = " on rebuilt data", "a reduced run, and the full count needs make paper"
CLAIM_COLUMNS = ("study", "claim", "outcome", "evidence")  # those that every release has
EFFECT_COLUMNS = ("met", "settings", "effect", "effect_se", "strength")


@dataclass(frozen=True, kw_only=True)
class Judgement:
    """`outcome` says whether the claim replicates, and `effect` whether the lead is real."""

    claim: str
    outcome: str
    evidence: str
    exhibit: str = ""  # where to look
    met: int = 0
    settings: int = 0  # zero if nothing was counted
    effect: Effect | None = None
    rebuilt: bool = False  # it rests on data that is not the authors'
    reduced: bool = False  # it rests on fewer designs, draws or months than the full run has

    @property
    def needs_full_run(self) -> bool:
        return self.reduced and self.outcome in (TOO_CLOSE, NOT_JUDGED)

    @property
    def words(self) -> str:
        """The outcome as a report gives it."""
        return self.outcome + ON_REBUILT if self.rebuilt and self.outcome != NOT_JUDGED else self.outcome

    @property
    def details(self) -> str:
        """The evidence, less what `words` and the report's own caveat say."""
        reduced = "needs the full run" if self.needs_full_run else "reduced run"
        return self.evidence.replace(ON_REBUILT, "").replace(REDUCED, reduced)

    @property
    def lead(self) -> str:
        """The effect as a report gives it."""
        effect = self.effect
        if effect is None or effect.value is None:
            return ""
        digits = 2 if abs(effect.value) < 2 else 1
        error = "" if effect.std_error is None else f" ({effect.std_error:.{digits}f})"
        figures = f"{effect.value:+.{digits}f}{error}" + (f" against {effect.rival}" if effect.rival else "")
        published = "" if effect.published is None else f"; published {effect.published:+.1f}"
        return f"{'too little to test' if effect.std_error is None else effect.strength}: " + re.sub(
            r"-(?=\d)", "−", figures + published
        )

    def row(self) -> list[str]:
        """Its columns of claims.csv, after the study."""
        row = [self.claim, self.outcome, self.evidence]
        if self.effect is None:
            return row + [""] * len(EFFECT_COLUMNS)
        sizes = ("" if size is None else number(size) for size in (self.effect.value, self.effect.std_error))
        return [*row, str(self.met), str(self.settings), *sizes, self.effect.strength]


def claims_csv(judgements: Mapping[str, Sequence[Judgement]]) -> str:
    """From each study's judgements."""
    rows = ([study, *judgement.row()] for study, own in judgements.items() for judgement in own)
    return to_csv(CLAIM_COLUMNS + EFFECT_COLUMNS, rows)
