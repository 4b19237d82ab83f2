"""What differs between two runs of a study: cells, verdicts, claims and best methods."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from quantavg.errors import plural
from quantavg.results.cells import Cell, CellKey, to_csv
from quantavg.results.labels import best_cells

COLUMNS = ("study", *CellKey._fields, "before", "after")
LISTED = 8  # lines under each heading


class Results(NamedTuple):
    """One run's results for one study."""

    cells: Sequence[Cell]
    claims: Mapping[str, str]  # each one's outcome
    extras: Sequence[str]  # the labels of the user's methods, which are never the best of a paper's


@dataclass(frozen=True, kw_only=True)
class Account:
    """What a run changed. It is empty if nothing ever has."""

    date: str = ""
    headline: str = ""
    studies: tuple[str, ...] = ()  # that it concerns
    lists: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # lines under their headings
    cells: tuple[tuple[str, ...], ...] = ()  # in the order of `COLUMNS`

    def csv(self) -> str:
        return to_csv(COLUMNS, self.cells)


def _name(cell: Cell, *, method: bool = True) -> str:
    quantile = cell.text("quantile") and f"τ = {cell.text('quantile')}"
    parts = cell.study, cell.exhibit, cell.text("design"), quantile, cell.method * method, cell.metric
    return ", ".join(filter(None, parts))


def _best(results: Results) -> dict[str, list[str]]:
    """The best methods of each setting."""
    cells = [cell for cell in results.cells if cell.method not in results.extras]
    keys, best = best_cells(cells), defaultdict(list)
    for cell in (cell for cell in cells if cell.key in keys):
        best[_name(cell, method=False)].append(cell.method)
    return best


class Comparison:
    """Collects the differences of one study after another."""

    def __init__(self) -> None:
        self._cells: list[tuple[str, ...]] = []
        self._moves: list[tuple[Cell, Cell]] = []
        self._claims: list[str] = []
        self._verdicts: list[str] = []
        self._best: list[str] = []
        self._studies: list[str] = []

    def add(self, study: str, before: Results, after: Results) -> bool:
        """Returns whether anything differs."""
        count = len(self._cells) + len(self._claims) + len(self._verdicts)
        olds, news = ({cell.key: cell for cell in results.cells} for results in (before, after))
        for key, cell in (olds | news).items():
            old, new = olds.get(key), news.get(key)
            values = tuple(one.text("value") if one else "" for one in (old, new))
            if values[0] != values[1]:
                self._cells.append((study, *map(cell.text, CellKey._fields), *values))
                self._moves += [(old, new)] if old and new and all(values) else []
            if old and new and old.verdict != new.verdict:
                self._verdicts.append(f"{_name(cell)}: “{old.verdict}” became “{new.verdict}”.")
        for claim, outcome in after.claims.items():
            if before.claims.get(claim, outcome) != outcome:
                self._claims.append(f"{study}, {claim}: “{before.claims[claim]}” became “{outcome}”.")
        best = _best(before)
        for setting, methods in _best(after).items():
            if set(best.get(setting, methods)) != set(methods):
                self._best.append(f"{setting}: {' and '.join(best[setting])} gave way to {' and '.join(methods)}.")
        if changed := count < len(self._cells) + len(self._claims) + len(self._verdicts):
            self._studies.append(study)
        return changed

    def _largest_moves(self) -> Iterator[str]:
        """Measures differ in their units, so a move counts by its standard error where it has one."""

        def size(old: Cell, new: Cell) -> tuple[float, float]:
            move = abs(new.value - old.value)
            return move / old.std_error if old.std_error > 0 else 0.0, move

        for old, new in sorted(self._moves, key=lambda pair: size(*pair), reverse=True)[:LISTED]:
            errors = f", a move of {size(old, new)[0]:.2g} standard errors" if old.std_error > 0 else ""
            digits = min(10, max(4, 2 + math.ceil(math.log10(abs(old.value) / size(old, new)[1] or 1))))
            yield f"{_name(new)}: {old.value:.{digits}g} became {new.value:.{digits}g}{errors}."

    def account(self, date: str, causes: Sequence[str]) -> Account:
        """The differences in words, after their `causes`."""
        appeared, vanished = (sum(not row[side] for row in self._cells) for side in (-2, -1))
        counts = [f"{plural(len(self._moves), 'number')} moved"]
        counts += [f"{count:,} {verb}" for count, verb in ((appeared, "appeared"), (vanished, "vanished")) if count]
        flips = f"{plural(len(self._claims), 'claim')} and {plural(len(self._verdicts), 'verdict')} flipped"
        lists = {
            "Claims that flipped": self._claims,
            "Verdicts that flipped": self._verdicts,
            "Best methods that changed": self._best,
            "The largest moves": list(self._largest_moves()),
        }
        shown = {"Why": tuple(causes)}
        for heading, lines in ((heading, lines) for heading, lines in lists.items() if lines):
            whole = lines is self._claims or len(lines) <= LISTED
            shown[heading] = tuple(lines if whole else [*lines[:LISTED], f"And {len(lines) - LISTED:,} more."])
        return Account(
            date=date,
            headline=f"{', '.join(counts)}; {flips}.",
            studies=tuple(self._studies),
            lists=shown,
            cells=tuple(self._cells),
        )
