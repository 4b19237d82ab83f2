"""Raw data on disk, with its provenance.

`data/raw/<source>/` keeps every copy under its checksum. `provenance.json` names the current one, so
replacing that one small file switches copies, and no failure can harm a good one.
"""

import os
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pandas as pd

from quantavg.errors import WARNING, InputError, QuantavgError
from quantavg.files import read_record, say, sha256, write, write_record
from quantavg.readers.dates.forms import month_label
from quantavg.readers.table import read_bytes
from quantavg.records import from_record
from quantavg.sources.cpi import check_inflation, inflation
from quantavg.sources.download import TIMED_OUT, DownloadError, download, download_fred, fred_key, offline
from quantavg.sources.origins import KNOWN_COPIES
from quantavg.sources.plausible import FRED_RANGES, RANGES, check_ranges
from quantavg.sources.raw import CPI_SERIES, SOURCES, package_file, refuse_if_cut_off
from quantavg.sources.revisions import describe_change, lost_months, other_series
from quantavg.sources.settings import FetchSettings

RAW = Path("data/raw")
FIRST = "the first copy"
UNAVAILABLE = "unavailable: "  # and the cause


class Copy(NamedTuple):
    route: str  # file, mirror, package or download
    origin: str
    content: bytes


@dataclass(frozen=True, kw_only=True)
class Revision:
    """One of the copies that a source has had."""

    retrieved: str
    route: str
    origin: str
    sha256: str
    change: str  # from the copy before it, in words


@dataclass(frozen=True, kw_only=True)
class StoredCopy:
    """The contents of a source's provenance.json."""

    source: str
    route: str
    origin: str
    request: list[str | None] | None = None  # the settings behind a download
    units: str = ""  # of the CPI, unless it is in percent
    sha256: str
    file: str
    rows: int
    retrieved: str = field(compare=False)
    history: tuple[Revision, ...] = field(default=(), compare=False)  # oldest first, and this copy last

    def revision(self, change: str) -> Revision:
        return from_record(Revision, vars(self) | {"change": change})


class Update(NamedTuple):
    """How a source stands after it has been brought up to date."""

    state: str  # the current copy's checksum, or why there is none
    failed: bool = False  # a download failed or was refused, so the stored copy stays in use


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


def _units(name: str, settings: FetchSettings) -> str:
    return settings.cpi_units if name == "cpi" and settings.cpi_units not in ("auto", "percent") else ""


def _plausible(name: str, copy: Copy, settings: FetchSettings) -> pd.DataFrame:
    """The copy's values, with the CPI in percent. It is refused if they cannot be that source's."""
    source, file = SOURCES[name], "the download" if copy.route == "download" else copy.origin
    frame = source.read(copy.content, file)
    refuse_if_cut_off(copy.content, file, frame.attrs["notes"])
    if name == "cpi":
        frame[CPI_SERIES] = inflation(frame[CPI_SERIES], settings.cpi_units, file)
        check_inflation(frame[CPI_SERIES], file)
    check_ranges(frame, FRED_RANGES if source.fred else RANGES, file, monthly=source.monthly)
    return frame


def _misfit(name: str, copy: Copy, new: pd.DataFrame, settings: FetchSettings) -> str:
    """Why the copy cannot follow the stored one, or nothing if it can."""
    source, current = SOURCES[name], stored(name)
    if current is None or copy.route == "package" or sha256(copy.content)[:16] in KNOWN_COPIES:
        return ""
    record, content = current
    if record.units != _units(name, settings):
        return ""
    try:
        old = _plausible(name, Copy(record.route, record.origin, content), settings)
    except InputError:  # the stored copy is the faulty one
        return ""
    if copy.route == "download":  # another vintage or address may rightly be shorter
        same_place = record.request == _request(name, settings)
    else:
        same_place = record.route == copy.route and (copy.route == "mirror" or record.origin == copy.origin)
    cut = content.startswith(copy.content) and bool(content[len(copy.content) :].strip())
    if not source.monthly:
        return "looks cut off: it is only the start of the stored copy" * (cut and same_place)
    older_edition = source.newer and copy.content.endswith(b"\n") and old.index[-1] - new.index[-1] in (12, 24, 36)
    if cut and not older_edition and (same_place or copy.route != "download"):
        return f"looks cut off: it is only the start of the stored copy, and ends in {month_label(new.index[-1])}"
    return other_series(old, new) or (lost_months(old, new, yearly=bool(source.newer)) if same_place else "")


