"""Lu and Su (2015), section 4 and appendix E."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

from quantavg.evaluation.catalogue import AIC, BIC, CV, JMA, QRIC, SAIC, SBIC, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.scores import Scores
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common.monte_carlo import ERRORS, TENTHS, relative_cells, simulated, with_candidate_loss
from quantavg.papers.lu_su import claims, findings
from quantavg.papers.lu_su.paper import PAPER
from quantavg.papers.lu_su.processes import dgp_1, dgp_2, dgp_3, dgp_4
from quantavg.results.cells import Cell
from quantavg.results.exhibits import Chart
from quantavg.stats.standard_errors import mean, median_terms, ratio_terms

METHODS = with_candidate_loss((JMA, SAIC, SBIC, QRIC, CV, AIC, BIC), "SAIC")
AVERAGES = ("JMA", "SAIC", "SBIC", "QRIC")  # the paper draws only these


def _figure(dgp: object, heteroskedastic: bool) -> str:
    return f"figure_{'' if heteroskedastic else 's'}{dgp}"


def _designs(context: Context) -> Iterator[Design]:
    for process, errors, n, r2 in product(
        (dgp_1, dgp_2, dgp_3, dgp_4), ERRORS, context.grid(50, 100, 150), context.grid(*TENTHS)
    ):
        methods = tuple(with_options(method, fit_intercept=process is not dgp_2) for method in METHODS)
        yield simulated(
            context,
            process,
            parameters={"n": n, "r2": r2, "heteroskedastic": errors},
            quantiles=(0.5, 0.05),
            methods=methods,
            paper_count=200,
        )


def _median_cells(design: Design, scores: Scores, exhibit: str) -> Iterator[Cell]:
    """Each method's median loss over that of the candidate with the smallest."""
    label = {"n": design.label["n"], "r2": design.label["r2"]}
    for result in scores.each(design):
        candidates = scores.at(design, result.quantile)["SAIC"]["candidate_loss"]
        best = median_terms(candidates[:, np.median(candidates, axis=0).argmin()])
        yield result.cell(
            exhibit, "relative_median_fpe", mean(ratio_terms(median_terms(result["loss"]), best)), design=label
        )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        figure = _figure(design.part[-1], design.label["heteroskedastic"])
        yield from relative_cells(design, outcome.scores, figure)
        if design.part == "dgp_2":
            yield from _median_cells(design, outcome.scores, f"{figure}_median")


def _charts() -> Iterator[Chart]:
    for errors, dgp in product((True, False), (1, 2, 3, 4)):
        title = f"Out-of-sample performance: DGP {dgp}, {ERRORS[errors]}"
        yield Chart(_figure(dgp, errors), title, methods=AVERAGES, parts=(f"dgp_{dgp}",))
    note = "Not in the paper. The losses of DGP 2 are heavy-tailed, so one replication can make most of a mean."
    medians = partial(Chart, note=note, metric="relative_median_fpe", methods=AVERAGES, extra=True, parts=("dgp_2",))
    yield medians("figure_2_median", "DGP 2, heteroskedastic", number="Figure 2, medians")
    yield medians("figure_s2_median", "DGP 2, homoskedastic", number="Figure S2, medians")


STUDIES = (
    Study(
        name="lu_su_simulation",
        paper=PAPER,
        title="Simulations",
        described=(
            "DGP 1: y is linear in 1,000 normal regressors with coefficients 1/j, of which the first few are observed.",
            "DGP 2: y is a logistic curve of one skewed regressor, and the models are polynomials in it.",
            "DGP 3: y is linear in 30 χ² regressors, of which 20 are observed, and its errors are skewed.",
            "DGP 4: each regressor enters through the normal distribution function, while the models are linear.",
            "In each, n is the sample's size and R² the strength of the signal. Heteroskedastic errors spread with "
            "the regressors, and homoskedastic ones do not. The FPE is divided by that of the best single model.",
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=tuple(_charts()),
        parts=(findings.SIMULATION,),
        claims=claims.SIMULATION,
    ),
)
