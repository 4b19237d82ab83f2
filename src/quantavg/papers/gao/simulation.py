"""Gao, Zhang, Wang and Zou (2016), section 4."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from quantavg.evaluation.catalogue import with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common.monte_carlo import TENTHS, relative_cells, simulated
from quantavg.papers.gao import claims, findings, readings
from quantavg.papers.gao.empirical import FAMILY, SERIES_FAMILY
from quantavg.papers.gao.paper import PAPER
from quantavg.papers.gao.processes import longitudinal, time_series
from quantavg.results.cells import Cell
from quantavg.results.exhibits import Chart
from quantavg.stats.standard_errors import mean

REPLICATIONS = 2000
NESTED = [[1], [1, 2], [1, 2, 3]]
PANEL = replace(
    with_options(FAMILY, candidates=NESTED, smooth=[0], covariance="ar1"),
    measures=("candidate_loss",),
    variants={**FAMILY.variants, "JMA-W": {"criterion": "jackknife_weighted"}},
)
SERIES = with_options(SERIES_FAMILY, candidates=NESTED, smooth=[0], lag_orders=[2, 3, 4])
AVERAGES = ("LsoMA", "JMA", "S-AIC", "S-BIC")


def _designs(context: Context) -> Iterator[Design]:
    for rho, n, r2 in product(context.grid(0.0, 0.5, 0.8), context.grid(30, 50, 100), context.grid(*TENTHS)):
        yield simulated(
            context,
            longitudinal,
            parameters={"n": n, "rho": rho, "r2": r2},
            quantiles=(None,),
            methods=(PANEL,),
            paper_count=REPLICATIONS,
        )
    for strength, T, phi in product((0, *context.grid(1, 3, 5)), context.grid(30, 50, 100), context.grid(*TENTHS)):
        yield simulated(
            context,
            time_series,
            parameters={"T": T, "rho_root_T": strength, "phi": phi},
            quantiles=(None,),
            methods=(SERIES,),
            paper_count=REPLICATIONS,
        )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.of("longitudinal"):
        yield from relative_cells(design, outcome.scores, "figure_1", "relative_risk")
    for result in outcome.scores.each(*outcome.of("time_series")):
        yield result.cell("figure_3" if result.design.label["rho_root_T"] else "figure_2", "msfe", mean(result["loss"]))


_over_phi = partial(Chart, x="phi", down="rho_root_T", across="T", metric="msfe")
_series = partial(_over_phi, methods=AVERAGES, against="LsoMA", parts=("time_series",))
STUDIES = (
    Study(
        name="gao_simulation",
        paper=PAPER,
        title="Simulations",
        described=(
            "Panels: n subjects are seen five times each, with errors of autocorrelation ρ and unequal variances. y "
            "is a curve in one regressor and linear in three, and R² is the signal's strength. A method's error is "
            "the squared distance of its fit from the true mean.",
            "Time series: T periods of a series that is a curve in its first lag and linear in three more, with "
            "coefficients that alternate in sign and fall by φ. The errors' autocorrelation ρ shrinks with T, so the "
            "panels give ρ√T. A method is scored by its squared error in forecasting the next period.",
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            Chart(
                "figure_1",
                "Longitudinal data",
                note="JMA-W is not in the paper. It gives JMA's weights to the fits under LsoMA's working covariance, "
                "and so shows how much of LsoMA's gain comes from that covariance.",
                down="rho",
                metric="relative_risk",
                methods=(*AVERAGES, "JMA-W"),
                against="LsoMA",
                parts=("longitudinal",),
            ),
            _series("figure_2", "Time series with independent errors"),
            _series("figure_3", "Time series with weakly correlated errors"),
        ),
        parts=(findings.PANELS, findings.TIME_SERIES),
        claims=claims.SIMULATION,
        readings=(readings.DIFFERENCE_SPLINES,),
    ),
)
