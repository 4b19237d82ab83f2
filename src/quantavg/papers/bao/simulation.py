"""Bao, Cai, Sun and Wang, section 5 and appendix B."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import cast

from quantavg.evaluation.catalogue import with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.protocols import Replications
from quantavg.evaluation.readings import replacing
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.bao import claims, findings, readings
from quantavg.papers.bao.empirical import RIVALS
from quantavg.papers.bao.paper import PAPER
from quantavg.papers.bao.processes import dgp_1, dgp_1_independent, dgp_2
from quantavg.papers.common.monte_carlo import ERRORS, TENTHS, relative_cells, simulated, with_candidate_loss
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, Chart
from quantavg.stats.standard_errors import mean, ratio_terms, relative_to_best_candidate

METHODS = with_candidate_loss(RIVALS, "SAIC", "least_candidate_loss")
FIGURES = {  # the homoskedastic one, the heteroskedastic one, and their subject
    "dgp_1": ("figure_1", "figure_2", "DGP 1"),
    "dgp_2": ("figure_3", "figure_4", "DGP 2"),
    "dgp_1_independent": ("figure_b1", "figure_b2", "DGP 1 with independent regressors"),
}


def _designs(context: Context) -> Iterator[Design]:
    r2s = sorted({*context.grid(*TENTHS), 0.5})
    for process, errors, n, r2 in product((dgp_1, dgp_2, dgp_1_independent), ERRORS, context.grid(50, 100, 150), r2s):
        quantiles = (0.05, 0.95) if process is dgp_1_independent else (0.05, 0.5, 0.95)
        methods = tuple(with_options(method, fit_intercept=process is not dgp_2) for method in METHODS)
        design = simulated(
            context,
            process,
            parameters={"n": n, "r2": r2, "heteroskedastic": errors},
            quantiles=quantiles,
            methods=methods,
            paper_count=1000,
        )
        if readings.is_quoted(design):
            count = max(context.settings.count, context.settings.published_count)
            design = replace(design, protocol=replace(cast(Replications, design.protocol), count=count))
            design = replacing("QMA", lambda qma: replace(qma, measures=("grid_loss",)))(design)
        yield design


def _quoted_cells(design: Design, scores: Scores) -> Iterator[Cell]:
    results = scores.at(design, 0.05)
    label = {"n": design.label["n"], "r2": design.label["r2"]}
    qma, *rivals = results.values()
    loss, candidates = qma["loss"], results["SAIC"]["candidate_loss"]
    yield qma.cell("text", "relative_fpe", relative_to_best_candidate(loss, candidates), design=label, comparable=False)
    for rival in rivals:
        gain = mean(ratio_terms(loss, rival["loss"])).scaled(-100, 100)
        yield rival.cell("text", "gain_percent", gain, design=label)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        yield from relative_cells(design, outcome.scores, FIGURES[design.part][design.label["heteroskedastic"]])
        if readings.is_quoted(design):
            yield from _quoted_cells(design, outcome.scores)


CHARTS = tuple(
    Chart(names[errors], f"Out-of-sample performance: {names[2]}, {ERRORS[errors]}", parts=(part,))
    for part, names in FIGURES.items()
    for errors in ERRORS
)
STUDIES = (
    Study(
        name="bao_simulation",
        paper=PAPER,
        title="Simulations",
        described=(
            "DGP 1: y is linear in 1,000 correlated autoregressive series with coefficients 1/j, of which the first "
            "few are observed. In the appendix's figures they are independent.",
            "DGP 2: three of nine correlated regressors matter.",
            "A DGP is a data-generating process, n the sample's size and R² the strength of the signal. "
            "Heteroskedastic errors spread with the regressors, and homoskedastic ones do not. FPE is the mean check "
            "loss on new rows, divided by that of the best single model, so lower is better.",
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            *CHARTS,
            CellTable(
                "text",
                "The figures quoted in section 5: DGP 1, n = 50, R² = 0.5, τ = 0.05",
                rows=("metric", "method"),
                columns=(),
                digits=4,
                parts=("dgp_1",),
                only={"metric": ("relative_fpe", "gain_percent")},
                note="QMA's normalised error is not compared, since the paper seems to divide by something else.",
            ),
        ),
        parts=(findings.SIMULATION,),
        claims=claims.SIMULATION,
        gap="The paper does not state QMA's penalty or grid. The printed gains imply normalised errors of all four "
        "rivals well above ours, so it seems to divide by something else, and a match in QMA's would be an accident.",
        readings=readings.SIMULATION,
        account=readings.CRITERION_TUNING,
    ),
)
