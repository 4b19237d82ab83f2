"""The count of a study's published cells, and how many of those that differ its alternative account explains."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace

import numpy as np

from quantavg.errors import plural
from quantavg.results.cells import CONSISTENT, DIFFERS, NOT_COMPARABLE, REPRODUCED, Cell, to_csv
from quantavg.results.verdicts import SHARES, verdict

TALLY_COLUMNS = ("study", "exhibit", "reproduced", "consistent", "explained", "other_data", "unexplained", "not_judged")
WORDS = ("reproduced", "consistent", "explained", "differ on other data", "unexplained", "not judged")
PLACEBOS = 100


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
        """Of the cells of one exhibit, which share their data."""
        counted = [cell for cell in cells if cell.published is not None and not cell.repeat]
        counts = Counter(cell.verdict for cell in counted)
        left = counts[DIFFERS] - explained
        rebuilt = any(cell.data == "rebuilt" for cell in counted)
        return cls(
            reproduced=counts[REPRODUCED],
            consistent=counts[CONSISTENT],
            explained=explained,
            other_data=left if rebuilt else 0,
            unexplained=0 if rebuilt else left,
            not_comparable=counts[NOT_COMPARABLE],
        )

    @property
    def passed(self) -> int:
        return self.reproduced + self.consistent

    @property
    def differs(self) -> int:
        return self.explained + self.other_data + self.unexplained

    @property
    def total(self) -> int:
        return sum(astuple(self))

    @property
    def sentence(self) -> str:
        return f"Of {plural(self.total, 'published cell')}: {self}."

    def __str__(self) -> str:
        return ", ".join(f"{count:,} {word}" for count, word in zip(astuple(self), WORDS, strict=True) if count)


def tally_csv(tallies: Mapping[tuple[str, str], Tally]) -> str:
    """From the tally of each study's exhibits."""
    return to_csv(TALLY_COLUMNS, ([*key, *map(str, astuple(tally))] for key, tally in tallies.items() if tally.total))


@dataclass(frozen=True, kw_only=True)
class Account:
    """What a study's alternative account does to its published cells."""

    gained: int  # they differ under the main reading, and pass under the account
    lost: int  # the reverse
    placebo: float  # the net gain when the account's shifts go to other cells, with random signs
    placebo_sd: float
    credits: dict[str, int]  # the net gain by exhibit, if there is one

    @property
    def net(self) -> int:
        return self.gained - self.lost


def _gain(main: Cell, other: str) -> int:
    """One if that other verdict is a pass where the main one is not, and minus one for the reverse."""
    return (other in (REPRODUCED, CONSISTENT)) - (main.verdict != DIFFERS)


def _placebo_gain(groups: Iterable[Sequence[tuple[Cell, Cell]]], rng: np.random.Generator) -> int:
    gain = 0
    for pairs in groups:
        shifts = rng.permutation([other.value - main.value for main, other in pairs]) * rng.choice([-1, 1], len(pairs))
        for (main, other), shift in zip(pairs, shifts, strict=True):
            value = main.value + shift
            if main.metric in SHARES:
                value = min(max(value, 0), 1)
            gain += _gain(main, verdict(replace(other, value=value)))
    return gain


def _credits(gains: Counter[str]) -> dict[str, int]:
    """What one exhibit loses is taken from those that gain most, so that the sum is the study's net gain."""
    owed = -sum(gain for gain in gains.values() if gain < 0)
    credits = {}
    for exhibit, gain in (+gains).most_common():
        credits[exhibit] = max(gain - owed, 0)
        owed -= gain - credits[exhibit]
    return credits


def account(main: Sequence[Cell], others: Sequence[Cell]) -> Account | None:
    """From a study's judged cells under the main reading and under its account. None if no cell has both verdicts."""
    judged = {cell.key: cell for cell in main if cell.verdict != NOT_COMPARABLE and not cell.repeat}
    groups = defaultdict(list)  # a shift has the size of its measure
    for other in others:
        if other.key in judged and other.verdict != NOT_COMPARABLE:
            groups[other.exhibit, other.metric].append((judged[other.key], other))
    if not groups:
        return None
    gains: Counter[str] = Counter()
    changes: Counter[int] = Counter()
    for cell, other in (pair for pairs in groups.values() for pair in pairs):
        gains[cell.exhibit] += _gain(cell, other.verdict)
        changes[_gain(cell, other.verdict)] += 1
    rng = np.random.default_rng(0)
    placebos = [_placebo_gain(groups.values(), rng) for _ in range(PLACEBOS)]
    return Account(
        gained=changes[1],
        lost=changes[-1],
        placebo=float(np.mean(placebos)),
        placebo_sd=float(np.std(placebos, ddof=1)),
        credits=_credits(gains),
    )
