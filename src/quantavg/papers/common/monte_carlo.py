"""What the simulation studies share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from quantavg.evaluation.designs import Design
from quantavg.evaluation.method import Method, Quantiles
from quantavg.evaluation.protocols import Replications, Sample
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Context
from quantavg.results.cells import Cell
from quantavg.stats.standard_errors import relative_to_best_candidate

TENTHS = tuple(k / 10 for k in range(1, 10))
ERRORS = {False: "homoskedastic", True: "heteroskedastic"}


def simulated(
    context: Context,
    process: Callable[..., Sample],
    *,
    parameters: dict[str, Any],
    quantiles: Quantiles,
    methods: tuple[Method, ...],
    paper_count: int,
    measures: tuple[str, ...] = ("loss",),
) -> Design:
    """A design whose part is the name of its process, and whose label is its parameters."""
    seed = context.seed(process.__name__, sorted(parameters.items()))
    protocol = Replications(seed=seed, process=process, count=context.settings.count, parameters=parameters)
    return Design(
        label=parameters,
        protocol=protocol,
        quantiles=quantiles,
        methods=methods,
        measures=measures,
        data="simulated",
        part=process.__name__,
        paper_count=paper_count,
    )


def with_candidate_loss(methods: tuple[Method, ...], name: str, *more: str) -> tuple[Method, ...]:
    """All methods have the same candidates, so one of them records the candidates' losses."""
    return tuple(replace(m, measures=("candidate_loss", *more)) if m.name == name else m for m in methods)


def relative_cells(design: Design, scores: Scores, exhibit: str, metric: str = "relative_fpe") -> Iterator[Cell]:
    """Each method's mean loss over that of the best single candidate."""
    label = {key: value for key, value in design.label.items() if key != "heteroskedastic"}
    for quantile in design.quantiles:
        results = scores.at(design, quantile).values()
        candidates = next(result["candidate_loss"] for result in results if "candidate_loss" in result.measures)
        for result in results:
            yield result.cell(exhibit, metric, relative_to_best_candidate(result["loss"], candidates), design=label)
