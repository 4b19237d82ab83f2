"""The look that all figures share."""

from typing import Any

from matplotlib.colors import LinearSegmentedColormap

from quantavg.report.extras import MARK

WIDTH = 7.0  # inches
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#555555", "#E69F00")  # Okabe and Ito's palette
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), "-")
SHADES = LinearSegmentedColormap.from_list("weight", ["white", "#56B4E9", "#08306B"])
MARKERS = "os^Dvx"
STYLE: Any = {
    "font.size": 8.5,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.columnspacing": 1.0,
    "legend.handletextpad": 0.4,
    "text.parse_math": False,  # a column's name is text, whatever signs it has
    "savefig.dpi": 250,  # of the shades, which are the only pixels
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
    "svg.hashsalt": "quantavg",
    "svg.fonttype": "none",
}
# Each method's colour and dash. No two that meet in a figure have the same.
_BLUE, _RED, _GREEN, _PINK, _GREY, _ORANGE = COLOURS
_SKY, _WINE, _OLIVE, _BROWN = "#56B4E9", "#882255", "#999933", "#8C510A"
_LOOKS = {
    "JMA": (_BLUE, "-"), "CSA": (_RED, "-"), "QMA": (_WINE, "-"), "LsoMA": (_BROWN, "-"), "LsoMA_L": (_BROWN, ":"),
    "SAIC": (_GREEN, "--"), "S-AIC": (_GREEN, "--"), "AIC": (_GREEN, ":"),
    "SBIC": (_ORANGE, "--"), "S-BIC": (_ORANGE, "--"), "BIC": (_ORANGE, ":"),
    "QRIC": (_PINK, "-."), "CV": (_GREY, ":"), "LsoCV": (_GREY, ":"), "JMA-W": (_SKY, "-."),
    "L1QR": (_SKY, "--"), "L2QR": (_OLIVE, "-."), "BAG": (_GREY, "--"), "QR": (_GREY, "-."),
    "PSMAQP": (_PINK, "-"), "SMAQP": (_PINK, ":"), "Screened QMA": (_WINE, "--"), "GARCH": (_OLIVE, "-"),
    "GBM": (_SKY, ":"), "COMBINED": (_GREY, "-"),
}  # fmt: skip


def line_style(label: str, number: int) -> dict[str, Any]:
    """A method looks the same in every figure, and the user's is black. Others go by their `number` in the panel."""
    if label.endswith(MARK):
        return {"color": "black", "linestyle": DASHES[number % 5], "linewidth": 1.6}
    colour, dash = _LOOKS.get(label, (COLOURS[number % 6], DASHES[number % 6]))
    return {"color": colour, "linestyle": dash}
