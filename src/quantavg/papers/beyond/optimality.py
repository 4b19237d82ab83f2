"""The papers' main theorems, illustrated: each method against the best weights in hindsight, as the sample grows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

from quantavg.evaluation.catalogue import CSA, CV, JMA, PSMAQP, QMA, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.method import Method
from quantavg.evaluation.protocols import Sample
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.beyond import processes
from quantavg.papers.beyond.hindsight import BEST, EXPECTED
from quantavg.papers.beyond.paper import PAPER
from quantavg.papers.common.monte_carlo import simulated
from quantavg.papers.gao.simulation import PANEL, SERIES
from quantavg.papers.tu.processes import example_1
from quantavg.results.cells import Cell
from quantavg.results.exhibits import Chart
from quantavg.stats.standard_errors import mean

SIZES = (50, 100, 200, 400, 800, 1600)
TRUE_LOSS = 1 / math.sqrt(2 * math.pi)  # of the true median, under standard normal errors
# Bao's Kullback-Leibler loss is the check loss, less ln τ(1 − τ), less the errors' entropy.
KULLBACK_LEIBLER = math.log(4) - math.log(2 * math.pi * math.e) / 2
COMPONENTS = 4  # of Tu's Example 1 that are not zero


class Theorem(NamedTuple):
    """A theorem, the process on which it is shown, and its method with any others beside it."""

    name: str
    process: Callable[..., Sample]
    methods: tuple[Method, ...]  # the last selects one model
    offset: float | None = 0.0  # turns a check loss into the theorem's loss; None if that is in excess of the truth's


_judged = partial(replace, measures=(BEST,))
_WITH_SELECTION = {"LsoMA": {}, "LsoCV": {"select": True}}
_CSA = with_options(CSA, cv=10, max_subsets=20)
_SCREENED = replace(with_options(QMA, screening="threshold"), name="Screened QMA")
THEOREMS = {
    "lu_su": Theorem("Lu and Su's Theorem 3.3", processes.lu_su_process, (_judged(JMA), CV)),
    "lee_shin": Theorem("Lee and Shin's Theorem 4", processes.lee_shin_process, (_judged(_CSA), CV)),
    "bao": Theorem("Bao's Theorems 1 and 4", processes.bao_process, (_judged(QMA), _SCREENED, CV), KULLBACK_LEIBLER),
    "gao_panel": Theorem("Gao's Theorem 2.1", processes.gao_panel, (_judged(PANEL, variants=_WITH_SELECTION),), None),
    "gao_series": Theorem(
        "Gao's Theorem 3.1", processes.gao_series, (_judged(SERIES, variants=_WITH_SELECTION),), None
    ),
}


def _designs(context: Context) -> Iterator[Design]:
    settings, draws = context.settings, partial(simulated, context, paper_count=0)
    sizes = SIZES[:2] if settings.thin_grids else SIZES[:4] if settings.few_designs else SIZES
    for (key, theorem), n in product(THEOREMS.items(), sizes):
        quantiles = (None if theorem.offset is None else 0.5,)
        design = draws(theorem.process, parameters={"n": n}, quantiles=quantiles, methods=theorem.methods)
        yield replace(design, label={"theorem": key, "n": n}, part="", measures=(EXPECTED,))
    for n in sizes:
        design = draws(example_1, parameters={"n": n, "errors": "normal"}, quantiles=(0.5,), methods=(PSMAQP,))
        yield replace(design, label={"theorem": "tu", "n": n}, part="", measures=("weights_",))


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        results = list(outcome.scores.each(design))
        if (theorem := THEOREMS.get(design.label["theorem"])) is None:
            zero = results[0]["weights_"] == 0
            exact = zero[:, COMPONENTS:].all(axis=1) & ~zero[:, :COMPONENTS].any(axis=1)
            yield results[0].cell("theorems", "share_exact", mean(1.0 * exact))
            continue
        best, truth = results[0][BEST], 0.0 if theorem.offset is None else TRUE_LOSS
        for result in results:
            if (offset := theorem.offset) is not None:
                yield result.cell("theorems", "theorem_ratio", mean((result[EXPECTED] + offset) / (best + offset)))
            yield result.cell("theorems", "excess_ratio", mean((result[EXPECTED] - truth) / (best - truth)))


def _course(cells: Sequence[Cell], form: str) -> str:
    """How a statistic moves from the smallest sample to the largest. A move within two standard errors is noise."""
    first, last = cells[0], cells[-1]
    clear = abs(last.value - first.value) > 2 * math.hypot(first.std_error, last.std_error)
    verb = "falls" if last.value < first.value else "rises"
    return f"{verb} from {first.value:{form}} to {last.value:{form}}" + " (within noise)" * (not clear)


def _conclusions(cells: Sequence[Cell]) -> Iterator[str]:
    def of(key: str, method: str, metric: str = "excess_ratio") -> list[Cell]:
        return [cell for cell in cells if (cell["theorem"], cell.method, cell.metric) == (key, method, metric)]

    yield f"Here the sample grows from {cells[0]['n']} to {cells[-1]['n']:,}."
    for key, theorem in THEOREMS.items():
        method, *_, selection = (label for method in theorem.methods for label in method.labels)
        text = _course(of(key, method), ".2f")
        if theorem.offset is not None:
            text = f"{_course(of(key, method, 'theorem_ratio'), '.3f')}, and that of excess losses {text}"
        if theorem.offset is None and (last := of(key, method)[-1]).value - 2 * last.std_error > 1.1:
            text += ", which is still well above one"
        beside = (
            f"Selecting one model by cross-validation ends with an excess ratio of {of(key, selection)[-1].value:.2f}."
        )
        yield f"{theorem.name}: {method}'s ratio {text}. {beside}"
    share = _course(of("tu", "PSMAQP", "share_exact"), ".0%")
    yield f"Tu's Theorem 2: the share of draws in which PSMAQP finds exactly the true components {share}."


NOTE = (
    "Each ratio is a method's expected loss over that of its best weights, or subset size, in hindsight. The errors' "
    "noise is in both losses and flatters it, so the second row counts only the loss in excess of the true median's, "
    "as Gao's theorems do themselves. CV and LsoCV select one model, and are divided by the same best loss. The "
    "processes are each paper's first, with normal errors and at the median. CSA draws 20 subsets of a size, and uses "
    "ten folds. Expected losses are in closed form, over the training rows (Bao, Gao) or over 4,000 new ones, with the "
    "best weights found on 4,000 others. In Gao's processes the largest candidate has all the true regressors, so the "
    "best loss is itself small. A simulation illustrates a theorem, and proves nothing."
)
_TITLES = {key: theorem.name for key, theorem in THEOREMS.items()} | {"tu": "Tu's Theorem 2"}
_PANELS = [(key, metric) for metric in ("theorem_ratio", "excess_ratio") for key in ("lu_su", "lee_shin", "bao")]
_PANELS += [("gao_panel", "excess_ratio"), ("gao_series", "excess_ratio"), ("tu", "share_exact")]
STUDY = Study(
    name="optimality",
    paper=PAPER,
    title="The theorems, as the sample grows",
    described=(
        "Four of the papers prove that, as the sample grows, their method's expected loss over that of the best "
        "weights or subset size in hindsight tends to one. Bao's loss is Kullback and Leibler's, which here is the "
        "check loss plus a constant, and Bao's Theorem 4 repeats Theorem 1 after screening the models. Tu proves that "
        "the penalty finds the curves whose best weight is zero.",
    ),
    list_designs=_designs,
    cells=_cells,
    conclusions=_conclusions,
    exhibits=(
        Chart(
            "theorems",
            "Each method against the best in hindsight",
            note=NOTE,
            x="n",
            panels=tuple((_TITLES[key], metric, {"theorem": (key,)}) for key, metric in _PANELS),
        ),
    ),
)
