"""Lu and Su (2015), section 4 and appendix E."""

from collections.abc import Iterator
from itertools import product

from quantavg.evaluation.fitting import Design
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Chart
from quantavg.simulation.lu_su import dgp_1, dgp_2, dgp_3, dgp_4
from quantavg.studies.catalogue import JMA, QRIC, SAIC, SBIC, with_options
from quantavg.studies.lu_su import PAPER
from quantavg.studies.monte_carlo import ERRORS, TENTHS, relative_cells, simulated, with_candidate_loss
from quantavg.studies.study import Context, Outcome, Study

METHODS = with_candidate_loss((JMA, SAIC, SBIC, QRIC), "SAIC")


def _figure(dgp: object, heteroskedastic: bool) -> str:
    return f"figure_{'' if heteroskedastic else 's'}{dgp}"


def _designs(context: Context) -> Iterator[Design]:
    for process, errors, n, r2 in product(
        (dgp_1, dgp_2, dgp_3, dgp_4), ERRORS, context.grid(50, 100, 150), context.grid(*TENTHS)
    ):
        methods = tuple(with_options(method, fit_intercept=process is not dgp_2) for method in METHODS)
        yield simulated(context, process, {"n": n, "r2": r2, "heteroskedastic": errors}, (0.5, 0.05), methods, 200)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.designs:
        yield from relative_cells(design, outcome.scores, _figure(design.part[-1], design.label["heteroskedastic"]))


CHARTS = tuple(
    Chart(_figure(dgp, errors), f"Out-of-sample performance: DGP {dgp}, {ERRORS[errors]}", parts=(f"dgp_{dgp}",))
    for errors in (True, False)
    for dgp in (1, 2, 3, 4)
)
STUDIES = (
    Study(
        "lu_su_simulation",
        PAPER,
        "Simulations",
        (),
        _designs,
        _cells,
        CHARTS,
        (
            Claim(
                "Simulations: JMA dominates at τ = 0.05",
                tuple(chart.key for chart in CHARTS),
                "relative_fpe",
                "JMA",
                where={"quantile": ("0.05",)},
            ),
        ),
    ),
)
