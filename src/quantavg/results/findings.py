"""What an exhibit's verdicts come to: how much a pass means, and which reading closes how much of a gap."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean, median

from quantavg.errors import plural
from quantavg.results.cells import DIFFERS, NOT_COMPARABLE, Cell
from quantavg.results.labels import HIGHER_IS_BETTER, in_a_sentence, value_name
from quantavg.results.tally import Tally
from quantavg.results.verdicts import no_skill_name

_ERRORS = ("fpe", "relative_fpe", "relative_median_fpe", "relative_risk", "msfe", "mean_squared_error", "mpe_out")
HEADLINE_METRICS = (*_ERRORS, "r2", "dm_p", "adf_p")  # the measures that can head an exhibit


@dataclass(frozen=True, kw_only=True, eq=False)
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
class Finding:
    exhibit: str
    tally: Tally = field(default_factory=Tally)
    headline: str = ""  # a sentence
    no_skill: str = ""  # likewise
    seeds: str = ""  # likewise
    gaps: tuple[str, ...] = ()  # one for each reading that covers a cell that differs
    differing: str = ""  # the methods whose cells differ, with counts


def _leader_sentence(cells: Sequence[Cell]) -> str:
    """For an exhibit without published figures: who is best most often, or how many tests reject."""
    metric = next((cell.metric for cell in cells if cell.metric in HEADLINE_METRICS), None)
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
    best = max if metric in HIGHER_IS_BETTER else min
    wins = Counter(best(cells, key=lambda cell: cell.value).method for cells in settings.values())
    if not wins:
        return ""
    (leader, most), *others = wins.most_common(3)
    first = f"{leader} has the best {in_a_sentence(metric)} in {most} of {plural(len(settings), 'setting')}"
    return ", ".join([first, *(f"{method} in {count}" for method, count in others)]) + "."


def _no_skill_sentence(compared: Sequence[Cell]) -> str:
    names = "; ".join(dict.fromkeys(map(no_skill_name, compared)))
    text = f"A no-skill answer ({names}) would pass {sum(cell.chance for cell in compared):.0f} of {len(compared)}."
    if demoted := sum(cell.demoted for cell in compared):
        text += f" For a measure where it passes most, our passes ({demoted}) count only as consistent."
    return text


def mean_gap(cells: Iterable[Cell]) -> float:
    """Between our values and the published figures."""
    return fmean(abs(cell.value - cell.figure) for cell in cells)


def _gap_sentence(note: ReadingNote, main: Sequence[Cell], other: Sequence[Cell]) -> str:
    """From the same cells under the main reading and under this one."""
    before, after = (sum(cell.verdict != DIFFERS for cell in cells) for cells in (main, other))
    text = f"{note.title} ({note.caveats}): {after} of {len(main)} cells pass, against {before}"
    differing = Counter(cell.metric for cell in main if cell.verdict == DIFFERS)
    measures = [metric for metric in differing if metric not in ("rank", "winning_ratio")]
    for metric in sorted(measures, key=lambda metric: metric not in HEADLINE_METRICS)[:2]:
        old = mean_gap(cell for cell in main if cell.metric == metric)
        new = mean_gap(cell for cell in other if cell.metric == metric)
        effect = f"{1 - new / old:.0%} closed" if new <= old else f"{new / old - 1:.0%} wider"
        text += f"; {value_name('metric', metric)}: mean gap {new:.3g} against {old:.3g} ({effect})"
    return f"{text}."


def _seeds_sentence(cells: Sequence[Cell]) -> str:
    """How far the seed of a method's folds moves its first measure."""
    moved = [cell for cell in cells if cell.seed_error]
    if not moved:
        return ""
    errors = [cell.seed_error for cell in moved if cell.metric == moved[0].metric]
    return (
        f"{moved[0].method} draws its folds at random. Over their seed, its {in_a_sentence(moved[0].metric)} has a "
        f"standard deviation of up to {max(errors):.3f} (median {median(errors):.3f}); no verdict allows for that."
    )


def finding(
    exhibit: str,
    main: Sequence[Cell],
    readings: Mapping[ReadingNote, Sequence[Cell]],
    *,
    sources: Sequence[str] = (),
    explained: int = 0,
) -> Finding:
    """From all of a study's cells, under the main reading and the others. A chart may draw on other `sources`."""
    published = [cell for cell in main if cell.exhibit == exhibit and cell.published is not None]
    compared = {cell.key: cell for cell in published if cell.verdict != NOT_COMPARABLE}
    gaps = []
    for note, cells in readings.items():
        other = [cell for cell in cells if cell.verdict != NOT_COMPARABLE and cell.key in compared]
        own = [compared[cell.key] for cell in other]
        if any(cell.verdict == DIFFERS for cell in own):
            gaps.append(_gap_sentence(note, own, other))
    methods = Counter(cell.method for cell in published if cell.verdict == DIFFERS and cell.method and not cell.repeat)
    counts = Tally.of(published, explained)
    repeats = sum(cell.repeat for cell in published)
    counted = counts.sentence + (f" {repeats} more repeat a design that an earlier table counts." if repeats else "")
    shown = [cell for cell in main if cell.exhibit in (sources or [exhibit])]
    return Finding(
        exhibit=exhibit,
        tally=counts,
        headline=counted if published else _leader_sentence(shown),
        no_skill=_no_skill_sentence(list(compared.values())) if compared else "",
        seeds=_seeds_sentence(shown),
        gaps=tuple(gaps),
        differing=", ".join(f"{method} {count}" for method, count in methods.most_common()),
    )
