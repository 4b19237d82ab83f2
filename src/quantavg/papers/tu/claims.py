"""What the paper claims, by study."""

from functools import partial

from quantavg.papers.common.quantiles import MEDIAN
from quantavg.sources.raw import BODY_MEASURES
from quantavg.verdicts.claims import Claim

_error = partial(Claim, metric="mpe_out", method="PSMAQP")
_bodyfat = partial(_error, exhibits=("table_7",), source="section 4.2")
BODYFAT_MEDIAN = _bodyfat(
    "Body fat: PSMAQP has the lowest error at the median", rivals=("SMAMP", "PSMAMP", "SMAQP"), where=MEDIAN
)
BODYFAT_BEST = _bodyfat("Body fat: PSMAQP has the lowest error", rivals=BODYFAT_MEDIAN.rivals)
_selection = partial(
    Claim, exhibits=("selection",), method="PSMAQP", metric="dropped", alone=True, source="section 4.2"
)
_FIVE = ("age", "neck", "abdomen", "knee", "wrist")
_EIGHT = tuple(name for name in BODY_MEASURES if name not in _FIVE)
_TWELVE = tuple(name for name in BODY_MEASURES if name != "abdomen")
BODYFAT = (
    BODYFAT_MEDIAN,
    _bodyfat("Body fat: PSMAQP beats SMAQP at the quartiles", rivals=("SMAQP",), where={"quantile": (0.25, 0.75)}),
    _selection(
        "Body fat: PSMAQP selects age, neck, abdomen, knee and wrist", metric="selected", where={"variable": _FIVE}
    ),
    _selection("Body fat: PSMAQP drops the other eight predictors", where={"variable": _EIGHT}),
    _selection("Body fat: PSMAMP drops all predictors but the abdomen", method="PSMAMP", where={"variable": _TWELVE}),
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
