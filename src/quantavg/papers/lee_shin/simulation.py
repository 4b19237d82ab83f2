"""Lee and Shin (2023), section 4. A design that several tables show is run once."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from quantavg.arrays import Floats
from quantavg.evaluation.catalogue import CSA, JMA, L1QR, L2QR, with_options
from quantavg.evaluation.designs import Design
from quantavg.evaluation.method import Method
from quantavg.evaluation.scores import Result
from quantavg.evaluation.study import Context, Outcome, Study
from quantavg.papers.common.monte_carlo import TENTHS, simulated
from quantavg.papers.lee_shin import claims, findings, readings
from quantavg.papers.lee_shin.empirical import FOREST, RIVALS_GAP
from quantavg.papers.lee_shin.paper import PAPER
from quantavg.papers.lee_shin.processes import correctly_specified, misspecified
from quantavg.results.cells import Cell, DesignLabel
from quantavg.results.exhibits import CellTable, Chart
from quantavg.stats.standard_errors import Estimate, mean, standard_deviation

REPLICATIONS = 1000
SIGNALS = {"decreasing": "table_5", "constant": "table_6", "sparse": "table_7"}
SHAPES = ((50, 5), (50, 15), (150, 10), (150, 20))  # n and K under correct specification; no claim rests on them
ROUNDING = 1e-8  # of a loss; ridge fits carry the most


def _table_rows(context: Context) -> Iterator[tuple[str, float, float, float]]:
    """The table, R², ρ and τ of each row of Tables 1 to 4."""
    yield from (("table_1", r2, 0.9, 0.5) for r2 in context.grid(*TENTHS))
    yield from (("table_2", r2, 0.9, 0.1) for r2 in context.grid(*TENTHS))
    yield from (("table_3", 0.5, 0.9, quantile) for quantile in context.grid(*TENTHS))
    yield from (("table_4", 0.5, rho, 0.5) for rho in context.grid(0.0, *TENTHS))


def _methods(n: int) -> tuple[Method, ...]:
    return (with_options(CSA, cv=10 if n == 150 else None), JMA, L1QR, FOREST, L2QR)


def _designs(context: Context) -> Iterator[Design]:
    quantiles = defaultdict(set)
    for _, r2, rho, quantile in _table_rows(context):
        quantiles[r2, rho].add(quantile)
    for n, ((r2, rho), levels) in product((50, 150), quantiles.items()):
        yield simulated(
            context,
            misspecified,
            parameters={"n": n, "r2": r2, "rho": rho},
            quantiles=tuple(sorted(levels)),
            methods=_methods(n),
            paper_count=REPLICATIONS,
        )
    for signal, (n, K) in product(SIGNALS, SHAPES[:1] if context.settings.few_designs else SHAPES):
        yield simulated(
            context,
            correctly_specified,
            parameters={"n": n, "K": K, "signal": signal},
            quantiles=(0.5,),
            methods=_methods(n),
            paper_count=REPLICATIONS,
        )


def _share_won(loss: Floats, rival: Floats) -> Estimate:
    """A tie is no win. Two methods can settle on the same fit, and then differ by rounding alone."""
    return mean(1.0 * (loss < rival * (1 - ROUNDING)))


def _comparison(results: dict[str, Result], exhibit: str, label: DesignLabel) -> Iterator[Cell]:
    for method, result in results.items():
        loss = result["loss"]
        best_rival = np.min([other["loss"] for other in results.values() if other is not result], axis=0)
        yield result.cell(exhibit, "fpe", mean(loss), design=label)
        yield result.cell(exhibit, "fpe_sd", standard_deviation(loss), design=label)
        yield result.cell(exhibit, "winning_ratio", _share_won(loss, best_rival), design=label)
        if method != "CSA":
            yield result.cell(exhibit, "loss_to_csa", _share_won(results["CSA"]["loss"], loss), design=label)


def _cells(outcome: Outcome) -> Iterator[Cell]:
    designs = {tuple(design.label.values()): design for design in outcome.of("misspecified")}
    firsts: dict[tuple[float, ...], str] = {}
    for (exhibit, r2, rho, quantile), n in product(_table_rows(outcome.context), (50, 150)):
        design = designs[n, r2, rho]
        repeat = firsts.setdefault((n, r2, rho, quantile), exhibit) != exhibit
        for cell in _comparison(outcome.scores.at(design, quantile), exhibit, dict(design.label)):
            yield replace(cell, repeat=repeat)
    for design in outcome.of("correctly_specified"):
        label = dict(design.label)
        yield from _comparison(outcome.scores.at(design, 0.5), SIGNALS[label.pop("signal")], label)


_REPEATED_ROW = "At n = 150, the printed figures marked † repeat those for ρ = 0.9. They are judged as printed."
_blocks = partial(CellTable, brackets={"fpe": "fpe_sd"})
_table = partial(_blocks, panels=("metric",), columns=("n", "method"), parts=("misspecified",))
_signal = partial(_blocks, panels=("n", "metric"), rows=("K",), parts=("correctly_specified",))
_chart = partial(Chart, metric="fpe", against="CSA", parts=("misspecified",))
STUDIES = (
    Study(
        name="lee_shin_simulation",
        paper=PAPER,
        title="Simulations",
        described=(
            "Tables 1 to 4: y is linear in 1,000 normal regressors with coefficients 1/j, of which the first few are "
            "observed.",
            "Tables 5 to 7: all K regressors are observed, and their coefficients fall, are equal, or are mostly zero.",
            "Unless a table says otherwise, the regressors' correlation (also called ρ) is 0.9, the signal's strength "
            "R² is 0.5, and τ is 0.5. The sample's size is n.",
            "FPE, the final prediction error, is the mean check loss on new rows. The winning ratio is the share of "
            "draws in which a method is best, and the loss to CSA the share in which CSA beats it.",
        ),
        list_designs=_designs,
        cells=_cells,
        exhibits=(
            _chart("figure_1", "Prediction errors over R²", x="r2", drawn_from=("table_1", "table_2")),
            _chart("figure_2", "Prediction errors over quantiles", x="quantile", down="r2", drawn_from=("table_3",)),
            _chart("figure_3", "Prediction errors over the regressors' correlation", x="rho", drawn_from=("table_4",)),
            _table("table_1", "Results over R² at τ = 0.5", rows=("r2",)),
            _table("table_2", "Results over R² at τ = 0.1", rows=("r2",)),
            _table("table_3", "Results over quantiles", rows=("quantile",)),
            _table(
                "table_4",
                "Results over the regressors' correlation",
                rows=("rho",),
                note=_REPEATED_ROW,
                daggers={
                    "n": (150,),
                    "rho": (0.5,),
                    "method": ("CSA", "JMA", "L1QR"),
                    "metric": ("fpe", "loss_to_csa"),
                },
            ),
            *(_signal(key, f"Correct specification: {signal} signal") for signal, key in SIGNALS.items()),
        ),
        parts=(findings.SIMULATION,),
        claims=claims.SIMULATION,
        gap=RIVALS_GAP,
        readings=readings.SIMULATION,
        account=readings.SIMULATION_ACCOUNT,
    ),
)
