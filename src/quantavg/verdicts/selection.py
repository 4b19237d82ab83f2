"""A study's results as a sentence quotes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from quantavg.results.cells import DIFFERS, Cell
from quantavg.verdicts.claims import Claim, Count


class NotRun(LookupError):
    """The run lacks the cells, the reading or the published figures that were asked for."""


@dataclass(frozen=True)
class Selection:
    """Some cells of one study, never none, with all its cells under other readings."""

    cells: Sequence[Cell]
    reading_cells: Sequence[Cell] = ()

    def __post_init__(self) -> None:
        if not self.cells:
            raise NotRun("No cell fits this selection.")

    def __call__(self, **fields: object) -> "Selection":
        """The cells whose fields have these values, or one of a tuple of them."""
        wanted = {name: value if isinstance(value, tuple) else (value,) for name, value in fields.items()}
        return replace(self, cells=[cell for cell in self.cells if cell.fits(wanted)])

    def under(self, reading: str) -> "Selection":
        """The same cells, with that reading's values wherever it has its own."""
        changed = {cell.key: cell for cell in self.reading_cells if cell.reading == reading}
        if not changed:
            raise NotRun(f"The reading {reading} was not run.")
        return replace(self, cells=[changed.get(cell.key, cell) for cell in self.cells])

    def count(self, claim: Claim, *, published: bool = False) -> Count:
        """The settings in which the claim is met, by our values or by the paper's."""
        count = claim.published_count(self.cells) if published else claim.count(self.cells)
        if not count.of:
            raise NotRun(claim.text)
        return count

    def lead(self, claim: Claim, *, published: bool = False) -> float:
        """The mean lead over the closest rival, in percent: ours or the paper's."""
        self.count(claim, published=published)
        return claim.leads(self.cells, published=published)[0][0]

    def most(self, claim: Claim, *, published: bool = False) -> bool:
        """Whether the claim is met in more than half of its settings."""
        return self.count(claim, published=published).share > 0.5

    @property
    def differing(self) -> int:
        """How many are outside the tolerance."""
        return sum(cell.verdict == DIFFERS for cell in self.cells)

    @property
    def ratios(self) -> list[float]:
        """Our values over the published figures, smallest first."""
        printed = replace(self, cells=[cell for cell in self.cells if cell.published is not None])
        return sorted(cell.value / cell.figure for cell in printed.cells)

    @property
    def distance(self) -> float:
        """The largest gap to a published figure, as a share of that figure."""
        return max(abs(ratio - 1) for ratio in self.ratios)
