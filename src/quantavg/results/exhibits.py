"""How a study lays out its results. Rows, columns and panels are named by fields of a `Cell`."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

Values = Any  # a list or an array
FLOOR = -0.3  # the least value that dots show
YEAR = "Year"  # as the label of an axis, it gives it whole years


@dataclass(frozen=True)
class Layer:
    """One series in a panel."""

    kind: Literal[
        "line", "estimates", "points", "marks", "band", "bars", "named_bars", "levels", "divider", "shades", "dots"
    ]
    x: Values = ()
    y: Values = ()
    label: str = ""
    top: Values = ()  # of a band
    errors: Values = ()  # each way from the estimates
    shades: Values = ()  # from 0 to 1, at each x and y


@dataclass(frozen=True, kw_only=True)
class PlotPanel:
    layers: list[Layer]
    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    ticks: Values = ()  # a label for each x, where x counts


@dataclass(frozen=True, kw_only=True)
class TablePanel:
    title: str
    header: list[str]
    rows: list[list[Any]]  # words, and then numbers


@dataclass(frozen=True, kw_only=True)
class Paper:
    """A paper's reference and summary, and how its text is read."""

    key: str
    authors: str
    citation: str
    summary: str
    method: str = ""  # the one that it proposes, spelled out and then abbreviated
    idea: str = ""  # that method in a few plain words, for the first page
    criterion: str = ""  # its equation, in the part of LaTeX that Matplotlib also draws
    symbols: str = ""  # the equation in words
    choices: tuple[str, ...] = ()  # how the main reading fills what the text leaves open


@dataclass(frozen=True)
class Exhibit:
    """A table or figure of the report."""

    key: str  # such as table_5; rows of results.csv carry it as their exhibit
    title: str
    _: KW_ONLY
    note: str = ""
    number: str = ""  # where the key does not give it
    extra: bool = False  # it is not in the paper, and stands among the results beyond the papers
    printed: bool = True  # otherwise the report only names its CSV file
    parts: tuple[str, ...] = ("",)  # the designs whose counts the caption states

    @property
    def sources(self) -> tuple[str, ...]:
        return (self.key,)

    @property
    def label(self) -> str:
        """The exhibit's number, such as "Table 5"; empty if the paper has none for it."""
        kind, _, number = self.key.partition("_")
        return self.number or (f"{kind.title()} {number.upper()}" if kind in ("table", "figure") else "")

    @property
    def heading(self) -> str:
        return f"{self.label}. {self.title}" if self.label else self.title


@dataclass(frozen=True, kw_only=True)
class CellTable(Exhibit):
    """A table of cells, laid out by their fields."""

    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ("method",)
    panels: tuple[str, ...] = ()  # blocks of rows, one below another, each under its own title
    digits: int = 3
    only: Mapping[str, tuple[object, ...]] = field(default_factory=dict)  # the values of a field to show, in order
    brackets: Mapping[str, str] = field(default_factory=dict)  # for a measure, the one in brackets beside it
    spans: Mapping[str, str] = field(default_factory=dict)  # for a method, the heading above its column
    about: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # columns of words, by the first row label
    daggers: Mapping[str, tuple[object, ...]] | None = None  # the published figures that the note concerns


@dataclass(frozen=True, kw_only=True)
class Chart(Exhibit):
    """One line for each method, in a grid of panels."""

    x: str = "r2"
    down: str = "quantile"
    across: str = "n"
    metric: str = "relative_fpe"
    drawn_from: tuple[str, ...] = ()  # tables whose cells it shows
    methods: tuple[str, ...] = ()  # if not all
    against: str = ""  # where the lines would coincide, the method whose value each is set against
    # In place of a grid, panels in rows of three: each one's title, measure and cells. Their x doubles at each step.
    panels: tuple[tuple[str, str, Mapping[str, tuple[object, ...]]], ...] = ()

    @property
    def sources(self) -> tuple[str, ...]:
        return self.drawn_from or (self.key,)


@dataclass(frozen=True, kw_only=True)
class Plot(Exhibit):
    """Panels of series that the study supplies."""

    across: int = 1


@dataclass(frozen=True, kw_only=True)
class TextTable(Exhibit):
    """A table that is no part of results.csv. The study supplies its panels."""
