"""Raw data on disk, with its provenance.

`data/raw/<source>/` keeps every copy under its checksum. `provenance.json` names the current one, so
replacing that one small file switches copies, and no failure can harm a good one.
"""

import os
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pandas as pd

from quantavg.errors import InputError, QuantavgError, plural
from quantavg.files import read_record, say, sha256, write, write_record
from quantavg.readers.dates.forms import month_label
from quantavg.readers.options import some
from quantavg.readers.table import read_bytes
from quantavg.records import from_record
from quantavg.sources.download import TIMED_OUT, DownloadError, download, download_fred, fred_key, offline
from quantavg.sources.raw import SOURCES, package_file
from quantavg.sources.settings import FetchSettings

RAW = Path("data/raw")
UNAVAILABLE = "unavailable: "  # and the cause


class Copy(NamedTuple):
    route: str  # file, mirror, package or download
    origin: str
    content: bytes


@dataclass(frozen=True, kw_only=True)
class StoredCopy:
    """The contents of a source's provenance.json."""

    source: str
    route: str
    origin: str
    request: list[str | None] | None = None  # the settings behind a download
    sha256: str
    file: str
    rows: int
    retrieved: str = field(compare=False)


def _local_copy(name: str, settings: FetchSettings) -> Copy | None:
    source = SOURCES[name]
    if path := settings.files.get(name):
        return Copy("file", Path(path).name, read_bytes(Path(path).expanduser()))
    if mirror := os.environ.get("QUANTAVG_MIRROR"):
        for pattern in source.mirror:
            if found := max(Path(mirror).glob(pattern), default=None):
                return Copy("mirror", found.relative_to(mirror).as_posix(), read_bytes(found))
    if source.package:
        return Copy("package", source.package[1], package_file(*source.package))
    return None


def _request(name: str, settings: FetchSettings) -> list[str | None]:
    """The settings that decide what a download returns."""
    urls = settings.urls
    if SOURCES[name].fred:
        return [*urls.fred_api, *urls.fred_csv, *urls.fred_vintage_csv, settings.fred_vintage]
    return list(getattr(urls, name))


def origin_of(name: str, settings: FetchSettings) -> str:
    """Changes whenever the source should be fetched again. It does not use the network."""
    copy = _local_copy(name, settings)
    return f"{copy.route} {sha256(copy.content)}" if copy else f"download {_request(name, settings)}"


def stored(name: str) -> tuple[StoredCopy, bytes] | None:
    """The current copy and its provenance, if there is one and its checksum holds."""
    try:
        record = from_record(StoredCopy, read_record(RAW / name / "provenance.json"))
        content = (RAW / name / record.file).read_bytes()
    except InputError:
        raise
    except (QuantavgError, OSError, TypeError):
        return None
    return (record, content) if sha256(content) == record.sha256 else None


def copy_files(name: str) -> list[Path]:
    """The current copy, whose name is its checksum, and its provenance. Nothing if there is no sound copy."""
    current = stored(name)
    return [RAW / name / current[0].file, RAW / name / "provenance.json"] if current else []


def load(name: str) -> tuple[StoredCopy, pd.DataFrame] | None:
    current = stored(name)
    return current and (current[0], SOURCES[name].read(current[1], current[0].origin))


def _addresses(name: str, settings: FetchSettings) -> tuple[str, ...]:
    if not SOURCES[name].fred:
        return getattr(settings.urls, name)
    if fred_key():
        return settings.urls.fred_api
    return settings.urls.fred_vintage_csv if settings.fred_vintage else settings.urls.fred_csv


def _kept(name: str, settings: FetchSettings, refresh: bool) -> bool:
    """Whether the stored copy stands in place of a download."""
    current = stored(name)
    return current is not None and not refresh and current[0].request == _request(name, settings)


def host_to_ask(name: str, settings: FetchSettings, refresh: bool) -> str | None:
    """The host that `acquire` would ask first, or None if it needs no network."""
    if offline() or _local_copy(name, settings) or _kept(name, settings, refresh):
        return None
    return urlsplit(_addresses(name, settings)[0]).hostname


