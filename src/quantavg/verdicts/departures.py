"""Where a run departs from a paper's design. Whatever a departure touches is not judged."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from quantavg.results.cells import Cell
from quantavg.verdicts.claims import Claim

DEPARTED = "not the paper's design"
# A cell of these measures depends on other methods than its own.
RELATIVE = ("rank", "winning_ratio", "loss_to_csa", "gain_percent", "relative_")
FIELDS = {"windows": "window", "sizes": "n", "quantiles": "quantile"}  # each setting, and the cells' field for it


@dataclass(frozen=True, kw_only=True)
class Scope:
    """What a study covers as its paper ran it or, beyond the papers, as we framed its questions."""

    first_month: str | None = None
    first_forecast: str | None = None
    last_month: str | None = None  # None for the newest data
    windows: tuple[int, ...] = ()
    sizes: tuple[int, ...] = ()
    quantiles: tuple[float, ...] = ()


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in sorted(values))


@dataclass(frozen=True, kw_only=True)
class Departures:
    """How one run of a study differs from its scope."""

    scope: Scope
    run: Scope
    period: str = ""  # in words, if it differs
    options: Mapping[str, str] = field(default_factory=dict)  # in words, for each label that the user's options change

    def _lists(self) -> dict[str, tuple[set[float], set[float]]]:
        """The settings that differ, each with the scope's values and the run's."""
        both = {name: (set(getattr(self.scope, name)), set(getattr(self.run, name))) for name in FIELDS}
        return {name: (usual, ours) for name, (usual, ours) in both.items() if usual != ours}

    def in_words(self) -> tuple[str, ...]:
        lists = (
            f"the {name} are {_listed(run)} in place of {_listed(usual)}"
            for name, (usual, run) in self._lists().items()
        )
        return tuple(dict.fromkeys(filter(None, [self.period, *lists, *self.options.values()])))

    def touches(self, cell: Cell) -> bool:
        """A window, size or quantile that the paper did not run has no published figure, and touches no other's."""
        relative = bool(self.options) and cell.metric.startswith(RELATIVE)
        return bool(self.period) or cell.method in self.options or relative

    def marked(self, cells: Iterable[Cell]) -> list[Cell]:
        """The cells, of which those that are touched will get no verdict."""
        return [replace(cell, comparable=False) if self.touches(cell) else cell for cell in cells]

    def touches_claim(self, claim: Claim, cells: Sequence[Cell]) -> bool:
        """Whether the claim rests on a cell that is touched, or on other settings than it speaks of."""
        used = claim.cells_used(cells)
        for name, values in self._lists().items():
            usual, run = ({v for v in each if v in claim.where.get(FIELDS[name], (v,))} for each in values)
            if usual != run and (not used or used[0][FIELDS[name]] is not None):
                return True
        return any(map(self.touches, used))
