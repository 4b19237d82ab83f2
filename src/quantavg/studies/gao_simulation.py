"""Gao, Zhang, Wang and Zou (2016), section 4."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from quantavg.evaluation.fitting import Design
from quantavg.evaluation.scores import mean
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Chart
from quantavg.simulation.gao import longitudinal, time_series
from quantavg.studies.catalogue import with_options
from quantavg.studies.gao import FAMILY, PAPER, SERIES_FAMILY
from quantavg.studies.monte_carlo import TENTHS, relative_cells, simulated
from quantavg.studies.study import Context, Outcome, Study, cell

REPLICATIONS = 2000
NESTED = [[1], [1, 2], [1, 2, 3]]
PANEL = replace(with_options(FAMILY, candidates=NESTED, smooth=[0], covariance="ar1"), measures=("candidate_loss",))
SERIES = with_options(SERIES_FAMILY, candidates=NESTED, smooth=[0], lag_orders=[2, 3, 4])
AVERAGES = ("LsoMA", "JMA", "S-AIC", "S-BIC")


def _designs(context: Context) -> Iterator[Design]:
    for rho, n, r2 in product(context.grid(0.0, 0.5, 0.8), context.grid(30, 50, 100), context.grid(*TENTHS)):
        yield simulated(context, longitudinal, {"n": n, "rho": rho, "r2": r2}, (None,), (PANEL,), REPLICATIONS)
    for strength, T, phi in product((0, *context.grid(1, 3, 5)), context.grid(30, 50, 100), context.grid(*TENTHS)):
        yield simulated(
            context, time_series, {"T": T, "rho_root_T": strength, "phi": phi}, (None,), (SERIES,), REPLICATIONS
        )


def _cells(outcome: Outcome) -> Iterator[Cell]:
    for design in outcome.of("longitudinal"):
        yield from relative_cells(design, outcome.scores, "figure_1", "relative_risk")
    for design in outcome.of("time_series"):
        for _, method, measures in outcome.scores.each(design):
            yield cell(
                design,
                "figure_3" if design.label["rho_root_T"] else "figure_2",
                None,
                method,
                "msfe",
                mean(measures["loss"]),
            )


_NOTE = "As in the paper, only the averages are drawn; the CSV also has the three selection methods."
STUDIES = (
    Study(
        "gao_simulation",
        PAPER,
        "Simulations",
        (),
        _designs,
        _cells,
        (
            Chart(
                "figure_1",
                "Longitudinal data",
                _NOTE,
                down="rho",
                metric="relative_risk",
                methods=AVERAGES,
                parts=("longitudinal",),
            ),
            *(
                Chart(
                    key,
                    f"Time series with {errors} errors",
                    _NOTE,
                    x="phi",
                    down="rho_root_T",
                    across="T",
                    metric="msfe",
                    methods=AVERAGES,
                    parts=("time_series",),
                )
                for key, errors in (("figure_2", "independent"), ("figure_3", "weakly correlated"))
            ),
        ),
        (
            Claim(
                "Panels: LsoMA beats JMA when errors are correlated",
                ("figure_1",),
                "relative_risk",
                "LsoMA",
                rivals=("JMA",),
                where={"rho": ("0.5", "0.8")},
            ),
            Claim(
                "Panels: LsoMA beats S-AIC and S-BIC in most designs",
                ("figure_1",),
                "relative_risk",
                "LsoMA",
                rivals=("S-AIC", "S-BIC"),
                most=True,
            ),
            Claim(
                "Time series: LsoMA is the best average in most designs",
                ("figure_2", "figure_3"),
                "msfe",
                "LsoMA",
                rivals=AVERAGES,
                most=True,
            ),
        ),
    ),
)
