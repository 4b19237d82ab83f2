"""What the paper claims, by study."""

from functools import partial

from quantavg.papers.common.quantiles import MEDIAN
from quantavg.verdicts.claims import Claim

_error = partial(Claim, metric="mpe_out", method="PSMAQP")
_bodyfat = partial(_error, exhibits=("table_7",), source="section 4.2")
BODYFAT_MEDIAN = _bodyfat(
    "Body fat: PSMAQP has the lowest error at the median", rivals=("SMAMP", "PSMAMP", "SMAQP"), where=MEDIAN
)
BODYFAT_BEST = _bodyfat("Body fat: PSMAQP has the lowest error", rivals=BODYFAT_MEDIAN.rivals)
BODYFAT = (
    BODYFAT_MEDIAN,
    _bodyfat("Body fat: PSMAQP beats SMAQP at the quartiles", rivals=("SMAQP",), where={"quantile": (0.25, 0.75)}),
)

_simulation = partial(_error, exhibits=("table_1", "table_3"), source="section 4.1")
SIMULATION_BEST = _simulation(
    "Simulations: PSMAQP has the lowest error", exhibits=("table_1", "table_2", "table_3", "table_4")
)
SELECTION = _simulation("Simulations: PSMAQP finds the true components more often than PSMAMP", metric="CF")
SIMULATION = (
    _simulation("Simulations: PSMAQP has the lowest error under heavy tails", where={"errors": ("t3", "mixture")}),
    SELECTION,
    _simulation("Simulations: PSMAQP beats SMAQP at τ = 0.75", exhibits=("table_2", "table_4")),
)
