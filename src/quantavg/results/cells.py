"""One cell of a table, and `results.csv`, which has one row for each. Only here are cells text."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, Self

from quantavg.arrays import Floats
from quantavg.errors import InputError

COLUMNS = (
    "study", "exhibit", "design", "quantile", "method", "metric", "value", "std_error", "published", "verdict",
    "data",
)  # fmt: skip
BENCHMARK = "Benchmark"  # the label of the forecast without predictors
SEEDS = "seeds"  # the exhibit with the spreads over the seed of random folds
READING_COLUMNS = (*COLUMNS, "reading")
REPRODUCED, CONSISTENT, DIFFERS, NOT_COMPARABLE = "reproduced", "consistent", "differs", "not comparable"


DesignLabel = Mapping[str, Any]  # the settings that name a design, such as {"n": 50}


class CellKey(NamedTuple):
    """The fields that identify a cell within its study."""

    exhibit: str
    design: tuple[tuple[str, Any], ...]
    quantile: float | None
    method: str
    metric: str


@dataclass(frozen=True, kw_only=True)
class Cell:
    """One number of a table. `cell[name]` is a column of `results.csv` or a key of the design: a *field*."""

    study: str = ""
    exhibit: str
    design: DesignLabel
    quantile: float | None = None
    method: str = ""
    metric: str
    value: float
    std_error: float = math.nan
    published: Decimal | None = None  # with the digits that the paper prints
    verdict: str = NOT_COMPARABLE
    data: str
    reading: str = ""  # empty for the main one
    # What judging needs, and no file holds.
    draws: int = 0  # random splits or draws behind it
    paper_count: int = 0  # the same in the paper; zero if nothing is drawn at random
    comparable: bool = True
    terms: Floats | None = field(default=None, compare=False)  # as in `Estimate`
    tasks: Sequence[int] = ()  # the period or draw of each term
    serial: bool = False  # whether the terms follow one another in time
    stream: int = 0  # cells with the same one share their draws
    seed_error: float = 0.0  # how random folds move it, where the standard error does not cover them
    repeat: bool = False  # an earlier exhibit has the same cell
    no_skill: float | None = None  # what an answer without skill gives here, where that takes the data to know

    @property
    def key(self) -> CellKey:
        return CellKey(self.exhibit, tuple(self.design.items()), self.quantile, self.method, self.metric)

    @property
    def figure(self) -> float:
        """The published figure as a number."""
        return math.nan if self.published is None else float(self.published)

    @property
    def few_draws(self) -> bool:
        """Whether it rests on less than a quarter of the paper's splits or draws."""
        return self.draws < self.paper_count / 4

    def fits(self, fields: Mapping[str, tuple[object, ...]]) -> bool:
        """Whether each of these fields has one of the values given."""
        return all(self[name] in values for name, values in fields.items())

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in READING_COLUMNS else self.design.get(name)

    def text(self, name: str) -> str:
        """A field as a file or a table shows it."""
        value = self[name]
        if value is None:
            return ""
        if name == "design":
            return ";".join(f"{key}={setting}" for key, setting in value.items())
        if name in ("quantile", "value", "std_error"):
            return number(value)
        return f"{value:f}" if name == "published" else str(value)

    def row(self, columns: Sequence[str] = COLUMNS) -> dict[str, str]:
        return {column: self.text(column) for column in columns}

    @classmethod
    def from_row(cls, row: Mapping[str, str]) -> Self:
        """The reverse of `row`. The papers' own tables have only the key and the published figure."""
        pairs = (pair.split("=", 1) for pair in row["design"].split(";") if pair)
        return cls(
            design={key: _setting(text) for key, text in pairs},
            quantile=float(row["quantile"]) if row["quantile"] else None,
            value=float(row.get("value") or math.nan),
            std_error=float(row.get("std_error") or math.nan),
            published=Decimal(row["published"]) if row["published"] else None,
            exhibit=row["exhibit"],
            method=row["method"],
            metric=row["metric"],
            study=row.get("study", ""),
            verdict=row.get("verdict", NOT_COMPARABLE),
            data=row.get("data", ""),
            reading=row.get("reading", ""),
        )


def _setting(text: str) -> int | float | str:
    for kind in (int, float):
        with suppress(ValueError):
            if str(kind(text)) == text:
                return kind(text)
    return text


def number(value: float) -> str:
    """A value to ten significant digits, or nothing if it is not finite."""
    return f"{value + 0.0:.10g}" if math.isfinite(value) else ""


def inert(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    if text.lstrip()[:1] not in ("=", "+", "-", "@"):
        return text
    try:
        float(text)
    except ValueError:
        return f"'{text}"
    return text


def to_csv(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """Rows of text as a CSV file."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(inert, row) for row in [header, *rows])
    return text.getvalue()


def results_csv(cells: Iterable[Cell], columns: Sequence[str] = COLUMNS) -> str:
    """Cells as the text of results.csv or readings.csv."""
    return to_csv(columns, (cell.row(columns).values() for cell in cells))


def read_csv(path: Path, columns: Sequence[str], convert: Callable[[Mapping[str, str]], Any]) -> list[Any]:
    """The rows of one of the report's files, which must have these columns."""
    try:
        rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        if any(row.get(column) is None for row in rows for column in columns):
            raise ValueError(f"every row needs the columns {', '.join(columns)}")
        return list(map(convert, rows))
    except (OSError, ValueError, ArithmeticError, csv.Error) as error:
        raise InputError(f"{path} cannot be read as a table of results: {error}") from None


def read_results(path: Path, columns: Sequence[str] = COLUMNS) -> list[Cell]:
    """The cells of a results.csv or readings.csv."""
    return read_csv(path, columns, Cell.from_row)
