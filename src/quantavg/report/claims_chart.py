"""The chart of claims: our lead with its interval, the lead under each other reading, and the paper's own."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import blended_transform_factory

from quantavg.report.sections import Chapter
from quantavg.report.style import WIDTH
from quantavg.verdicts.effects import DEFICIT, LEAD, UNCLEAR
from quantavg.verdicts.judgements import FAILS, HOLDS, IN_PART, OUR_QUESTION, Judgement

GOOD, BAD, GREY = "#0b6b4a", "#a23b00", "#555e68"
LOOKS = {LEAD: (GOOD, ">"), UNCLEAR: (GREY, "o"), DEFICIT: (BAD, "<")}
OUTCOME_COLOURS = {HOLDS: GOOD, IN_PART: GOOD, FAILS: BAD}
OTHER_READING: dict[str, Any] = {"marker": "|", "color": "#0072B2", "markersize": 5, "markeredgewidth": 0.8}
PUBLISHED: dict[str, Any] = {"marker": "D", "color": "black", "fillstyle": "none", "markersize": 4.5, "mew": 0.7}
TICKS = (-100, -10, -1, 0, 1, 10, 100)
FOOTNOTES = (
    "* On our data, rebuilt.",
    "† Another reading gives another outcome.",
    "‡ Our question, not the paper's claim.",
)
EDGE = 130
LINE = 0.158  # inches
NARROW = 3.7  # the width for a phone, where each claim's words stand above its mark


def _mark(axes: Axes, claim: Judgement, y: float) -> None:
    effect = claim.effect
    if effect is None or effect.value is None:
        reason = claim.evidence if effect is None else "a test, with no effect to draw"
        axes.text(0, y, reason, ha="center", va="center", color=GREY, size=6.5, bbox={"color": "white", "pad": 0})
        return
    colour, marker = LOOKS[effect.strength]
    if effect.margin is not None:
        axes.plot([effect.value - effect.margin, effect.value + effect.margin], [y, y], color=colour, linewidth=1)
    marks = [(other.lead, OTHER_READING) for other in claim.variations]
    marks += [(effect.value, {"marker": marker, "color": colour, "markersize": 4.2}), (effect.published, PUBLISHED)]
    for value, look in marks:
        if value is not None:
            axes.plot(min(max(value, -EDGE), EDGE), y, clip_on=False, **look)


def _frame(figure: Figure, axes: Axes, lines: float, *, narrow: bool) -> None:
    axes.set_xscale("symlog", linthresh=1, linscale=0.5)
    axes.set(xlim=(-EDGE, EDGE), ylim=(lines - 0.3, -0.6), yticks=[])
    axes.set_xticks(TICKS, [f"{tick}".replace("-", "−") for tick in TICKS], size=7)
    axes.minorticks_off()
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color="0.45", linewidth=0.6, zorder=0)
    axes.set_xlabel("Lead, % (log scale)", size=7.5, labelpad=2)
    keys = [Line2D([], [], color=colour, marker=marker, markersize=4, lw=1) for colour, marker in LOOKS.values()]
    keys += [Line2D([], [], linestyle="", **look) for look in (OTHER_READING, PUBLISHED)]
    place: dict[str, Any] = {"loc": "upper left" if narrow else "upper right", "ncols": 2 if narrow else 5}
    labels = [*LOOKS, "another reading", "the paper's"]
    figure.legend(keys, labels, fontsize=7.5, columnspacing=1.2, handletextpad=0.4, borderaxespad=0, **place)


def claims_figure(chapters: Sequence[Chapter], *, narrow: bool = False) -> Figure:
    """A bar is the 95% interval, widened for the number of rivals."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    beside = blended_transform_factory(figure.transFigure, axes.transData)
    words: dict[str, Any] = {"transform": beside, "va": "center", "size": 7.5, "bbox": {"color": "white", "pad": 0}}
    y = 0.0
    for chapter in chapters:
        axes.text(0, y, chapter.paper.authors, weight="bold", **words)
        y += 1
        for _, claim in chapter.claims:
            colour = OUTCOME_COLOURS.get(claim.outcome, GREY)
            outcome = claim.outcome + "*" * claim.rebuilt + "†" * bool(claim.depends_on)
            text = claim.claim + "‡" * (claim.source == OUR_QUESTION)
            for line in textwrap.wrap(text, 62) if narrow else [text]:
                axes.text(0, y, line, **words)
                y += narrow
            axes.text(0 if narrow else 0.575, y, outcome, color=colour, **words)
            _mark(axes, claim, y)
            y += 1.25 if narrow else 1
        y += 0.25
    top, bottom = 0.55 if narrow else 0.2, 0.8 if narrow else 0.5
    height = top + bottom + LINE * y
    left = 0.33 if narrow else 0.72
    figure.set_size_inches(NARROW if narrow else WIDTH + 0.4, height)
    axes.set_position((left, bottom / height, 0.985 - left, LINE * y / height))
    _frame(figure, axes, y, narrow=narrow)
    figure.text(0, 0.04 / height, ("\n" if narrow else "  ").join(FOOTNOTES), size=7.5, color=GREY)
    return figure
