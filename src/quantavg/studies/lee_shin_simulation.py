"""Lee and Shin (2023), section 4. A design that several tables show is run once."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from quantavg.evaluation.fitting import Design, Method
from quantavg.evaluation.scores import Scores, mean, standard_deviation
from quantavg.report.cells import Cell
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Chart, Table
from quantavg.simulation.lee_shin import correctly_specified, misspecified
from quantavg.studies.catalogue import BAG, CSA, JMA, L1QR, L2QR, with_options
from quantavg.studies.lee_shin import PAPER, RIVALS_GAP
from quantavg.studies.monte_carlo import TENTHS, simulated
from quantavg.studies.study import Context, Outcome, Study, cell

REPLICATIONS = 1000
SIGNALS = {"decreasing": "table_5", "constant": "table_6", "sparse": "table_7"}


def _table_rows(context: Context) -> Iterator[tuple[str, float, float, float]]:
    """The table, R², ρ and τ of each row of Tables 1 to 4."""
    yield from (("table_1", r2, 0.9, 0.5) for r2 in context.grid(*TENTHS))
    yield from (("table_2", r2, 0.9, 0.1) for r2 in context.grid(*TENTHS))
    yield from (("table_3", 0.5, 0.9, quantile) for quantile in context.grid(*TENTHS))
    yield from (("table_4", 0.5, rho, 0.5) for rho in context.grid(0.0, *TENTHS))


def _methods(n: int) -> tuple[Method, ...]:
    return (with_options(CSA, cv=10 if n == 150 else None), JMA, L1QR, BAG, L2QR)


def _designs(context: Context) -> Iterator[Design]:
    quantiles = defaultdict(set)
    for _, r2, rho, quantile in _table_rows(context):
        quantiles[r2, rho].add(quantile)
    for n, ((r2, rho), levels) in product((50, 150), quantiles.items()):
        yield simulated(
            context, misspecified, {"n": n, "r2": r2, "rho": rho}, tuple(sorted(levels)), _methods(n), REPLICATIONS
        )
    for signal, (n, K) in product(SIGNALS, ((50, 5), (50, 15), (150, 10), (150, 20))):
        yield simulated(
            context, correctly_specified, {"n": n, "K": K, "signal": signal}, (0.5,), _methods(n), REPLICATIONS
        )


def _comparison(design: Design, scores: Scores, exhibit: str, quantile: float, label: dict[str, Any]) -> Iterator[Cell]:
    losses = {method: measures["loss"] for method, measures in scores.at(design, quantile).items()}
    for method, loss in losses.items():
        best_rival = np.min([other for name, other in losses.items() if name != method], axis=0)
        metrics = {
            "fpe": mean(loss),
            "fpe_sd": standard_deviation(loss),
            "winning_ratio": mean(1.0 * (loss < best_rival)),
        }
        if method != "CSA":
            metrics["loss_to_csa"] = mean(1.0 * (losses["CSA"] < loss))
        for metric, estimate in metrics.items():
            yield cell(design, exhibit, quantile, method, metric, estimate, label)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    designs = {tuple(design.label.values()): design for design in outcome.of("misspecified")}
    for (exhibit, r2, rho, quantile), n in product(_table_rows(outcome.context), (50, 150)):
        design = designs[n, r2, rho]
        yield from _comparison(design, outcome.scores, exhibit, quantile, dict(design.label))
    for design in outcome.of("correctly_specified"):
        label = dict(design.label)
        yield from _comparison(design, outcome.scores, SIGNALS[label.pop("signal")], 0.5, label)


def _table(key: str, title: str, row: str) -> Table:
    return Table(
        key, title, rows=(row,), columns=("n", "method"), panels=("metric",), gap=RIVALS_GAP, parts=("misspecified",)
    )


def _chart(key: str, title: str, x: str, down: str, *tables: str) -> Chart:
    return Chart(key, title, x=x, down=down, metric="fpe", drawn_from=tables, parts=("misspecified",))


STUDIES = (
    Study(
        "lee_shin_simulation",
        PAPER,
        "Simulations",
        (),
        _designs,
        _cells,
        (
            _chart("figure_1", "Prediction errors over R²", "r2", "quantile", "table_1", "table_2"),
            _chart("figure_2", "Prediction errors over quantiles", "quantile", "r2", "table_3"),
            _chart("figure_3", "Prediction errors over the regressors' correlation", "rho", "quantile", "table_4"),
            _table("table_1", "Results over R² at τ = 0.5", "r2"),
            _table("table_2", "Results over R² at τ = 0.1", "r2"),
            _table("table_3", "Results over quantiles", "quantile"),
            _table("table_4", "Results over the regressors' correlation", "rho"),
            *(
                Table(
                    key,
                    f"Correct specification: {signal} signal",
                    rows=("n", "K"),
                    panels=("metric",),
                    gap=RIVALS_GAP,
                    parts=("correctly_specified",),
                )
                for signal, key in SIGNALS.items()
            ),
        ),
        (
            Claim(
                "Simulations: CSA has the lowest error at every R² and quantile",
                ("table_1", "table_2", "table_3"),
                "fpe",
                "CSA",
            ),
            Claim(
                "Simulations: CSA beats JMA whenever regressors are correlated",
                ("table_4",),
                "fpe",
                "CSA",
                rivals=("JMA",),
                where={"rho": tuple(map(str, TENTHS))},
            ),
        ),
    ),
)
