"""The `data` section of the configuration. config/config.yaml holds the defaults and explains each."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Addresses:
    """The download addresses of each source, which are tried in order."""

    goyal_welch: tuple[str, ...]
    shiller: tuple[str, ...]
    fred_api: tuple[str, ...]
    fred_csv: tuple[str, ...]
    fred_vintage_csv: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class FetchSettings:
    """The settings that say where raw sources come from."""

    files: Mapping[str, str | None]
    urls: Addresses
    fred_vintage: str | None
    timeout: float
    attempts: int
    back_off: float
    cpi_units: str


@dataclass(frozen=True, kw_only=True)
class PreparedTable:
    """The user's table, ready for analysis, in place of one that is derived from the sources."""

    file: str
    sheet: str | int | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)  # for each of our names, the file's


@dataclass(frozen=True, kw_only=True)
class DeriveSettings:
    """The settings that turn raw sources into data sets."""

    stand_in: bool
    cpi_units: str
    prepared: Mapping[str, PreparedTable] = field(default_factory=dict)  # by data set
