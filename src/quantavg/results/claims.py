"""A paper's headline claims, judged from paired differences between methods. docs/methods.md has the rule."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import plural
from quantavg.results.cells import Cell, CellKey, to_csv
from quantavg.results.estimates import mean, series_mean
from quantavg.results.labels import HIGHER_IS_BETTER

HOLDS, IN_PART, FAILS = "holds", "holds in part", "does not hold"
TOO_CLOSE, NOT_JUDGED = "too close to call", "not judged"
CLAIM_COLUMNS = ("study", "claim", "outcome", "evidence")
SUPPORT_LEVEL = 0.05  # one-sided, for each setting
CONTRADICTION_LEVEL = 0.01  # one-sided, for all of a claim's comparisons together
TIE = 1e-12
FEWEST_TASKS = 20  # below this a standard error is itself too uncertain to test with


@dataclass(frozen=True, kw_only=True)
class Judgement:
    claim: str
    outcome: str
    evidence: str
    exhibit: str = ""  # where to look
    count: str = ""  # the evidence in brief


def claims_csv(judgements: Mapping[str, Sequence[Judgement]]) -> str:
    """From each study's judgements."""
    rows = ([study, j.claim, j.outcome, j.evidence] for study, own in judgements.items() for j in own)
    return to_csv(CLAIM_COLUMNS, rows)


class _Setting(NamedTuple):
    """Whether the claim is met in one setting."""

    met: bool
    supported: bool  # significantly, against every rival
    contradicted: bool  # significantly, by some rival
    published: bool | None  # in the paper's own table