def _checked(name: str, copy: Copy, settings: FetchSettings) -> pd.DataFrame:
    """Read a copy, and refuse it unless it can be that source and can follow the stored copy."""
    frame = _plausible(name, copy, settings)
    if misfit := _misfit(name, copy, frame, settings):
        file = "the download" if copy.route == "download" else copy.origin
        raise InputError(f"{file} {misfit}. Get a new copy or, if this is meant, delete the folder {RAW / name}.")
    return frame


def _download_from(name: str, url: str, settings: FetchSettings) -> tuple[Copy, int]:
    """The copy, and its last month."""
    source = SOURCES[name]
    content, origin = download_fred(source.fred, url, settings) if source.fred else (download(url, settings), url)
    copy = Copy("download", origin, content)
    try:
        source.read(content, "the reply")
    except InputError as error:
        cause = str(error).split(". ")[0].rstrip(".")
        raise DownloadError(f"the download is not the expected table ({cause})") from None
    try:
        return copy, _checked(name, copy, settings).index[-1]
    except InputError as error:
        raise DownloadError(str(error).rstrip(".")) from None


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


def _suffix(copy: Copy) -> str:
    if copy.route in ("file", "mirror"):
        return Path(copy.origin).suffix
    return ".xlsx" if copy.content.startswith(b"PK") else ".csv"


def _store(name: str, copy: Copy, settings: FetchSettings, refresh: bool) -> str:
    """Make a copy that has passed its checks the current one, and return its checksum."""
    source, current, checksum = SOURCES[name], stored(name), sha256(copy.content)
    frame = source.read(copy.content, copy.origin)
    record = StoredCopy(
        source=name,
        route=copy.route,
        origin=copy.origin,
        request=_request(name, settings) if copy.route == "download" else None,
        units=_units(name, settings),
        sha256=checksum,
        file=checksum[:16] + _suffix(copy),
        rows=len(frame),
        retrieved=f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
    )
    history = (current[0].history or (current[0].revision(FIRST),)) if current else _history_left(name)
    if current and current[0].sha256 != checksum:
        change = describe_change(source.read(current[1], name), frame, source.monthly)
        history = (*history, record.revision(change))
        say(f"{name}: {change}")
    elif not current:
        history = (*history, record.revision("it replaces a damaged copy" if history else FIRST))
    elif refresh:
        say(f"{name}: unchanged")
    if not current or current[0] != record:
        for note in frame.attrs["notes"]:
            if copy.route == "file" or note.startswith(WARNING):
                say(f"{name}: {note}")
        write(RAW / name / record.file, copy.content)
        write_record(RAW / name / "provenance.json", asdict(replace(record, history=history)))
    return checksum


def _history_left(name: str) -> tuple[Revision, ...]:
    """The history of a source whose current copy is missing or damaged."""
    try:
        return from_record(StoredCopy, read_record(RAW / name / "provenance.json")).history
    except (QuantavgError, TypeError):
        return ()


def update(name: str, settings: FetchSettings, refresh: bool = False) -> Update:
    """Bring the source up to date from the first of: the user's file, the mirror, a package, a download.

    A stored copy is not downloaded again unless `refresh` is set or the address has changed. A local file that fails
    its checks is an error.
    """
    current = stored(name)
    if copy := _local_copy(name, settings):
        try:
            _checked(name, copy, settings)
        except InputError as error:
            raise InputError(f"{name}: {error}" + " The stored copy is kept." * bool(current)) from None
    elif current and _kept(name, settings, refresh):
        return Update(current[0].sha256)
    else:
        try:
            copy = _download(name, settings)
        except DownloadError as error:
            if current is None:
                return Update(f"{UNAVAILABLE}{error}")
            say(f"{name}: not updated: {error}. The copy of {current[0].retrieved[:10]} stays in use.")
            return Update(current[0].sha256, failed=True)
    return Update(_store(name, copy, settings, refresh))
