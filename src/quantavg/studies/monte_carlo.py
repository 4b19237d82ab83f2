"""What the simulation studies share."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from quantavg.evaluation.fitting import Design, Method, Quantiles
from quantavg.evaluation.protocols import Replications, Sample
from quantavg.evaluation.scores import Scores, relative_to_best_candidate
from quantavg.report.cells import Cell
from quantavg.studies.study import Context, cell

TENTHS = tuple(k / 10 for k in range(1, 10))
ERRORS = {False: "homoskedastic", True: "heteroskedastic"}


def simulated(
    context: Context,
    process: Callable[..., Sample],
    parameters: dict[str, Any],
    quantiles: Quantiles,
    methods: tuple[Method, ...],
    paper_count: int,
    measures: tuple[str, ...] = ("loss",),
) -> Design:
    """A design whose part is the name of its process, and whose label is its parameters."""
    seed = context.seed(process.__name__, sorted(parameters.items()))
    protocol = Replications(seed, process, context.settings["count"], parameters)
    return Design(parameters, protocol, quantiles, methods, measures, "simulated", process.__name__, paper_count)


def with_candidate_loss(methods: tuple[Method, ...], name: str) -> tuple[Method, ...]:
    """All methods have the same candidates, so one of them records the candidates' losses."""
    return tuple(replace(m, measures=("candidate_loss",)) if m.name == name else m for m in methods)


def relative_cells(design: Design, scores: Scores, exhibit: str, metric: str = "relative_fpe") -> Iterator[Cell]:
    """Each method's mean loss over that of the best single candidate."""
    label = {key: value for key, value in design.label.items() if key != "heteroskedastic"}
    for quantile in design.quantiles:
        methods = scores.at(design, quantile)
        candidates = next(m["candidate_loss"] for m in methods.values() if "candidate_loss" in m)
        for method, measures in methods.items():
            yield cell(
                design,
                exhibit,
                quantile,
                method,
                metric,
                relative_to_best_candidate(measures["loss"], candidates),
                label,
            )
