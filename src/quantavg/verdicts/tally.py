"""The count of a table's published cells, and what another reading does to those that differ."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from statistics import fmean

from quantavg.results.cells import CONSISTENT, DIFFERS, NOT_COMPARABLE, REPRODUCED, Cell, to_csv

TALLY_COLUMNS = ("study", "exhibit", "reproduced", "consistent", "explained", "other_data", "unexplained", "not_judged")


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Cells that have a published figure. Those that differ are explained, on other data, or unexplained."""

    reproduced: int = 0
    consistent: int = 0
    explained: int = 0  # the net gain of the study's alternative account
    other_data: int = 0  # on data that is not the authors'
    unexplained: int = 0
    not_comparable: int = 0

    @classmethod
    def sum(cls, tallies: Iterable["Tally"]) -> "Tally":
        total: Counter[str] = Counter()
        for tally in tallies:
            total.update(vars(tally))
        return cls(**total)

    @classmethod
    def of(cls, cells: Iterable[Cell], explained: int = 0) -> "Tally":
        """Count the cells of one exhibit, which share their data."""
        counted = [cell for cell in cells if cell.published is not None and not cell.repeat]
        counts = Counter(cell.verdict for cell in counted)
        left = counts[DIFFERS] - explained
        rebuilt = any(cell.data in ("rebuilt", "user") for cell in counted)
        return cls(
            reproduced=counts[REPRODUCED],
            consistent=counts[CONSISTENT],
            explained=explained,
            other_data=left if rebuilt else 0,
            unexplained=0 if rebuilt else left,
            not_comparable=counts[NOT_COMPARABLE],
        )

    @property
    def differs(self) -> int:
        return self.explained + self.other_data + self.unexplained

    @property
    def compared(self) -> int:
        return self.reproduced + self.consistent + self.differs

    @property
    def total(self) -> int:
        return self.compared + self.not_comparable


def tally_csv(tallies: Mapping[tuple[str, str], Tally]) -> str:
    """The text of tally.csv, from the tally of each study's exhibits."""
    return to_csv(TALLY_COLUMNS, ([*key, *map(str, astuple(tally))] for key, tally in tallies.items() if tally.total))


@dataclass(frozen=True, kw_only=True)
class Gap:
    """What another reading does to the published cells that it covers."""

    cells: int
    differ_before: int
    differ_after: int
    closed: float  # the share of each measure's mean gap to the published figures, averaged over the cells


def gap(main: Sequence[Cell], others: Iterable[Cell]) -> Gap | None:
    """Compare judged cells under the main reading and under another. Returns None if no cell has both verdicts."""
    judged = {cell.key: cell for cell in main if cell.verdict != NOT_COMPARABLE and not cell.repeat}
    pairs = [(judged[cell.key], cell) for cell in others if cell.key in judged and cell.verdict != NOT_COMPARABLE]
    if not pairs:
        return None
    gaps = defaultdict(list)  # each measure has its own scale
    for pair in pairs:
        gaps[pair[0].exhibit, pair[0].metric].append([abs(cell.value - cell.figure) for cell in pair])
    shares = []
    for rows in gaps.values():
        before, after = map(sum, zip(*rows, strict=True))
        shares += [1 - after / before if before else 0.0] * len(rows)
    before, after = (sum(cell.verdict == DIFFERS for cell in cells) for cells in zip(*pairs, strict=True))
    return Gap(cells=len(pairs), differ_before=before, differ_after=after, closed=fmean(shares))


def explained(main: Sequence[Cell], account: Sequence[Cell]) -> dict[str, int]:
    """Count in each exhibit the cells that the account brings within the tolerance, less those that it moves out.

    It explains nothing in an exhibit whose gap it widens. What one exhibit loses is taken from those that gain most.
    """
    gains: Counter[str] = Counter()
    for exhibit in dict.fromkeys(cell.exhibit for cell in account):
        if change := gap(main, (cell for cell in account if cell.exhibit == exhibit)):
            gain = change.differ_before - change.differ_after
            gains[exhibit] = gain if change.closed > 0 else min(gain, 0)
    owed = (-gains).total()
    credits = {}
    for exhibit, gain in (+gains).most_common():
        credits[exhibit] = max(gain - owed, 0)
        owed -= gain - credits[exhibit]
    return credits
