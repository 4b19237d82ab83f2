"""The user's extra methods in the report: marked in every table and figure, and set against the papers' methods."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from quantavg.evaluation.summary import Summary
from quantavg.results.cells import Cell
from quantavg.results.exhibits import CellTable, Chart, Exhibit, Layer, PlotPanel

MARK = "*"  # after the label, which cannot hold one itself
Shown = TypeVar("Shown", bound=Exhibit)


def marked_cells(cells: Iterable[Cell], summary: Summary) -> list[Cell]:
    return [replace(cell, method=cell.method + MARK) if cell.method in summary.extras else cell for cell in cells]


def marked_panels(panels: Iterable[PlotPanel], summary: Summary) -> list[PlotPanel]:
    def marked(layer: Layer) -> Layer:
        if layer.kind == "dots":
            return replace(layer, x=[name + MARK * (name in summary.extras) for name in layer.x])
        return replace(layer, label=layer.label + MARK * (layer.kind == "line" and layer.label in summary.extras))

    return [replace(panel, layers=list(map(marked, panel.layers))) for panel in panels]


def widened(exhibit: Shown, summary: Summary) -> Shown:
    """The exhibit, with the extra methods wherever it lists the paper's."""
    labels = tuple(label + MARK for label in summary.extras)
    if isinstance(exhibit, Chart) and exhibit.methods:
        return replace(exhibit, methods=exhibit.methods + labels)
    if isinstance(exhibit, CellTable):
        only = {name: values + labels * (name == "method") for name, values in exhibit.only.items()}
        spans = {**exhibit.spans, **dict.fromkeys(labels, "Yours")} if exhibit.spans else {}
        return replace(exhibit, only=only, spans=spans)
    return exhibit


def extras_note(labels: Iterable[str], summary: Summary) -> str:
    """What the caption says of those of the labels that are extra methods."""
    notes = [f"{label} is {summary.extras[label]}" for label in dict.fromkeys(labels) if label in summary.extras]
    if not notes:
        return ""
    return (
        f"{MARK} Not the paper's: {'; '.join(notes)}. Only the paper's methods can be bold, and they are ranked and "
        "tested among themselves; yours are ranked and tested among all."
    )
