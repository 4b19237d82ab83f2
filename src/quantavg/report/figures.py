"""Figures as SVG and PDF. Lines differ in dash and marker as well as colour."""

import base64
import io
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from quantavg.evaluation.study import AGREEMENT, Study
from quantavg.evaluation.summary import Summary
from quantavg.files import write
from quantavg.report.agreement import agreement_figure, front_figure
from quantavg.report.claims_chart import claims_figure
from quantavg.report.extras import marked_cells, marked_panels, widened
from quantavg.report.front import Evidence
from quantavg.report.sections import Chapter
from quantavg.report.style import COLOURS, MARKERS, SHADES, STYLE, WIDTH, line_style
from quantavg.results.cells import Cell
from quantavg.results.exhibits import FLOOR, YEAR, Chart, Layer, Plot, PlotPanel
from quantavg.results.labels import field_name, setting_name, value_name


def _short(text: str, most: int) -> str:
    """Cut in the middle, since the end may tell one lag or category from another."""
    return text if len(text) <= most else f"{text[: most - 12]}…{text[-11:]}"


def _estimates(chart: Chart, cells: list[Cell]) -> list[Layer]:
    """A line for each method. Set against another's, it has no bars, since the two share their draws."""
    lines = defaultdict(list)
    for cell in cells:
        lines[cell.method].append((cell[chart.x], cell.value, 2 * cell.std_error))
    layers = []
    for method in chart.methods or lines:
        x, y, errors = np.reshape(lines[method], (-1, 3)).T
        if chart.against:
            y, errors = 100 * (y / np.reshape(lines[chart.against], (-1, 3))[:, 1] - 1), 0 * errors
        layers.append(Layer("estimates", x, y, method, errors=errors))
    return layers


def _chart_panels(chart: Chart, cells: list[Cell]) -> tuple[list[PlotPanel], int]:
    """The panels, and how many stand in a row."""
    cells, panels = [cell for cell in cells if cell.exhibit in chart.sources], []
    for title, metric, where in chart.panels:
        layers = _estimates(chart, [cell for cell in cells if cell.metric == metric and cell.fits(where)])
        ticks = [f"{x:g}" for x in layers[0].x]
        layers = [Layer("levels", y=[1]), *(replace(layer, x=np.arange(len(ticks))) for layer in layers)]
        panels.append(
            PlotPanel(title=title, xlabel=chart.x, ylabel=value_name("metric", metric), layers=layers, ticks=ticks)
        )
    if panels:
        return panels, 3
    grid = defaultdict(list)
    for cell in (cell for cell in cells if cell.metric == chart.metric):
        grid[cell.text(chart.down), cell.text(chart.across)].append(cell)
    downs, acrosses = (list(dict.fromkeys(labels)) for labels in zip(*grid, strict=True))
    measure = f"% above {chart.against}'s" if chart.against else value_name("metric", chart.metric)
    for down, across in product(downs, acrosses):
        title = f"{setting_name(chart.down, down)}, {setting_name(chart.across, across)}"
        xlabel, ylabel = field_name(chart.x) * (down == downs[-1]), measure * (across == acrosses[0])
        panels.append(
            PlotPanel(title=title, xlabel=xlabel, ylabel=ylabel, layers=_estimates(chart, grid[down, across]))
        )
    return panels, len(acrosses)


def _draw_dots(axes: Axes, layer: Layer, number: int) -> None:
    """A row for each name. A value below the floor is a triangle at the edge."""
    values, rows = np.array(layer.y), np.arange(len(layer.x))
    look: dict[str, Any] = {"color": COLOURS[number % 6], "markersize": 4, "linestyle": ""}
    axes.plot(values[values >= FLOOR], rows[values >= FLOOR], marker=MARKERS[number % 6], label=layer.label, **look)
    axes.plot(values[values < FLOOR].clip(FLOOR), rows[values < FLOOR], marker="<", fillstyle="none", **look)
    axes.set_yticks(rows, layer.x if axes.get_subplotspec().is_first_col() else [""] * len(rows))  # type: ignore[union-attr]
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.grid(axis="y", color="0.92")
    axes.xaxis.set_major_locator(MaxNLocator(3))


