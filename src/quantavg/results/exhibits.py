"""How a study lays out its results. A *field* is a column of `results.csv` or a key of its design."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from quantavg.results.verdicts import published_figures

# title, xlabel, ylabel, and layers of {kind, x, y, label}. A plot's first panel may hold its opening `headline`.
PlotPanel = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Paper:
    key: str
    authors: str
    citation: str
    summary: str
    open_methods: tuple[str, ...] = ()  # whose settings the text leaves open
    choices: tuple[str, ...] = ()  # how the main reading fills what the text leaves open


@dataclass(frozen=True, kw_only=True)
class Exhibit:
    key: str  # such as table_5; rows of results.csv carry it as their exhibit
    title: str
    note: str = ""
    number: str = ""  # where the key does not give it
    gap: str = ""  # what is known about cells that differ
    extra: bool = False  # it is not in the paper, and folds away in the HTML report
    parts: tuple[str, ...] = ("",)  # the designs whose counts the caption states

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def label(self) -> str:
        """Such as "Table 5"; empty if the paper has no number for it."""
        kind, _, number = self.key.partition("_")
        return self.number or (f"{kind.title()} {number.upper()}" if kind in ("table", "figure") else "")

    @property
    def heading(self) -> str:
        return f"{self.label}. {self.title}" if self.label else self.title


@dataclass(frozen=True, kw_only=True)
class CellTable(Exhibit):
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ("method",)
    panels: tuple[str, ...] = ()
    digits: int = 3
    first: tuple[str, ...] = ()  # columns that come first; otherwise the order is that of the results


@dataclass(frozen=True, kw_only=True)
class Chart(Exhibit):
    """One line for each method, in a grid of panels."""

    x: str = "r2"
    down: str = "quantile"
    across: str = "n"
    metric: str = "relative_fpe"
    drawn_from: tuple[str, ...] = ()  # tables whose cells it shows
    methods: tuple[str, ...] = ()  # if not all

    @property
    def sources(self) -> tuple[str, ...]:
        return self.drawn_from or (self.key,)


@dataclass(frozen=True, kw_only=True)
class Plot(Exhibit):
    """Panels of series that the study supplies."""

    across: int = 1


@dataclass(frozen=True, kw_only=True)
class TextTable(Exhibit):
    """A table that is no part of results.csv. The study supplies panels of {title, header, rows}."""


def pictured(study: str, exhibits: Iterable[Exhibit]) -> list[Exhibit]:
    """Those that have a picture: the charts, the plots, and the tables with published figures."""
    published = {key[0] for key in published_figures(study)}
    return [exhibit for exhibit in exhibits if isinstance(exhibit, Chart | Plot) or exhibit.key in published]


def figure_files(study: str, exhibits: Iterable[Exhibit]) -> list[str]:
    """The pictures' paths below the report's folder."""
    return [f"figures/{study}_{exhibit.key}.{kind}" for exhibit in pictured(study, exhibits) for kind in ("svg", "pdf")]
