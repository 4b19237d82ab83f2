"""A paper's headline claims, and how each is judged. docs/methods.md has the rules."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats, Mask
from quantavg.errors import plural
from quantavg.results.cells import Cell, CellKey
from quantavg.results.effects import FEWEST_TASKS, LEAD, UNCLEAR, Effect, Lead, pooled_effect
from quantavg.results.estimates import ratio_terms
from quantavg.results.judgements import FAILS, HOLDS, IN_PART, NOT_JUDGED, ON_REBUILT, REDUCED, TOO_CLOSE, Judgement
from quantavg.results.labels import HIGHER_IS_BETTER

TIE = 1e-12
RERUNS = 1000  # simulated from the cells' own terms
RARE = 0.01  # what happens in fewer of them is ruled out
SHARES = (*HIGHER_IS_BETTER, "violation_rate")  # a lead in these is in points; in an error, in percent of it


class Setting(NamedTuple):
    """The method's cell and its rivals' in one design at one quantile."""

    own: Cell
    rivals: list[Cell]

    @property
    def cells(self) -> list[Cell]:
        return [self.own, *self.rivals]


def _reruns(cells: Sequence[Cell], rng: np.random.Generator, *, resample: bool) -> Floats:
    """The values that other folds, and with `resample` other draws or months, might give. One row for each cell."""
    values = np.array([cell.value + cell.seed_error * rng.standard_normal(RERUNS) for cell in cells])
    if resample and cells[0].terms is not None:
        covariance = np.atleast_2d(np.cov(np.array([cell.terms for cell in cells]))) / len(cells[0].terms)
        sizes, axes = np.linalg.eigh(covariance)
        values += (axes * np.sqrt(sizes.clip(0))) @ axes.T @ rng.standard_normal(values.shape)
    return values


@dataclass(frozen=True)
class Claim:
    """That `method` beats its rivals in every setting or, with `most`, in more than half of them.

    With `alone` it has no rival: an R² must be positive, and a p-value below 0.05.
    """

    text: str  # a topic, a colon, and the statement
    exhibits: tuple[str, ...]
    metric: str
    method: str
    _: KW_ONLY
    alone: bool = False
    rivals: tuple[str, ...] = ()  # by default, all the other methods
    where: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    most: bool = False
    alternatives: bool = False  # the settings are readings that the text allows, so it fails only if it fails in all

    def _settings(self, cells: Sequence[Cell]) -> list[Setting]:
        """A setting that two exhibits show counts once."""
        grouped: dict[CellKey, dict[str, Cell]] = defaultdict(dict)
        for cell in cells:
            if cell.exhibit in self.exhibits and cell.metric == self.metric and cell.fits(self.where):
                grouped[cell.key._replace(method="")][cell.method] = cell
        settings = {}
        for key, methods in grouped.items():
            own = methods.pop(self.method, None)
            rivals = [cell for name, cell in methods.items() if not self.alone and name in (self.rivals or methods)]
            if own and (self.alone or rivals) and all(math.isfinite(cell.value) for cell in (own, *rivals)):
                settings[key.design, key.quantile, own.stream, own.value] = Setting(own, rivals)
        return list(settings.values())

    def count(self, cells: Sequence[Cell]) -> tuple[int, int]:
        """In how many settings it is met, and of how many."""
        settings = self._settings(cells)
        met = (self._met(setting.own, np.array([cell.value for cell in setting.cells])) for setting in settings)
        return int(sum(met)), len(settings)

    def _merit(self, own: Cell, values: Floats) -> Floats:
        """Values of the measure, turned so that more is better."""
        if self.metric == "violation_rate":
            assert own.quantile is not None
            return -np.abs(values - own.quantile)
        if self.metric.endswith("_p"):
            return 0.05 - values
        return values if self.metric in HIGHER_IS_BETTER else -values

    def _met(self, own: Cell, values: Floats, margin: float = -TIE) -> Mask:
        """The first axis of `values` is over the method and its rivals."""
        merits = self._merit(own, values)
        return merits[0] > 0 if self.alone else merits[0] >= merits[1:].max(axis=0) + margin

    def _shown(self, setting: Setting) -> bool | None:
        """Whether the printed figures show the claim. A tie in them shows no lead."""
        own, printed = setting.own, [cell.figure for cell in setting.rivals if cell.published is not None]
        if not own.comparable or own.published is None or not (printed or self.alone):
            return None
        return bool(self._met(own, np.array([own.figure, *printed]), margin=TIE))

    def _lead(self, own: Cell, terms: Sequence[Floats]) -> Floats:
        """In percent, from the terms of the method and of one rival or none. Swapping the two changes the sign."""
        if self.metric not in SHARES:
            return 100 * np.nan_to_num(ratio_terms(terms[1] - terms[0], (terms[0] + terms[1]) / 2))
        if self.metric == "violation_rate":
            assert own.quantile is not None
            terms = [(own.quantile - hits) * np.sign(hits.mean() - own.quantile) for hits in terms]
        return 100 * (terms[0] if self.alone else terms[0] - terms[1])

    def _effect(self, settings: Sequence[Setting], met: int) -> Effect:
        if settings[0].own.terms is None:  # the cells are tests themselves
            return Effect(strength=LEAD if met == len(settings) else UNCLEAR)
        leads, printed = defaultdict(list), defaultdict(list)
        for own, rivals in settings:
            for pair in [[own, rival] for rival in rivals] or [[own]]:
                name = "" if self.alone else pair[1].method
                leads[name].append(Lead(own, self._lead(own, [np.asarray(cell.terms) for cell in pair])))
                if all(cell.published is not None for cell in pair):
                    printed[name].append(self._lead(own, [np.array([cell.figure]) for cell in pair])[0])
        effect = pooled_effect(leads)
        return replace(effect, published=fmean(printed[effect.rival]) if printed[effect.rival] else None)

    def _count_range(self, settings: Sequence[Setting], reduced: bool) -> tuple[float, float]:
        """The counts that our own randomness could give.

        Few draws pull a count toward what chance gives, so in a reduced run every unsure setting may go either way.
        """
        resample = reduced or not settings[0].own.serial
        if resample and 0 < min(len(setting.own.tasks) for setting in settings) < FEWEST_TASKS:
            return 0, len(settings)
        rng = np.random.default_rng(0)
        rows = []
        for stream in dict.fromkeys(setting.own.stream for setting in settings):
            sharing = [setting for setting in settings if setting.own.stream == stream]
            values = iter(_reruns([cell for setting in sharing for cell in setting.cells], rng, resample=resample))
            rows += [self._met(setting.own, np.array([next(values) for _ in setting.cells])) for setting in sharing]
        met = np.array(rows)
        if reduced:
            chances = met.mean(axis=1)
            return np.sum(chances > 1 - RARE), np.sum(chances >= RARE)
        low, high = np.quantile(met.sum(axis=0), [RARE, 1 - RARE], method="nearest")
        return low, high

    def _outcome(self, settings: Sequence[Setting], met: int, reduced: bool) -> str:
        majority = len(settings) // 2 + 1
        needed = len(settings) - sum(self._shown(setting) is False for setting in settings)
        needed = max(1, min(needed, majority) if self.most else needed)
        line = 1 if self.alternatives else min(needed, majority)
        low, high = self._count_range(settings, reduced)
        if min(low, met) < line <= max(high, met):
            return NOT_JUDGED if reduced and settings[0].own.serial else TOO_CLOSE
        return HOLDS if met >= needed else IN_PART if met >= line else FAILS

    def judge(self, cells: Sequence[Cell], open_methods: Sequence[str] = (), *, thinned: bool = False) -> Judgement:
        """`open_methods` are those whose settings the paper leaves to our reading."""
        settings = self._settings(cells)
        if not settings or any(setting.own.data == "stand-in" for setting in settings):
            reason = "stand-in data" if settings else "no setting was run"
            return Judgement(claim=self.text, outcome=NOT_JUDGED, evidence=reason, exhibit=self.exhibits[0])
        met, count = self.count(cells)
        rebuilt = settings[0].own.data == "rebuilt"
        reduced = any(cell.few_draws or (thinned and cell.terms is not None) for cell, _ in settings)
        notes = [f"met in {met} of {plural(count, 'setting')}" + (ON_REBUILT if rebuilt else "")]
        if printed := [shown for shown in map(self._shown, settings) if shown is not None]:
            notes.append(f"published {sum(printed)} of {len(printed)}")
        if reduced:
            notes.append(REDUCED)
        involved = {cell.method for setting in settings for cell in setting.cells}
        if read := [name for name in open_methods if name in involved]:
            notes.append(f"rests on our reading of {', '.join(read)}")
        return Judgement(
            claim=self.text,
            outcome=self._outcome(settings, met, reduced),
            evidence="; ".join(notes),
            exhibit=self.exhibits[0],
            met=met,
            settings=count,
            effect=self._effect(settings, met),
            rebuilt=rebuilt,
            reduced=reduced,
        )


def under_both(main: Judgement, other: Judgement, title: str) -> Judgement:
    """Where the text allows a second reading, a claim fails only if it fails under that one too."""
    if main.effect is None or other.effect is None:
        return main
    outcome = main.outcome
    if outcome == FAILS:
        outcome = IN_PART if other.outcome == HOLDS else other.outcome
    second = f"with {title}, met in {other.met} ({other.outcome}, {other.effect.strength})"
    return replace(main, outcome=outcome, evidence=f"{main.evidence}; {second}")