def _tame_outliers(axes: Axes, layers: list[Layer]) -> None:
    """Let no wide error bar set the scale, and take logarithms where one line would flatten the others."""
    values = np.concatenate([[], *(layer.y for layer in layers if layer.kind == "estimates" and np.any(layer.errors))])
    values = values[np.isfinite(values)]
    if len(values) and values.min() > 0 and values.max() > max(1, 5 * values.min()):
        axes.set(yscale="log", ylim=(values.min() / 1.3, values.max() * 1.3))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if values.max() < 100 * values.min() else (1,)))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_locator(NullLocator())
    elif len(values) and (room := np.ptp(values) / 2):
        axes.set_ylim(*np.clip(axes.get_ylim(), values.min() - room, values.max() + room))


def _draw_shades(axes: Axes, layer: Layer) -> None:
    """A column for each x and a row for each whole y, as dark as its share."""
    columns, places = np.unique(layer.x, return_inverse=True)
    shades = np.zeros((max(layer.y) + 1, len(columns)))
    shades[layer.y, places] = layer.shades
    step = np.diff(columns).min(initial=np.inf) if len(columns) > 1 else 1.0
    edges = np.append(columns, columns[-1] + step), np.arange(len(shades) + 1) - 0.5
    mesh = axes.pcolormesh(*edges, shades, cmap=SHADES, vmin=0, vmax=1, rasterized=True)
    axes.yaxis.set_major_locator(MaxNLocator(7, integer=True))
    if axes.get_subplotspec().is_last_col():  # type: ignore[union-attr]
        axes.figure.colorbar(mesh, ax=axes, label="Weight", ticks=[0, 0.5, 1])


def _draw_layer(axes: Axes, layer: Layer, number: int) -> None:
    kind, x, y, label = layer.kind, layer.x, layer.y, layer.label
    if kind == "estimates":
        style = {"marker": MARKERS[number % 6], "markersize": 3, "elinewidth": 0.7, **line_style(label, number)}
        axes.errorbar(x, y, layer.errors, label=label, **style)
    elif kind == "line":
        axes.plot(x, y, label=label, **line_style(label, number))
    elif kind == "points":
        axes.plot(x, y, ".", color="0.55", markersize=3, label=label)
    elif kind == "marks":
        axes.plot(x, y, "x", color="black", markersize=4.5, label=label)
    elif kind == "band":
        axes.fill_between(x, y, layer.top, color=COLOURS[0], alpha=0.12, linewidth=0)
    elif kind == "bars":
        axes.bar(x, y, color=COLOURS[0], width=0.6)
    elif kind == "dots":
        _draw_dots(axes, layer, number)
    elif kind == "shades":
        _draw_shades(axes, layer)
    elif kind == "divider":
        axes.axvline(x[0], color="0.3", linestyle=":", linewidth=0.9)
    elif kind == "named_bars":
        axes.barh(range(len(x)), y, color=COLOURS[0], tick_label=[_short(name, 30) for name in x])
        axes.invert_yaxis()
    else:
        for level in y:
            axes.axhline(level, color="0.4", linestyle="--", linewidth=0.7)


