"""The derived tables that studies read, in `data/derived/`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib.metadata import version

import pandas as pd

from quantavg.datasets.about import About, SourceRecord
from quantavg.datasets.data import UNAVAILABLE, Data
from quantavg.errors import InputError, plural
from quantavg.readers.dates.forms import month_label
from quantavg.records import from_record
from quantavg.sources import stand_ins, stock, store
from quantavg.sources.cpi import inflation_table
from quantavg.sources.origins import origin_in_words
from quantavg.sources.prepared import read_prepared
from quantavg.sources.raw import BODY_MEASURES, CPI_SERIES, MACRO_SERIES, SOURCES
from quantavg.sources.settings import DeriveSettings

Raw = Mapping[str, pd.DataFrame]


@dataclass(frozen=True, kw_only=True)
class Dataset:
    sources: tuple[str, ...]
    status: str
    build: Callable[[Raw, DeriveSettings], pd.DataFrame]
    variables: Mapping[str, str]
    stand_in: tuple[str, Callable[[], pd.DataFrame]] | None = None
    reading_of: str = ""  # the data set that it replaces in another reading. Its absence is then no error

    @property
    def monthly(self) -> bool:
        """Whether its rows are months, as those of its sources are."""
        return all(SOURCES[name].monthly for name in self.sources)


def _wage(raw: Raw, _: DeriveSettings) -> pd.DataFrame:
    return raw["wage"].rename(columns={"wage": "y"})


def _bodyfat(raw: Raw, _: DeriveSettings) -> pd.DataFrame:
    return stock.log(raw["bodyfat"][list(BODY_MEASURES)]).assign(y=raw["bodyfat"]["siri"] / 100)


_FACTORS = ("Fama-French factors and Moody's bond yields from the arch package", stand_ins.stock)
WAGE_VARIABLES = {
    "profocc": "1 in a professional occupation",
    "educ": "Years of schooling",
    "tenure": "Years with the present employer",
    "female": "1 for a woman",
    "servocc": "1 in a service occupation",
    "married": "1 if married",
    "trade": "1 in the wholesale or retail trade",
    "smsa": "1 if living in a metropolitan area",
    "services": "1 in the services industry",
    "clerocc": "1 in a clerical occupation",
}
BODY_VARIABLES = {"age": "In years", "weight": "In pounds", "height": "In inches"}
BODY_VARIABLES |= {name: f"Girth of the {name}, in centimetres" for name in BODY_MEASURES[3:]}
DATASETS = {
    "wage": Dataset(
        sources=("wage",),
        status="original",
        build=_wage,
        variables={"y": "Hourly earnings", **WAGE_VARIABLES},
    ),
    "bodyfat": Dataset(
        sources=("bodyfat",),
        status="original",
        build=_bodyfat,
        variables={
            "y": "Share of body fat by Siri's equation",
            ", ".join(BODY_MEASURES): "Logarithm of the measurement",
        },
    ),
    "stock": Dataset(
        sources=("goyal_welch",),
        status="rebuilt",
        build=lambda raw, _: stock.stock_table(raw),
        variables=stock.STOCK_VARIABLES,
        stand_in=_FACTORS,
    ),
    "stock_same_month": Dataset(
        sources=("goyal_welch", "shiller"),
        status="rebuilt",
        build=lambda raw, _: stock.same_month_table(raw),
        variables=stock.SAME_MONTH_VARIABLES,
        reading_of="stock",
    ),
    "macro": Dataset(
        sources=("goyal_welch", *MACRO_SERIES),
        status="rebuilt",
        build=lambda raw, _: stock.macro_table(raw),
        variables=stock.MACRO_VARIABLES,
        stand_in=_FACTORS,
    ),
    "cpi": Dataset(
        sources=("cpi",),
        status="rebuilt",
        build=lambda raw, settings: inflation_table(raw["cpi"][CPI_SERIES], settings.cpi_units),
        variables={"y": "China's consumer prices, percent change on a year earlier", "lag_k": "y, k months before"},
        stand_in=(
            "US core consumer prices from the arch package",
            lambda: inflation_table(stand_ins.price_index(), "index"),
        ),
    ),
}


def _source_record(record: store.StoredCopy, frame: pd.DataFrame) -> SourceRecord:
    source = SOURCES[record.source]
    if record.route == "package":
        assert source.package is not None
        vintage = f"{source.package[0]} {version(source.package[0])}"
    elif not source.monthly:
        vintage = plural(len(frame), "row")
    else:
        vintage = f"{month_label(frame.index[0])} to {month_label(frame.index[-1])}"
    obtained = origin_in_words(record)
    ends = month_label(frame.index[-1]) if source.newer else ""
    described = {"obtained": obtained, "vintage": vintage, "ends": ends}
    return from_record(SourceRecord, vars(source) | vars(record) | described)


def sources_of(name: str, settings: DeriveSettings) -> tuple[str, ...]:
    """The raw sources behind a data set. The user's prepared table needs none."""
    dataset = DATASETS[name]
    return () if (dataset.reading_of or name) in settings.prepared else dataset.sources


def _unavailable(*notes: str) -> Data:
    return Data(pd.DataFrame({"y": []}), About(status=UNAVAILABLE, notes=notes))


def _from_sources(name: str, settings: DeriveSettings, states: Mapping[str, str]) -> Data:
    dataset = DATASETS[name]
    copies = {source: copy for source in dataset.sources if (copy := store.load(source))}
    if missing := [source for source in dataset.sources if source not in copies]:
        cause = (
            f"The {name} data needs {', '.join(missing)} ({states[missing[0]]}). To get it, run with a network "
            f"connection, set QUANTAVG_MIRROR to a folder of copies, or name your file in data.files.{missing[0]}."
        )
        if dataset.reading_of:
            return _unavailable(f"A reading is skipped. {cause}")
        if dataset.stand_in is None:
            raise InputError(cause)
        if not settings.stand_in:
            raise InputError(f"{cause} With `data.stand_in: true`, a labelled stand-in is used instead.")
        note = f"STAND-IN data, not the paper's: {dataset.stand_in[0]}. {cause}"
        no_copy = {"route": "", "origin": "", "retrieved": "", "sha256": ""}
        wanted = (from_record(SourceRecord, vars(SOURCES[key]) | no_copy | {"source": key}) for key in dataset.sources)
        return Data(dataset.stand_in[1](), About(status="stand-in", notes=(note,), wanted=tuple(wanted)))
    provenance = tuple(_source_record(*copy) for copy in copies.values())
    frame = dataset.build({source: frame for source, (_, frame) in copies.items()}, settings)
    # A file of the user's own is not known to be the paper's.
    replaced = dataset.status == "original" and any(record.route == "file" for record in provenance)
    status = "user" if replaced else dataset.status
    return Data(frame, About(status=status, provenance=provenance, variables=dataset.variables))


def derive(name: str, settings: DeriveSettings, states: Mapping[str, str]) -> Data:
    """Save a data set: the user's table, one built from the sources, or its stand-in. `states` are the sources'."""
    monthly = DATASETS[name].monthly
    if name in settings.prepared:
        data = read_prepared(name, settings.prepared[name], monthly=monthly)
    else:
        data = _from_sources(name, settings, states) if sources_of(name, settings) else _unavailable()
    data.save(name, monthly=monthly)
    return data