def _download_from(name: str, url: str, settings: FetchSettings) -> tuple[Copy, int]:
    """The copy, and its last month."""
    source = SOURCES[name]
    content, origin = download_fred(source.fred, url, settings) if source.fred else (download(url, settings), url)
    try:
        return Copy("download", origin, content), source.read(content, "the reply").index[-1]
    except InputError as error:
        cause = str(error).split(". ")[0].rstrip(".")
        raise DownloadError(f"the download is not the expected table ({cause})") from None


def _download(name: str, settings: FetchSettings) -> Copy:
    """Download from the first address that answers. A later address never replaces a copy that runs longer."""
    failures: list[DownloadError] = []
    for url in _addresses(name, settings):
        if any(str(failure).startswith(f"{urlsplit(url).netloc}: {TIMED_OUT}") for failure in failures):
            continue
        try:
            copy, last_month = _download_from(name, url, settings)
        except DownloadError as error:
            failures.append(error)
            continue
        if not failures:
            return copy
        current = load(name)
        if current is None or current[1].index[-1] <= last_month:
            say(f"{name}: the first address failed ({failures[0]}), so a later one was used.")
            return copy
    if SOURCES[name].fred and not fred_key() and not offline():
        raise DownloadError(f"{failures[0]}; with a free key in FRED_API_KEY, FRED's API is used instead")
    raise failures[0]


def describe_change(old: pd.DataFrame, new: pd.DataFrame, monthly: bool) -> str:
    shared = old.index.intersection(new.index)
    before, after = old.loc[shared], new.loc[shared]
    revised = (before != after) & ~(before.isna() & after.isna())
    parts = []
    for verb, rows in (
        ("added", new.index.difference(shared)),
        ("removed", old.index.difference(shared)),
        ("revised", shared[revised.any(axis=1)]),
    ):
        if len(rows):
            ends = dict.fromkeys(month_label(row) if monthly else str(row + 1) for row in (rows[0], rows[-1]))
            parts.append(f"{plural(len(rows), 'month' if monthly else 'row')} {verb} ({' to '.join(ends)})")
    columns = list(revised.columns[revised.any()])
    return (", ".join(parts) or "the same values in a different file") + (f" in {some(columns)}" if columns else "")


def _suffix(copy: Copy) -> str:
    if copy.route in ("file", "mirror"):
        return Path(copy.origin).suffix
    return ".xlsx" if copy.content.startswith(b"PK") else ".csv"


def acquire(name: str, settings: FetchSettings, refresh: bool = False) -> str:
    """Bring the source up to date from the first of: the user's file, the mirror, a package, a download.

    A stored copy is not downloaded again unless `refresh` is set or the address has changed. Returns the
    current copy's checksum, or why there is none.
    """
    source = SOURCES[name]
    current = stored(name)
    copy = _local_copy(name, settings)
    if copy is None:
        if current and _kept(name, settings, refresh):
            return current[0].sha256
        try:
            copy = _download(name, settings)
        except DownloadError as error:
            if current:
                say(f"{name}: not updated: {error}. The copy of {current[0].retrieved[:10]} stays in use.")
            return current[0].sha256 if current else f"{UNAVAILABLE}{error}"
    checksum = sha256(copy.content)
    frame = source.read(copy.content, copy.origin)
    if current and current[0].sha256 == checksum:
        if refresh:
            say(f"{name}: unchanged")
    elif current:
        say(f"{name}: {describe_change(source.read(current[1], name), frame, not source.package)}")
    record = StoredCopy(
        source=name,
        route=copy.route,
        origin=copy.origin,
        request=_request(name, settings) if copy.route == "download" else None,
        sha256=checksum,
        file=checksum[:16] + _suffix(copy),
        rows=len(frame),
        retrieved=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
    )
    if not current or current[0] != record:
        if copy.route == "file":
            for note in frame.attrs["notes"]:
                say(f"{name}: {note}")
        write(RAW / name / record.file, copy.content)
        write_record(RAW / name / "provenance.json", asdict(record))
    return checksum