def _draw(panels: list[PlotPanel], across: int, shared_legend: bool, make: Callable[..., Figure] = Figure) -> Figure:
    across = min(across, max(len(panels), 1))
    down = max(1, -(-len(panels) // across))
    dots = any(layer.kind == "dots" for panel in panels for layer in panel.layers)
    height = 2.9 if dots else {1: 1.9, 2: 1.9, 3: 1.35}.get(down, 1.6)  # so that two figures fit a page
    figure = make(figsize=(WIDTH, 0.4 + down * height), layout="constrained")
    if not panels:
        figure.text(0.5, 0.5, "None of the chosen methods has anything to show here.", ha="center")
    for at, panel in enumerate(panels):
        axes = figure.add_subplot(down, across, at + 1)
        lines = 0
        for layer in panel.layers:
            _draw_layer(axes, layer, lines)
            lines += layer.kind in ("line", "estimates", "dots")
        _tame_outliers(axes, panel.layers)
        axes.tick_params(labelbottom=bool(panel.xlabel) or not shared_legend)
        again = at + across < len(panels) and panels[at + across].xlabel == panel.xlabel
        axes.set(title=panel.title, xlabel="" if again else panel.xlabel, ylabel=_short(panel.ylabel, 30))
        if panel.xlabel == YEAR or (panel.layers and np.asarray(panel.layers[0].x).dtype.kind == "i"):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        if ticks := panel.ticks:
            places = np.unique(np.linspace(0, len(ticks) - 1, 6 if len(ticks[0]) <= 10 else 3).astype(int))
            axes.set_xticks(places, [ticks[place] for place in places])
    legends = [axes.get_legend_handles_labels() for axes in figure.axes]
    shared = {label: handle for handles, labels in legends for handle, label in zip(handles, labels, strict=True)}
    looks = {
        (label, str(getattr(handle, "get_color", str)())) for one in legends for handle, label in zip(*one, strict=True)
    }
    if shared_legend or (len(legends) > 1 and shared and len(looks) == len(shared)):
        figure.legend(shared.values(), shared, loc="outside upper center", ncols=min(len(shared), 8))
        return figure
    for axes, (handles, _) in zip(figure.axes, legends, strict=True):
        if handles:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _content(figure: Figure, kind: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, metadata={"Date" if kind == "svg" else "CreationDate": None})
    return content.getvalue()


def _save(figure: Figure, stem: Path) -> None:
    """Lay the figure out once for both formats. While it has a layout engine, each saving draws it twice."""
    if figure.axes and (engine := figure.get_layout_engine()):
        engine.execute(figure)
        figure.set_layout_engine(None)
    for kind in ("svg", "pdf"):
        write(stem.with_name(f"{stem.name}.{kind}"), _content(figure, kind))


def panel_figure(panels: list[PlotPanel], across: int, make: Callable[..., Figure] = Figure) -> Figure:
    """Some panels, outside a report."""
    with mpl.rc_context(STYLE):
        return _draw(panels, across, shared_legend=False, make=make)


def panel_image(panels: list[PlotPanel], across: int) -> str:
    """The same as an HTML element, for a notebook."""
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        svg = base64.b64encode(_content(panel_figure(panels, across), "svg")).decode()
    return f'<img alt="{escape(panels[0].title)}" style="background: white" src="data:image/svg+xml;base64,{svg}">'


def write_figures(folder: Path, study: Study, summary: Summary) -> None:
    """Draw each chart and plot of the study into `folder`/figures."""
    with mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the font lacks a letter of a column's name
        for exhibit in study.exhibits:
            stem = folder / "figures" / f"{study.name}_{exhibit.key}"
            if isinstance(exhibit, Chart):
                panels, across = _chart_panels(widened(exhibit, summary), marked_cells(summary.rows, summary))
                _save(_draw(panels, across, shared_legend=True), stem)
            elif isinstance(exhibit, Plot):
                panels = marked_panels(summary.series[exhibit.key], summary)
                _save(_draw(panels, exhibit.across, shared_legend=False), stem)
        if AGREEMENT in study.pictures:
            _save(agreement_figure(study, summary), folder / "figures" / f"{study.name}_{AGREEMENT}")


def write_claims_chart(folder: Path, chapters: Sequence[Chapter]) -> bytes:
    """Draw `folder`/figures/claims, and return the same chart for a narrow screen as SVG."""
    with mpl.rc_context({**STYLE, "svg.fonttype": "path"}):  # its columns need the font that it was laid out in
        _save(claims_figure(chapters), folder / "figures" / "claims")
        return _content(claims_figure(chapters, narrow=True), "svg")


def write_front_picture(stem: Path, studies: Sequence[Evidence]) -> None:
    """Draw the first page's picture of our numbers against the published ones."""
    with mpl.rc_context(STYLE):
        _save(front_figure(studies), stem)


def equation_svg(latex: str) -> bytes:
    """An equation as outlines, which a browser shows without fonts or scripts."""
    content = io.BytesIO()
    with mpl.rc_context({"mathtext.fontset": "stix", "svg.hashsalt": "quantavg"}):
        figure = Figure()
        figure.text(0, 0, f"${latex}$", size=13)
        figure.savefig(content, format="svg", bbox_inches="tight", pad_inches=0.03, metadata={"Date": None})
    return content.getvalue()