@dataclass(frozen=True)
class Claim:
    """That `method` beats its rivals in every setting or, with `most`, in more than half of them.

    With `alone` it has no rival: an R² must be positive, and a p-value below 0.05.
    """

    text: str
    exhibits: tuple[str, ...]
    metric: str
    method: str
    _: KW_ONLY
    alone: bool = False
    rivals: tuple[str, ...] = ()  # by default, all the other methods
    where: Mapping[str, tuple[object, ...]] = field(default_factory=dict)
    most: bool = False

    def _covers(self, cell: Cell) -> bool:
        chosen = all(cell[name] in values for name, values in self.where.items())
        return chosen and cell.exhibit in self.exhibits and cell.metric == self.metric

    def _groups(self, cells: Sequence[Cell]) -> list[tuple[Cell, list[Cell]]]:
        """The method's cell and its rivals' in each setting. A setting that two exhibits show counts once."""
        settings: dict[CellKey, dict[str, Cell]] = defaultdict(dict)
        for cell in filter(self._covers, cells):
            settings[cell.key._replace(method="")][cell.method] = cell
        groups = {}
        for key, methods in settings.items():
            own = methods.pop(self.method, None)
            rivals = [cell for name, cell in methods.items() if not self.alone and name in (self.rivals or methods)]
            if own and (self.alone or rivals) and all(math.isfinite(cell.value) for cell in (own, *rivals)):
                groups[key.design, key.quantile, own.value] = own, rivals
        return list(groups.values())

    def count(self, cells: Sequence[Cell]) -> tuple[int, int]:
        """In how many settings it is met, and of how many."""
        groups = self._groups(cells)
        return sum(self._met(own, [cell.value for cell in (own, *rivals)]) for own, rivals in groups), len(groups)

    def _merit(self, cell: Cell, values: Floats | float) -> Floats | float:
        """The cell's value or its terms, turned so that more is better."""
        if self.metric == "violation_rate":
            assert cell.quantile is not None
            return (cell.quantile - values) * np.sign(np.mean(values) - cell.quantile)
        if self.metric.endswith("_p"):
            return 0.05 - values
        return values if self.metric in HIGHER_IS_BETTER else -values

    def _met(self, own: Cell, values: Sequence[float], margin: float = -TIE) -> bool:
        first, *others = (self._merit(own, value) for value in values)
        return bool(first >= max(others) + margin if others else first > 0)

    def _shown(self, own: Cell, rivals: list[Cell]) -> bool | None:
        """Whether the printed figures show the claim. A tie in them shows no lead."""
        printed = [cell.figure for cell in rivals if cell.published is not None]
        if not own.comparable or own.published is None or (rivals and not printed):
            return None
        return self._met(own, [own.figure, *printed], margin=TIE)

    def _chances(self, own: Cell, rival: Cell | None) -> tuple[float, float]:
        """The one-sided p-values of a lead and of a deficit."""
        from scipy.special import stdtr

        if own.terms is None or len(own.terms) < FEWEST_TASKS:
            return 1.0, 1.0
        leads = np.asarray(self._merit(own, own.terms))
        if rival is not None and rival.terms is not None:
            leads = leads - self._merit(rival, rival.terms)
        lead = series_mean(leads) if own.serial else mean(leads)
        score = lead.value / max(lead.std_error, 1e-12)
        return float(stdtr(len(leads) - 1, -score)), float(stdtr(len(leads) - 1, score))

    def _setting(self, own: Cell, rivals: list[Cell], comparisons: int) -> _Setting:
        met = self._met(own, [cell.value for cell in (own, *rivals)])
        chances = [self._chances(own, rival) for rival in rivals] or [self._chances(own, None)]
        return _Setting(
            met=met,
            supported=met if self.metric.endswith("_p") else max(lead for lead, _ in chances) < SUPPORT_LEVEL,
            contradicted=min(deficit for _, deficit in chances) < CONTRADICTION_LEVEL / comparisons,
            published=self._shown(own, rivals),
        )

    def _outcome(self, settings: list[_Setting], drawn: bool) -> str:
        count = len(settings)
        met, supported, contradicted = _totals(settings)
        needed = count - sum(setting.published is False for setting in settings)
        needed = max(1, min(needed, count // 2 + 1) if self.most else needed)
        # With nothing drawn at random, matching the paper's own table is the evidence that the paper gave.
        matched = not drawn and any(setting.published for setting in settings)
        clear = supported > needed / 2
        if met >= needed and (clear or matched):
            return HOLDS
        if met > count / 2:
            return IN_PART if clear else TOO_CLOSE
        return FAILS if contradicted > count - needed else TOO_CLOSE

    def judge(self, cells: Sequence[Cell], open_methods: Sequence[str] = ()) -> Judgement:
        """`open_methods` are those whose settings the paper leaves to our reading."""
        groups = self._groups(cells)
        if not groups or any(own.data == "stand-in" for own, _ in groups):
            reason = "stand-in data" if groups else "no setting was run"
            return Judgement(claim=self.text, outcome=NOT_JUDGED, evidence=reason, exhibit=self.exhibits[0])
        comparisons = sum(len(rivals) or 1 for _, rivals in groups)
        settings = [self._setting(own, rivals, comparisons) for own, rivals in groups]
        first = groups[0][0]
        involved = {cell.method for own, rivals in groups for cell in (own, *rivals)}
        met, supported, contradicted = _totals(settings)
        printed = [setting.published for setting in settings if setting.published is not None]
        published = [f"published {sum(printed)} of {len(printed)}"] if printed else []
        ours = f"met in {met} of {plural(len(settings), 'setting')}, clearly in {supported}"
        notes = [f"{ours}, clearly not in {contradicted}", *published]
        if first.terms is not None and len(first.terms) < FEWEST_TASKS:
            notes.append(f"{plural(len(first.terms), 'forecast' if first.serial else 'draw')}, too few to test")
        if first.data == "rebuilt":
            notes.append("rests on rebuilt data")
        if read := [name for name in open_methods if name in involved]:
            notes.append(f"rests on our reading of {', '.join(read)}")
        outcome = self._outcome(settings, drawn=first.paper_count > 0)
        count = "; ".join([f"{met} of {len(settings)}", *published])
        evidence = "; ".join(notes)
        return Judgement(claim=self.text, outcome=outcome, evidence=evidence, exhibit=self.exhibits[0], count=count)


def _totals(settings: list[_Setting]) -> tuple[int, int, int]:
    return sum(s.met for s in settings), sum(s.supported for s in settings), sum(s.contradicted for s in settings)
