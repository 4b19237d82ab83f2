"""What the paper claims, by study."""

from quantavg.results.claims import Claim

BODYFAT = (
    Claim(
        text="Body fat: PSMAQP has the smallest out-of-sample error",
        exhibits=("table_7",),
        metric="mpe_out",
        method="PSMAQP",
        rivals=("SMAMP", "PSMAMP", "SMAQP"),
    ),
)
SIMULATION = (
    Claim(
        text="Simulations: PSMAQP predicts best under heavy tails",
        exhibits=("table_1", "table_3"),
        metric="mpe_out",
        method="PSMAQP",
        where={"errors": ("t3", "mixture")},
    ),
    Claim(
        text="Simulations: PSMAQP finds the true components more often than PSMAMP",
        exhibits=("table_1", "table_3"),
        metric="CF",
        method="PSMAQP",
        better="higher",
    ),
    Claim(
        text="Simulations: PSMAQP beats SMAQP at τ = 0.75",
        exhibits=("table_2", "table_4"),
        metric="mpe_out",
        method="PSMAQP",
    ),
)
