"""The `data` section of the configuration. config/config.yaml holds the defaults and explains each."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Addresses:
    goyal_welch: str
    shiller: str
    fred_api: str
    fred_csv: str
    fred_vintage_csv: str


@dataclass(frozen=True, kw_only=True)
class FetchSettings:
    """Where raw sources come from."""

    files: Mapping[str, str | None]
    urls: Addresses
    fred_vintage: str | None
    timeout: float
    attempts: int
    back_off: float


@dataclass(frozen=True, kw_only=True)
class DeriveSettings:
    """How raw sources become data sets."""

    stand_in: bool
    cpi_units: str
