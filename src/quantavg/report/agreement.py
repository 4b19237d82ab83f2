"""A study's picture of our figures against the paper's: the main reading and at most one other."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.style import COLOURS, WIDTH
from quantavg.results.cells import DIFFERS, NOT_COMPARABLE
from quantavg.results.labels import value_name

MEASURES = 3  # a panel each, for those in which most cells differ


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
    figure = Figure((WIDTH, 2.1), layout="constrained")
    if not differing:
        figure.text(0.5, 0.5, "This run has no number with a published counterpart.", ha="center")
        return figure
    for at, (metric, _) in enumerate(differing.most_common(MEASURES), 1):
        axes = figure.add_subplot(1, min(len(differing), MEASURES), at, box_aspect=0.8)
        for (label, drawn), colour, marker in zip(series.items(), COLOURS, "o+", strict=False):
            points = np.reshape([(cell.figure, cell.value) for cell in drawn if cell.metric == metric], (-1, 2))
            axes.plot(*points.T, marker, color=colour, markersize=3.5, markeredgewidth=0.7, alpha=0.8, label=label)
        ends = axes.get_xlim()
        axes.plot(ends, ends, color="0.3", linewidth=0.7, zorder=0)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        title = "S.e. of the " + metric.partition("_")[0] if metric.endswith("_se") else value_name("metric", metric)
        axes.set(title=title, xlabel="Published", ylabel="Ours" if at == 1 else "")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
