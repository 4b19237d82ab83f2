"""How an extra method fares against each of a paper's methods and the benchmark, by the rule for the papers' leads."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from quantavg.results.cells import BENCHMARK, Cell
from quantavg.verdicts.claims import Claim
from quantavg.verdicts.effects import Effect, each_effect

# The measure by which each study's tables compare methods out of sample.
HEADLINES = (
    "r2", "relative_fpe", "fpe", "mpe_out", "mee_out", "mean_squared_error", "relative_risk", "msfe", "relative_loss",
    "excess_ratio",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A method's mean lead over each rival, over all the settings of one measure on one data set."""

    method: str
    metric: str
    dataset: str  # where the study has several
    effects: tuple[Effect, ...]


def standings(cells: Sequence[Cell], extras: Collection[str], exhibits: tuple[str, ...]) -> Iterator[Standing]:
    """The standings of each of the `extras` in those exhibits. They do not meet one another."""
    cells = [cell for cell in cells if cell.exhibit in exhibits and cell.metric in HEADLINES]
    rivals = tuple(dict.fromkeys(cell.method for cell in cells if cell.method not in extras))
    for method, metric, dataset in dict.fromkeys(
        (c.method, c.metric, c["dataset"]) for c in cells if c.method in extras
    ):
        claim = Claim("", exhibits, metric, method, rivals=rivals, where={"dataset": (dataset,)})
        leads = claim.lead_terms(cells)
        if metric == "r2":  # which is the lead over the benchmark
            leads[BENCHMARK] = replace(claim, alone=True).lead_terms(cells)[""]
        yield Standing(method=method, metric=metric, dataset=dataset or "", effects=tuple(each_effect(leads)))
