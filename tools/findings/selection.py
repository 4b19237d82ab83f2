"""The published cells of a recorded run, and what the findings quote of them."""

from collections import defaultdict
from dataclasses import dataclass, replace

from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.results.cells import Cell
from quantavg.results.findings import mean_gap
from quantavg.results.tally import Tally


@dataclass(frozen=True)
class Selection:
    """Some cells. A selection is never empty, so a page that asks for cells that are gone fails."""

    cells: list[Cell]
    readings: dict[tuple[str, str], list[Cell]]  # all cells under each study's other readings

    def __post_init__(self) -> None:
        if not self.cells:
            raise LookupError("No published cell fits this selection.")

    @classmethod
    def of(cls, reference: Reference) -> "Selection":
        """Every cell that has a published figure."""
        readings = defaultdict(list)
        for cell in reference.reading_rows:
            readings[cell.study, cell.reading].append(cell)
        rows = [cell for cell in reference.rows if cell.published is not None]
        return cls([cell for study in STUDIES.values() for cell in study.printed(rows)], readings)

    def __call__(self, **fields: object) -> "Selection":
        """The cells whose fields have these values, or one of a list of them."""
        wanted = {name: value if isinstance(value, list) else [value] for name, value in fields.items()}
        return replace(self, cells=[cell for cell in self.cells if all(cell[name] in wanted[name] for name in wanted)])

    @property
    def studies(self) -> list[str]:
        return list(dict.fromkeys(cell.study for cell in self.cells))

    def _among(self, cells: list[Cell]) -> list[Cell]:
        keys = {(cell.study, cell.key) for cell in self.cells}
        return [cell for cell in cells if (cell.study, cell.key) in keys]

    def under(self, reading: str) -> "Selection":
        """Those that the reading covers, with its values and verdicts."""
        cells = [cell for study in self.studies for cell in self.readings[study, reading]]
        return Selection(self._among(cells), defaultdict(list))

    def closed(self, reading: str) -> float:
        """The share of the mean gap to the published figures that the reading closes, in the cells that it covers."""
        other = self.under(reading)
        return 1 - mean_gap(other.cells) / mean_gap(other._among(self.cells))

    @property
    def tally(self) -> Tally:
        """With no credit for any other reading."""
        return Tally.sum(Tally.of(self(study=study).cells) for study in self.studies)

    @property
    def score(self) -> str:
        """How many are reproduced, as in "51 of 56"."""
        return f"{self.tally.reproduced:,} of {self.tally.total:,}"

    @property
    def passing(self) -> str:
        """How many are reproduced or consistent."""
        return f"{self.tally.passed:,} of {self.tally.total:,}"

    @property
    def ratios(self) -> list[float]:
        """Ours over the published figures."""
        return [cell.value / cell.figure for cell in self.cells]

    @property
    def only(self) -> Cell:
        (cell,) = self.cells
        return cell
