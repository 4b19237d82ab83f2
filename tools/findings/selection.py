"""The published cells of a recorded run, and what the findings quote of them."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.results.cells import KEY, Row, field_value
from quantavg.results.findings import Tally
from quantavg.results.verdicts import CONSISTENT, DIFFERS, REPRODUCED, published_rows


class Entry(NamedTuple):
    """A cell's row, and its rows under the other readings that cover it."""

    row: Row
    readings: dict[str, Row]

    @property
    def standing(self) -> str:
        """Its field in a `Tally`."""
        if self.row["verdict"] != DIFFERS:
            return self.row["verdict"].replace(" ", "_")
        return "explained" if REPRODUCED in self.other_verdicts else "unexplained"

    @property
    def other_verdicts(self) -> list[str]:
        """Under the readings that are no controls."""
        names = [reading.note.name for reading in STUDIES[self.row["study"]].readings if not reading.note.control]
        return [self.readings[name]["verdict"] for name in names if name in self.readings]


@dataclass(frozen=True)
class Selection:
    """Some cells. A selection is never empty, so a page that asks for cells that are gone fails."""

    entries: list[Entry]

    def __post_init__(self) -> None:
        if not self.entries:
            raise LookupError("No published cell fits this selection.")

    @classmethod
    def of(cls, reference: Reference) -> "Selection":
        """Every cell that has a published figure."""
        entries = {_key(row): Entry(row, {}) for study in STUDIES for row in published_rows(study, reference.rows)}
        for row in reference.reading_rows:
            if _key(row) in entries:
                entries[_key(row)].readings[row["reading"]] = row
        return cls(list(entries.values()))

    def __call__(self, **fields: object) -> "Selection":
        """The cells whose columns or design have these values, or one of a list of them."""
        wanted = {name: _texts(value) for name, value in fields.items()}
        return Selection(
            [entry for entry in self.entries if all(field_value(entry.row, name) in wanted[name] for name in wanted)]
        )

    def under(self, reading: str) -> "Selection":
        """Those that the reading covers, with its values and verdicts."""
        return Selection([Entry(e.readings[reading], {}) for e in self.entries if reading in e.readings])

    def closed(self, reading: str) -> float:
        """The share of the mean gap to the published figures that the reading closes, in the cells that it covers."""
        covered = Selection([entry for entry in self.entries if reading in entry.readings])
        return 1 - self.under(reading).gap / covered.gap

    def _column(self, name: str) -> list[float]:
        return [float(entry.row[name]) for entry in self.entries]

    @property
    def tally(self) -> Tally:
        return Tally(**Counter(entry.standing for entry in self.entries))

    @property
    def nearly_explained(self) -> int:
        """How many of the unexplained cells are consistent under another reading."""
        return sum(entry.standing == "unexplained" and CONSISTENT in entry.other_verdicts for entry in self.entries)

    @property
    def score(self) -> str:
        """How many are reproduced, as in "51 of 56"."""
        return f"{self.tally.reproduced:,} of {self.tally.total:,}"

    @property
    def gap(self) -> float:
        return fmean(abs(a - b) for a, b in zip(self._column("value"), self._column("published"), strict=True))

    @property
    def ratios(self) -> list[float]:
        """Ours over the published figures."""
        return [a / b for a, b in zip(self._column("value"), self._column("published"), strict=True)]

    @property
    def only(self) -> Row:
        (entry,) = self.entries
        return entry.row


def _key(row: Row) -> tuple[str, ...]:
    return tuple(row[column] for column in KEY)


def _texts(value: object) -> Collection[str]:
    return [str(item) for item in value] if isinstance(value, list | tuple) else [str(value)]
