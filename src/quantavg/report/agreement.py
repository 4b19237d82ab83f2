"""Pictures of our figures against the papers': one for each study, and one for the first page."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.front import Evidence
from quantavg.report.style import COLOURS, WIDTH
from quantavg.results.cells import CONSISTENT, DIFFERS, NOT_COMPARABLE, REPRODUCED
from quantavg.results.labels import value_name

MEASURES = 3  # a panel each, for those in which most cells differ
LOWEST = -1.0  # a published R² below it, and below all of ours, is drawn at the edge
OFF_SCALE = "off scale"
LOOKS: dict[str, dict[str, Any]] = {  # by verdict
    REPRODUCED: {"label": "Reproduced", "marker": "o", "color": COLOURS[0], "alpha": 0.8},
    CONSISTENT: {"label": "Inconclusive", "marker": "o", "color": "0.5", "fillstyle": "none"},
    DIFFERS: {"label": "Differs", "marker": "x", "color": COLOURS[1]},
    OFF_SCALE: {"label": "Off scale", "marker": "<", "color": COLOURS[1], "fillstyle": "none"},
}
_POINT: dict[str, Any] = {"markersize": 3.5, "markeredgewidth": 0.8, "linestyle": ""}


def agreement_figure(study: Study, summary: Summary) -> Figure:
    """Points on the line agree. Ranks and spreads are left out, since they add little to the measures behind them."""
    cells = study.printed(summary.rows + summary.reading_rows)
    cells = [cell for cell in cells if cell.metric != "rank" and not cell.metric.endswith("_sd")]
    if summary.departures:
        cells = [cell for cell in cells if cell.verdict != NOT_COMPARABLE]
    series = {"Main reading": [cell for cell in cells if not cell.reading]}
    if study.account and (other := [cell for cell in cells if cell.reading == study.account.name]):
        series[study.account.label] = other
    differing = Counter[str]()
    for cell in series["Main reading"]:
        differing[cell.metric] += cell.verdict == DIFFERS
    figure = Figure((WIDTH, 1.9), layout="constrained")
    if not differing:
        figure.text(0.5, 0.5, "This run has no number with a published counterpart.", ha="center")
        return figure
    for at, (metric, _) in enumerate(differing.most_common(MEASURES), 1):
        axes = figure.add_subplot(1, min(len(differing), MEASURES), at, box_aspect=0.65)
        for (label, drawn), colour, marker in zip(series.items(), COLOURS, "o+", strict=False):
            points = np.reshape([(cell.figure, cell.value) for cell in drawn if cell.metric == metric], (-1, 2))
            axes.plot(*points.T, marker, color=colour, markersize=3.5, markeredgewidth=0.7, alpha=0.8, label=label)
        ends = axes.get_xlim()
        axes.plot(ends, ends, color="0.3", linewidth=0.7, zorder=0)
        axes.xaxis.set_major_locator(MaxNLocator(3))
        title = "S.e. of the " + metric.partition("_")[0] if metric.endswith("_se") else value_name("metric", metric)
        axes.set(title=title, xlabel="Published", ylabel="Ours" if at == 1 else "")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _short_title(evidence: Evidence) -> str:
    authors = evidence.study.paper.authors
    authors = f"{authors.partition(',')[0]} et al." if "," in authors else authors
    return f"{authors}\n{evidence.study.parts[0].name}{evidence.mark}"


def front_figure(studies: Sequence[Evidence]) -> Figure:
    """A panel for each study on real data, with the measure by which its paper compares the methods."""
    across, down = min(len(studies) + 1, 4), len(studies) // 4 + 1
    figure = Figure((WIDTH * across / 4, 2.0 * down), layout="constrained")
    for at, evidence in enumerate(studies, 1):
        axes = figure.add_subplot(down, across, at, title=_short_title(evidence))
        metric = evidence.study.parts[0].best.metric
        cells = [cell for cell in evidence.results.cells if cell.metric == metric and cell.verdict != NOT_COMPARABLE]
        if not cells:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, "Not compared", ha="center", transform=axes.transAxes)
            continue
        points = np.array([(cell.figure, cell.value) for cell in cells])
        low, high = max(points.min(), min(points[:, 1].min(), LOWEST)), points.max()
        kinds = np.where(points[:, 0] < low, OFF_SCALE, [cell.verdict for cell in cells])
        for kind, look in LOOKS.items():
            axes.plot(*points[kinds == kind].clip(low).T, clip_on=False, in_layout=False, **_POINT, **look)
        axes.plot([low, high], [low, high], color="0.3", linewidth=0.7, zorder=0)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(2, min_n_ticks=2, steps=[1, 2, 5]))
        axes.set(xlabel="Published" * (at > len(studies) - across + 1), ylabel="Ours" * (at % across == 1))
    key = figure.add_subplot(down, across, len(studies) + 1)
    key.axis("off")
    key.legend(handles=[Line2D([], [], **_POINT, **look) for look in LOOKS.values()], loc="center")
    return figure
