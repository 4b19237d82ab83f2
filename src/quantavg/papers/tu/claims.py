"""What the paper claims, by study."""

from quantavg.results.claims import Claim

BODYFAT = (
    Claim(
        "Body fat: PSMAQP has the smallest out-of-sample error",
        ("table_7",),
        "mpe_out",
        "PSMAQP",
        rivals=("SMAMP", "PSMAMP", "SMAQP"),
    ),
)
SIMULATION = (
    Claim(
        "Simulations: PSMAQP predicts best under heavy tails",
        ("table_1", "table_3"),
        "mpe_out",
        "PSMAQP",
        where={"errors": ("t3", "mixture")},
    ),
    Claim(
        "Simulations: PSMAQP finds the true components more often than PSMAMP", ("table_1", "table_3"), "CF", "PSMAQP"
    ),
    Claim("Simulations: PSMAQP beats SMAQP at τ = 0.75", ("table_2", "table_4"), "mpe_out", "PSMAQP"),
)
