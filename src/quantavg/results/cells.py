"""One cell of a table, and `results.csv`, which has one row for each."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from quantavg.arrays import Floats
from quantavg.errors import InputError

COLUMNS = (
    "study", "exhibit", "design", "quantile", "method", "metric", "value", "std_error", "published", "verdict",
    "data",
)  # fmt: skip
KEY = COLUMNS[:6]
READING_COLUMNS = (*COLUMNS, "reading")
Row = dict[str, str]


class Cell(NamedTuple):
    exhibit: str
    design: Mapping[str, Any]
    quantile: float | None
    method: str
    metric: str
    value: float
    std_error: float
    data: str
    draws: int = 0  # random splits or draws behind it
    paper_count: int = 0  # the same in the paper; zero if nothing is drawn at random
    comparable: bool = True
    terms: Floats | None = None  # as in `Estimate`
    serial: bool = False  # whether the terms follow one another in time
    no_skill: float | None = None  # what an answer without skill gives here, where that takes the data to know

    @property
    def key(self) -> tuple[str, ...]:
        """What names it in a study's rows."""
        return cell_key(self.row(""))

    def row(self, study: str) -> Row:
        return {
            "study": study,
            "exhibit": self.exhibit,
            "design": ";".join(f"{key}={value}" for key, value in self.design.items()),
            "quantile": "" if self.quantile is None else number(self.quantile),
            "method": self.method,
            "metric": self.metric,
            "value": number(self.value),
            "std_error": number(self.std_error),
            "published": "",
            "verdict": "not comparable",
            "data": self.data,
        }


def cell_key(row: Row) -> tuple[str, ...]:
    """What names a row within its study."""
    return tuple(row[column] for column in KEY[1:])


def number(value: float) -> str:
    return f"{value + 0.0:.10g}" if math.isfinite(value) else ""


def parse_number(text: str) -> float:
    return float(text) if text else math.nan


def field_value(row: Row, name: str) -> str:
    """A column of the row, or a key of its design."""
    if name in row:
        return row[name]
    return dict(pair.split("=", 1) for pair in row["design"].split(";") if pair).get(name, "")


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
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(inert, row) for row in [header, *rows])
    return text.getvalue()


def results_csv(rows: Iterable[Row], columns: Sequence[str] = COLUMNS) -> str:
    return to_csv(columns, ([row[column] for column in columns] for row in rows))


def read_results(path: Path, columns: Sequence[str] = COLUMNS) -> list[Row]:
    """The rows of a results.csv or, with their `columns`, of a readings.csv or claims.csv."""
    try:
        rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        for row in rows:
            if any(row.get(column) is None for column in columns):
                raise ValueError(f"every row needs the columns {', '.join(columns)}")
            parse_number(row.get("value", ""))
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"{path} cannot be read as a table of results: {error}") from None
    return rows
