"""What the paper claims, by study, and the questions that we put to every study of stock returns."""

from functools import partial

from quantavg.papers.common.quantiles import MEDIAN
from quantavg.verdicts.claims import Claim

_stock = partial(Claim, exhibits=("table_3",), metric="r2", method="QMA")
STOCK_BEST = _stock("Stock returns: QMA has the highest R²", source="section 6")
BEATS_HISTORY = _stock("Stock returns: QMA mostly beats the historical quantile", alone=True, needs="most")
STOCK = (
    STOCK_BEST,
    BEATS_HISTORY,
    _stock(
        "Stock returns: QMA's violation rate is mostly nearest to τ",
        metric="violation_rate",
        needs="most",
        source="section 6",
    ),
)

MAIN_FIGURES, APPENDIX_FIGURES = ("figure_1", "figure_2", "figure_3", "figure_4"), ("figure_b1", "figure_b2")
_simulation = partial(
    Claim, exhibits=MAIN_FIGURES, metric="relative_fpe", method="QMA", needs="most", source="section 5"
)
SIMULATION_BEST = _simulation("Simulations: QMA has the lowest error", exhibits=MAIN_FIGURES + APPENDIX_FIGURES)
BEATS_JMA = _simulation("Simulations: QMA mostly beats JMA", rivals=("JMA",))
APPENDIX = _simulation(
    "Simulations: QMA mostly beats JMA with independent regressors",
    exhibits=APPENDIX_FIGURES,
    rivals=("JMA",),
    source="appendix B",
)
FIGURE_1 = _simulation("Simulations: QMA is nearly always best in Figure 1", exhibits=("figure_1",), needs="all")
FIGURE_3 = _simulation("Simulations: QMA is always best in Figure 3", exhibits=("figure_3",), needs="all")
SIMULATION = (
    FIGURE_1,
    FIGURE_3,
    _simulation("Simulations: QMA mostly has the lowest error in the tails", where={"quantile": (0.05, 0.95)}),
    _simulation("Simulations: QMA mostly has the lowest error at the median", where=MEDIAN),
    APPENDIX,
)
