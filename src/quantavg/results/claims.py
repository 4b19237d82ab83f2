"""A paper's headline claims, judged from the rows of `results.csv`."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from quantavg.results.cells import Row, field_value, parse_number


class Judgement(NamedTuple):
    text: str
    outcome: str  # holds, holds in part, does not hold or not judged
    evidence: str


@dataclass(frozen=True, kw_only=True)
class Claim:
    """That `method` beats its rivals in every setting or, with `most`, in more than half of them.

    A claim of every setting that is met in more than half holds in part. `better` is "lower", "higher",
    "nominal" (nearer τ), or "positive", which needs no rival.
    """

    text: str
    exhibits: tuple[str, ...]
    metric: str
    method: str
    better: str = "lower"
    rivals: tuple[str, ...] = ()  # by default, all the other methods
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    most: bool = False

    def _settings(self, rows: list[Row]) -> list[dict[str, Row]]:
        settings: dict[tuple[str, str, str], dict[str, Row]] = defaultdict(dict)
        for row in rows:
            chosen = row["exhibit"] in self.exhibits and row["metric"] == self.metric
            if chosen and all(field_value(row, name) in values for name, values in self.where.items()):
                settings[row["exhibit"], row["design"], row["quantile"]][row["method"]] = row
        return [methods for methods in settings.values() if self.method in methods]

    def _met(self, methods: dict[str, Row], column: str) -> bool | None:
        def badness(row: Row) -> float:
            value = parse_number(row[column])
            if self.better == "nominal":
                return abs(value - float(row["quantile"]))
            return value if self.better == "lower" else -value

        own = methods[self.method]
        rivals = [
            badness(row) for name, row in methods.items() if name != self.method and name in (self.rivals or methods)
        ]
        rivals = [0.0] if self.better == "positive" else rivals
        if not rivals or any(map(math.isnan, [badness(own), *rivals])):
            return None
        return badness(own) <= min(rivals)

    def judge(self, rows: list[Row]) -> Judgement:
        settings = self._settings(rows)
        if any(methods[self.method]["data"] == "stand-in" for methods in settings):
            return Judgement(self.text, "not judged", "stand-in data")
        ours, theirs = (
            [met for methods in settings if (met := self._met(methods, column)) is not None]
            for column in ("value", "published")
        )
        if not ours:
            return Judgement(self.text, "not judged", "no setting was run")
        majority = sum(ours) > len(ours) / 2
        outcome = "holds" if all(ours) or (self.most and majority) else "holds in part" if majority else "does not hold"
        evidence = f"{sum(ours)} of {len(ours)} settings"
        if settings[0][self.method]["data"] == "rebuilt":
            evidence += ", on rebuilt data"
        if theirs:
            evidence += f"; published {sum(theirs)} of {len(theirs)}"
        return Judgement(self.text, outcome, evidence)
