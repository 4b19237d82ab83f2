"""The picture that opens a published table: our figures against the paper's, one panel for each measure."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.report.style import COLOURS, MARKERS, WIDTH
from quantavg.results.cells import Cell
from quantavg.results.labels import value_name

ACROSS = 4
LEFT_OUT = ("rank",)  # whole numbers pile up, and say no more than the measure that they rank


def _points(cells: list[Cell], metric: str) -> np.ndarray:
    """Published figures, ours, and two standard errors."""
    points = [(cell.figure, cell.value, 2 * cell.std_error) for cell in cells if cell.metric == metric]
    return np.reshape(points, (-1, 3)).T


def _panel(axes: Axes, metric: str, main: list[Cell], others: dict[str, list[Cell]]) -> None:
    published, ours, errors = _points(main, metric)
    style: dict[str, Any] = {"color": COLOURS[0], "markersize": 3, "elinewidth": 0.4, "alpha": 0.8}
    axes.errorbar(published, ours, errors, fmt="o", label="Main reading", **style)
    # There is one more marker than colours, so that a colour comes again under another marker.
    for (title, cells), colour, marker in zip(others.items(), cycle(COLOURS[1:]), cycle(MARKERS[1:] + "P")):
        x, y, _ = _points(cells, metric)
        axes.plot(x, y, marker, color=colour, markersize=3.5, fillstyle="none", markeredgewidth=0.7, label=title)
    if min(published.min(), np.nanmin(ours)) > 0 and published.max() > 50 * published.min():
        axes.set(xscale="log", yscale="log")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
    else:
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], min_n_ticks=2))
    ends = [published.min(), published.max()] if np.ptp(published) else published[0] * np.array([0.95, 1.05])
    axes.plot(ends, ends, color="0.3", linewidth=0.7, zorder=0, label="Equal")
    axes.set(title=value_name("metric", metric), xlabel="Published")


def agreement_figure(study: Study, summary: Summary, exhibit: str) -> Figure:
    """Points on the line agree. Bars are two standard errors each way."""
    every = study.printed(summary.rows + summary.reading_rows)
    compared = [cell for cell in every if cell.exhibit == exhibit and np.isfinite(cell.value)]
    main = [cell for cell in compared if not cell.reading and cell.metric not in LEFT_OUT]
    others = {}
    for reading in study.readings:
        if cells := [cell for cell in compared if cell.reading == reading.name]:
            others[reading.title + (" (no forecast)" if reading.looks_ahead else "")] = cells
    metrics = list(dict.fromkeys(cell.metric for cell in main))
    across = min(max(len(metrics), 1), ACROSS)
    down = max(1, -(-len(metrics) // across))
    figure = Figure((WIDTH, 0.5 + 1.8 * down), layout="constrained")
    if not metrics:
        figure.text(0.5, 0.5, "This run has no cell with a published counterpart.", ha="center")
        return figure
    for at, metric in enumerate(metrics):
        _panel(figure.add_subplot(down, across, at + 1), metric, main, others)
        if across == ACROSS and figure.axes[-1].get_xscale() == "linear":  # more labels would touch
            figure.axes[-1].locator_params("x", nbins=3, steps=[1, 2, 4, 5, 8, 10])
    for axes in figure.axes[::across]:
        axes.set_ylabel("Ours")
    place = {"loc": "outside right center"} if across == 1 else {"loc": "outside upper center", "ncols": 3}
    figure.legend(*figure.axes[0].get_legend_handles_labels(), **place)
    return figure
