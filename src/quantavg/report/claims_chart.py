"""The chart of the papers' claims: in what share of its settings each is met, by our numbers and by the paper's."""

import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import blended_transform_factory

from quantavg.report.sections import Chapter
from quantavg.report.style import WIDTH
from quantavg.verdicts.judgements import FAILS, HOLDS, IN_PART, NOT_JUDGED, OUR_QUESTION

GREY = "#555e68"
OUTCOME_COLOURS = {HOLDS: "#0b6b4a", IN_PART: "#3f8f6f", FAILS: "#a23b00"}
PUBLISHED: dict[str, Any] = {"marker": "D", "color": "black", "mfc": "white", "markersize": 4.5, "linestyle": ""}
LINE = 0.175  # inches
NARROW = 3.7  # the width for a phone, where each claim's words stand above its bar


def claims_figure(chapters: Sequence[Chapter], *, narrow: bool = False) -> Figure:
    """Our own questions are left out."""
    figure = Figure()
    axes = figure.add_axes((0, 0, 1, 1))
    beside = blended_transform_factory(figure.transFigure, axes.transData)
    words: dict[str, Any] = {"transform": beside, "va": "center", "size": 7.5}
    y = 0.0
    for chapter in chapters:
        axes.text(0, y, chapter.paper.authors, weight="bold", **words)
        y += 1
        for claim in (claim for _, claim in chapter.claims if claim.source != OUR_QUESTION):
            for line in textwrap.wrap(claim.claim, 62) if narrow else [claim.claim]:
                axes.text(0, y, line, **words)
                y += narrow
            colour, judged = OUTCOME_COLOURS.get(claim.outcome, GREY), claim.outcome != NOT_JUDGED
            outcome = (
                f"{claim.met:,} of {claim.settings:,}: {claim.outcome}{'*' * claim.rebuilt}" if judged else NOT_JUDGED
            )
            axes.text(0 if narrow else 0.585, y, outcome, color=colour, **words)
            if judged:
                axes.barh(y, [100, 100 * claim.met / claim.settings], height=0.55, color=["#e6e9ec", colour])
            if judged and claim.paper_settings:
                axes.plot(100 * claim.paper_met / claim.paper_settings, y, clip_on=False, **PUBLISHED)
            y += 1.25 if narrow else 1
        y += 0.25
    top, bottom, left = 0.25, 0.55, 0.52 if narrow else 0.83
    height = top + bottom + LINE * y
    figure.set_size_inches(NARROW if narrow else WIDTH + 0.2, height)
    axes.set_position((left, bottom / height, 0.975 - left, LINE * y / height))
    axes.set(xlim=(0, 100), ylim=(y - 0.3, -0.6), yticks=[], xticks=[0, 50, 100], xlabel="Met in, %")
    axes.spines["left"].set_visible(False)
    keys = [Patch(color=GREY), Line2D([], [], **PUBLISHED)]
    figure.legend(keys, ["Ours", "By the paper's tables"], loc="upper right", ncols=2, fontsize=7.5, borderaxespad=0)
    figure.text(0, 0.04 / height, "* On data that is not the authors'.", size=7.5, color=GREY)
    return figure
