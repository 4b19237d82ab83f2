"""What an exhibit's verdicts come to: counts, how much a pass means, and which reading closes how much of a gap."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from statistics import fmean

from quantavg.errors import plural
from quantavg.results.cells import Cell
from quantavg.results.labels import value_name
from quantavg.results.verdicts import CONSISTENT, DIFFERS, NOT_COMPARABLE, REPRODUCED, Judged, no_skill_name

# For the measures that can head an exhibit, which value is best.
BEST: dict[str, Callable[..., Cell]] = dict.fromkeys(
    (
        "fpe",
        "relative_fpe",
        "relative_median_fpe",
        "relative_risk",
        "msfe",
        "mean_squared_error",
        "mpe_out",
        "dm_p",
        "adf_p",
    ),
    min,
) | {"r2": max}


@dataclass(frozen=True, kw_only=True)
class ReadingNote:
    """What a reader needs to know of a reading other than the main one."""

    name: str
    title: str
    change: str
    source: str
    found_afterwards: bool  # by comparing with the published results
    among: str = ""  # how many alternatives were then tried
    looks_ahead: bool = False
    control: bool = False  # it tests another reading, and explains no cell itself

    @property
    def caveats(self) -> str:
        parts = []
        if self.control:
            parts.append("a control")
        if self.found_afterwards:
            parts.append(f"found afterwards, among {self.among}" if self.among else "found afterwards")
        if self.looks_ahead:
            parts.append("looks ahead, so it is no forecast")
        return "; ".join(parts) or "chosen beforehand"


@dataclass(frozen=True, kw_only=True)
class Tally:
    """Cells that have a published figure. Those that differ are either explained or unexplained."""

    reproduced: int = 0
    consistent: int = 0
    explained: int = 0  # reproduced only under another reading
    unexplained: int = 0
    not_comparable: int = 0

    @classmethod
    def sum(cls, tallies: Iterable["Tally"]) -> "Tally":
        total: Counter[str] = Counter()
        for tally in tallies:
            total.update(vars(tally))
        return cls(**total)

    @property
    def differs(self) -> int:
        return self.explained + self.unexplained

    @property
    def total(self) -> int:
        return sum(astuple(self))

    @property
    def sentence(self) -> str:
        return f"Of {plural(self.total, 'published cell')}: {self}."

    def __str__(self) -> str:
        words = ("reproduced", "consistent", "reproduced only under another reading", "unexplained", "not comparable")
        return ", ".join(f"{count:,} {word}" for count, word in zip(astuple(self), words, strict=True) if count)


@dataclass(frozen=True, kw_only=True)
class Finding:
    exhibit: str
    tally: Tally = Tally()
    headline: str = ""  # a sentence
    no_skill: str = ""  # likewise
    gaps: tuple[str, ...] = ()  # one for each reading that covers a cell that differs
    differing: str = ""  # the methods whose cells differ, with counts


def _leader_sentence(cells: Sequence[Cell]) -> str:
    """For an exhibit without published figures: who is best most often, or how many tests reject."""
    metric = next((cell.metric for cell in cells if cell.metric in BEST), None)
    if metric is None:
        return ""
    values = [cell for cell in cells if cell.metric == metric and math.isfinite(cell.value)]
    name = value_name("metric", metric)
    if metric.endswith("_p"):
        below = sum(cell.value < 0.05 for cell in values)
        return f"{name}: {below} of {plural(len(values), 'test')} reject at the 5% level." if values else ""
    settings = defaultdict(list)
    for cell in values:
        settings[cell.key[:3]].append(cell)
    wins = Counter(BEST[metric](cells, key=lambda cell: cell.value).method for cells in settings.values())
    if not wins:
        return ""
    (leader, most), *others = wins.most_common(3)
    measure = name[0].lower() + name[1:] if name[1].islower() else name
    first = f"{leader} has the best {measure} in {most} of {plural(len(settings), 'setting')}"
    return ", ".join([first, *(f"{method} in {count}" for method, count in others)]) + "."


def _no_skill_sentence(compared: Sequence[Judged]) -> str:
    names = "; ".join(dict.fromkeys(no_skill_name(item.cell) for item in compared))
    text = f"A no-skill answer ({names}) would pass {sum(item.chance for item in compared):.0f} of {len(compared)}."
    if demoted := sum(item.demoted for item in compared):
        text += f" For a measure where it passes most, our passes ({demoted}) count only as consistent."
    return text


def _mean_gap(items: Iterable[Judged]) -> float:
    return fmean(abs(item.cell.value - float(item.published)) for item in items)


def _gap_sentence(note: ReadingNote, pairs: Sequence[tuple[Judged, Judged]]) -> str:
    """`pairs` holds each cell under the main reading and under this one."""
    before, after = (sum(pair[side].verdict == REPRODUCED for pair in pairs) for side in (0, 1))
    text = f"{note.title} ({note.caveats}): {after} of {len(pairs)} cells reproduced, against {before}"
    differing = Counter(main.cell.metric for main, _ in pairs if main.verdict == DIFFERS)
    measures = [metric for metric in differing if metric not in ("rank", "winning_ratio")]
    for metric in sorted(measures, key=lambda metric: metric not in BEST)[:2]:
        old, new = (_mean_gap(pair[side] for pair in pairs if pair[0].cell.metric == metric) for side in (0, 1))
        effect = f"{1 - new / old:.0%} closed" if new <= old else f"{new / old - 1:.0%} wider"
        text += f"; {value_name('metric', metric)}: mean gap {new:.3g} against {old:.3g} ({effect})"
    return f"{text}."


def finding(
    exhibit: str, main: Sequence[Judged], readings: Mapping[ReadingNote, Sequence[Judged]], sources: Sequence[str] = ()
) -> Finding:
    """From all of a study's cells, under the main reading and the others. A chart may draw on other `sources`."""
    published = [item for item in main if item.cell.exhibit == exhibit and item.published]
    compared = {item.cell.key: item for item in published if item.verdict != NOT_COMPARABLE}
    explained, gaps = set(), []
    for note, items in readings.items():
        pairs = [(compared[i.cell.key], i) for i in items if i.verdict != NOT_COMPARABLE and i.cell.key in compared]
        differing = [other for own, other in pairs if own.verdict == DIFFERS]
        if differing:
            gaps.append(_gap_sentence(note, pairs))
        if not note.control:
            explained |= {other.cell.key for other in differing if other.verdict == REPRODUCED}
    counts = Counter(item.verdict for item in published)
    methods = Counter(item.cell.method for item in published if item.verdict == DIFFERS and item.cell.method)
    tally = Tally(
        reproduced=counts[REPRODUCED],
        consistent=counts[CONSISTENT],
        explained=len(explained),
        unexplained=counts[DIFFERS] - len(explained),
        not_comparable=counts[NOT_COMPARABLE],
    )
    shown = [item.cell for item in main if item.cell.exhibit in (sources or [exhibit])]
    return Finding(
        exhibit=exhibit,
        tally=tally,
        headline=tally.sentence if published else _leader_sentence(shown),
        no_skill=_no_skill_sentence(list(compared.values())) if compared else "",
        gaps=tuple(gaps),
        differing=", ".join(f"{method} {count}" for method, count in methods.most_common()),
    )
