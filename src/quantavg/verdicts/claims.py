"""A paper's claims, and how each is judged. docs/methods.md has the rules."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np

from quantavg.arrays import Floats, Mask
from quantavg.errors import plural
from quantavg.results.cells import BENCHMARK, Cell, CellKey
from quantavg.results.labels import HIGHER_IS_BETTER, merit
from quantavg.stats.standard_errors import ratio_terms
from quantavg.verdicts.effects import LEAD, UNCLEAR, Effect, Lead, pooled_effect
from quantavg.verdicts.judgements import FAILS, HOLDS, IN_PART, NOT_JUDGED, OUR_QUESTION, REDUCED, TOO_CLOSE, Judgement

TIE = 1e-12
RERUNS = 1000  # simulated from the cells' own terms
RARE = 0.01  # what happens in fewer of them is ruled out
SHARES = (*HIGHER_IS_BETTER, "violation_rate")  # a lead in these is in points; in an error, in percent of it
ON_DATA = {"rebuilt": " on rebuilt data", "user": " on your data"}  # neither is known to be the authors'


class Count(NamedTuple):
    """In how many settings a claim is met, and of how many."""

    met: int
    of: int

    @property
    def share(self) -> float:
        return self.met / self.of

    def __str__(self) -> str:
        return f"{self.met:,} of {self.of:,}"


def _reruns(cells: Sequence[Cell], rng: np.random.Generator) -> Floats:
    """The values that other folds, and other draws or splits, might give. One row for each cell."""
    values = np.array([cell.value + cell.seed_error * rng.standard_normal(RERUNS) for cell in cells])
    if cells[0].terms is not None and not cells[0].serial:
        covariance = np.atleast_2d(np.cov(np.array([cell.terms for cell in cells]))) / len(cells[0].terms)
        sizes, axes = np.linalg.eigh(covariance)
        values += (axes * np.sqrt(sizes.clip(0))) @ axes.T @ rng.standard_normal(values.shape)
    return values


Setting = list[Cell]  # the method's cell and then its rivals', in one design at one quantile


@dataclass(frozen=True)
class Claim:
    """A claim that `method` beats its rivals.

    With `alone` it has none: an R² must be positive, and a p-value below 0.05.
    """

    text: str  # a topic, a colon, and the statement
    exhibits: tuple[str, ...]
    metric: str
    method: str
    _: KW_ONLY
    source: str = OUR_QUESTION  # or where the paper makes it, such as "section 5.1"
    alone: bool = False
    rivals: tuple[str, ...] = ()  # by default, all the other methods, but not the benchmark
    pairs: Mapping[str, str] = field(default_factory=dict)  # further methods, each with its one rival
    where: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    needs: Literal["all", "most", "one"] = "all"  # of the settings
    place: int = 1  # 2 for "best or second"
    worst: bool = False  # the claim is that the method comes last

    def _settings(self, cells: Sequence[Cell]) -> list[Setting]:
        """A setting that two exhibits show counts once."""
        grouped: dict[CellKey, dict[str, Cell]] = defaultdict(dict)
        for cell in cells:
            if cell.exhibit in self.exhibits and cell.metric == self.metric and cell.fits(self.where):
                grouped[cell.key._replace(method="")][cell.method] = cell
        settings = {}
        for key, methods in grouped.items():
            named = self.rivals or [name for name in methods if name != BENCHMARK]
            rivals = [name for name in named if name in methods and name != self.method]
            for names in ((self.method,) if self.alone else (self.method, *rivals), *self.pairs.items()):
                setting = [methods[name] for name in names if name in methods]
                complete = len(setting) == len(names) and (self.alone or len(setting) > 1)
                if complete and all(math.isfinite(cell.value) for cell in setting):
                    settings[key.design, key.quantile, names, setting[0].stream, setting[0].value] = setting
        return list(settings.values())

    def cells_used(self, cells: Sequence[Cell]) -> list[Cell]:
        """The cells on which the claim rests."""
        return [cell for setting in self._settings(cells) for cell in setting]

    def _met(self, ours: Cell, values: Floats, margin: float = -TIE) -> Mask:
        """The first axis of `values` is over the method and its rivals."""
        merits = merit(ours, values) * (-1 if self.worst else 1)
        return merits[0] > 0 if self.alone else (merits[1:] + margin > merits[0]).sum(axis=0) < self.place

    def count(self, cells: Sequence[Cell]) -> Count:
        """Count the settings in which our values meet the claim."""
        met = [self._met(setting[0], np.array([cell.value for cell in setting])) for setting in self._settings(cells)]
        return Count(int(sum(met)), len(met))

    def published_count(self, cells: Sequence[Cell]) -> Count:
        """Count those of our settings in which the printed figures meet it. A tie for first place shows no lead."""
        met = []
        for ours, *rivals in self._settings(cells):
            printed = [cell.figure for cell in rivals if cell.published is not None]
            if ours.comparable and ours.published is not None and (printed or self.alone):
                met.append(self._met(ours, np.array([ours.figure, *printed]), margin=TIE if self.place == 1 else -TIE))
        return Count(int(sum(met)), len(met))

    def _pairs(self, settings: Sequence[Setting]) -> Iterator[tuple[str, list[Cell]]]:
        """The method's cell with each rival's, under the rival's name."""
        for ours, *rivals in settings:
            yield from [(rival.method, [ours, rival]) for rival in rivals] or [("", [ours])]

    def _lead(self, ours: Cell, terms: Sequence[Floats]) -> Floats:
        """The lead in percent, draw by draw, from the terms of the method and of one rival or none."""
        unit = -100 if self.worst else 100
        if self.metric not in SHARES:
            return unit * np.nan_to_num(ratio_terms(terms[1] - terms[0], (terms[0] + terms[1]) / 2))
        if self.metric == "violation_rate":
            assert ours.quantile is not None
            terms = [(ours.quantile - hits) * np.sign(hits.mean() - ours.quantile) for hits in terms]
        return unit * (terms[0] if self.alone else terms[0] - terms[1])

    def leads(self, cells: Sequence[Cell], *, published: bool = False) -> list[tuple[float, str]]:
        """The mean lead over each rival, the closest first. Where the paper prints figures, on those settings alone.

        With `published` it is the paper's own lead, over the rivals whose figures can be read in all of them.
        """
        leads = defaultdict(list)
        for rival, pair in self._pairs(_printed(self._settings(cells))):
            values = np.array([[cell.figure if published else cell.value] for cell in pair])
            leads[rival].append(self._lead(pair[0], list(values))[0] if np.isfinite(values).all() else math.nan)
        return sorted((fmean(each), rival) for rival, each in leads.items() if np.isfinite(each).all())

    def lead_terms(self, cells: Sequence[Cell]) -> dict[str, list[Lead]]:
        """The lead over each rival in each setting, draw by draw."""
        leads = defaultdict(list)
        for rival, pair in self._pairs(_printed(self._settings(cells))):
            leads[rival].append(Lead(pair[0], self._lead(pair[0], [np.asarray(cell.terms) for cell in pair])))
        return leads

    def _effect(self, cells: Sequence[Cell], settings: Sequence[Setting], count: Count) -> Effect:
        if settings[0][0].terms is None:  # the cells are tests themselves
            return Effect(strength=LEAD if count.share == 1 else UNCLEAR)
        effect = pooled_effect(self.lead_terms(cells), self.place)
        if settings[0][0].comparable and (printed := self.leads(cells, published=True)[self.place - 1 :]):
            return replace(effect, published=printed[0][0], published_rival=printed[0][1])
        return effect

    def _outcome(self, settings: Sequence[Setting], count: Count, published: Count) -> str:
        majority = count.of // 2 + 1
        asked = {"all": count.of, "most": majority, "one": 1}[self.needs]
        needed = max(1, min(asked, count.of - (published.of - published.met)))
        line = min(needed, majority)
        rng, rows = np.random.default_rng(0), []
        for stream in dict.fromkeys(setting[0].stream for setting in settings):
            sharing = [setting for setting in settings if setting[0].stream == stream]
            values = iter(_reruns([cell for setting in sharing for cell in setting], rng))
            rows += [self._met(setting[0], np.array([next(values) for _ in setting])) for setting in sharing]
        low, high = np.quantile(np.sum(rows, axis=0), [RARE, 1 - RARE], method="nearest")
        if min(low, count.met) < line <= max(high, count.met):
            return TOO_CLOSE
        return HOLDS if count.met >= needed else IN_PART if count.met >= line else FAILS

    def unjudged(self, reason: str) -> Judgement:
        """The claim without an outcome, for that reason."""
        return Judgement(
            claim=self.text,
            source=self.source,
            exhibit=self.exhibits[0],
            outcome=NOT_JUDGED,
            evidence=reason,
            reason=reason,
        )

    def judge(self, cells: Sequence[Cell], *, thinned: bool = False) -> Judgement:
        """Give the claim its outcome and effect. `thinned` says that the run leaves out some designs or months."""
        settings = self._settings(cells)
        if not settings or settings[0][0].data == "stand-in":
            return self.unjudged("stand-in data" if settings else "no setting was run")
        count, published = self.count(cells), self.published_count(cells)
        effect = self._effect(cells, settings, count)
        data = settings[0][0].data
        reduced = any(ours.few_draws or (thinned and ours.terms is not None) for ours, *_ in settings)
        untested = effect.value is not None and effect.std_error is None
        reason = REDUCED if reduced else "too few forecasts to test" if untested else ""
        ours = f"met in {count.met} of {plural(count.of, 'setting')}" + ON_DATA.get(data, "")
        return replace(
            self.unjudged(reason),
            outcome=NOT_JUDGED if reason else self._outcome(settings, count, published),
            evidence="; ".join(filter(None, [ours, f"published {published}" if published.of else "", reason])),
            met=count.met,
            settings=count.of,
            paper_met=published.met,
            paper_settings=published.of,
            effect=effect,
            in_points=self.metric in SHARES,
            rebuilt=data in ON_DATA,
            reduced=reduced,
        )


def _printed(settings: Sequence[Setting]) -> Sequence[Setting]:
    """Keep the settings in which the paper prints the method's figure, if there are any."""
    return [setting for setting in settings if setting[0].published is not None] or settings
