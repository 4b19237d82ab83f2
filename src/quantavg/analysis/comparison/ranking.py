"""The ranking of the methods at each horizon and quantile."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from quantavg.analysis.comparison.inference import EffectiveSample, clear_winners, effective_sample
from quantavg.evaluation.backtest import Backtest
from quantavg.results.cells import Cell


@dataclass(frozen=True, kw_only=True)
class Ranking:
    """The methods at one horizon and quantile, best first, with those that clearly beat the benchmark."""

    backtest: Backtest
    methods: dict[str, dict[str, Cell]]  # best first, each with its cells by metric
    clear: list[str]  # those that clearly beat the benchmark
    effective_sample: EffectiveSample

    @property
    def leader(self) -> str:
        return next(iter(self.methods))

    def close_to(self, method: str) -> list[str]:
        """The others that may be the best: those in the 90% model confidence set, or within two standard errors."""
        close = []
        for name, cells in self.methods.items():
            if "mcs_p" in cells and math.isfinite(cells["mcs_p"].value):
                may_be_best = cells["mcs_p"].value > 0.1
            else:
                may_be_best = cells["behind_best"].value <= 2 * cells["behind_best"].std_error
            if may_be_best and name != method:
                close.append(name)
        return close


def _concerns(cell: Cell, backtest: Backtest) -> bool:
    """Whether a cell belongs to this backtest. An interval belongs to both of its quantiles."""
    ends = map(float, cell["interval"].split(" to ")) if cell.quantile is None else [cell.quantile]
    return cell["horizon"] == backtest.design.label.get("horizon") and any(
        math.isclose(q, backtest.level) for q in ends
    )


def rank_methods(backtests: Sequence[Backtest], cells: Sequence[Cell]) -> list[Ranking]:
    """Rank the methods of each backtest by their scores."""
    found = []
    for backtest in backtests:
        methods: dict[str, dict[str, Cell]] = {name: {} for name in backtest.losses}
        for cell in cells:
            if _concerns(cell, backtest):
                methods[cell.method][cell.metric] = cell
        sample = effective_sample(backtest)
        clear = clear_winners(backtest, sample, settings=len(backtests))
        found.append(Ranking(backtest=backtest, methods=methods, clear=clear, effective_sample=sample))
    return found
