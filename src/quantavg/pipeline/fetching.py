"""The `fetch` rule: when it is due, what it does, and the record that it leaves for `derive`.

Snakemake deletes a job's outputs before it starts and when it fails, so the copies themselves are not outputs. The
record is. The rule's input is the time at which a fetch was last due.
"""

import json
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from quantavg.errors import QuantavgError
from quantavg.files import read_record, say, write, write_record
from quantavg.sources import store
from quantavg.sources.derived import DATASETS
from quantavg.sources.download import offline
from quantavg.sources.settings import FetchSettings

DUE, RECORD = Path(".snakemake/quantavg/due"), Path(".snakemake/quantavg/fetched.json")
# As old as Snakemake's own records. Without those it cannot see that a setting changed, so all is derived again.
SINCE = Path(".snakemake/quantavg/since")


@dataclass(frozen=True, kw_only=True)
class FetchRequest:
    """All that decides what a fetch does."""

    datasets: tuple[str, ...]
    origins: Mapping[str, str]  # of each source that they need
    settings: FetchSettings
    refresh: bool
    stand_in: bool

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def states() -> dict[str, str]:
    """Each source's checksum after the last fetch, or why it was unavailable."""
    return dict(read_record(RECORD)["states"])


def failures(folder: Path) -> list[str]:
    """The sources that the last fetch in that working folder could not update."""
    return list(read_record(folder / RECORD).get("failed", ())) if (folder / RECORD).exists() else []


def _still_holds(request: FetchRequest) -> bool:
    try:
        fetched = read_record(RECORD)
        if DUE.stat().st_mtime > RECORD.stat().st_mtime or not SINCE.exists():
            return False
    except (QuantavgError, OSError):
        return False
    if fetched["request"] != request.to_json():
        return False
    for source, state in fetched["states"].items():
        if copy := store.stored(source):
            if copy[0].sha256 != state or request.refresh:
                return False
        elif not (state.startswith(store.UNAVAILABLE) and offline()):
            return False
    return True


def mark_if_due(request: FetchRequest) -> bool:
    """Renew the rule's input, unless the last fetch answers this request. Returns whether a fetch is due.

    A source that is missing or damaged is tried again in every run, unless downloads are forbidden.
    """
    if _still_holds(request):
        return False
    write(DUE, datetime.now(UTC).isoformat())
    return True


def announce_stand_ins(request: FetchRequest) -> None:
    """Say which data sets will be replaced, before the time is spent on them."""
    missing = {source for source, state in states().items() if state.startswith(store.UNAVAILABLE)}
    replaced = [name for name in request.datasets if DATASETS[name].stand_in and missing & set(DATASETS[name].sources)]
    if replaced and request.stand_in:
        say(f"The real data could not be had, so a stand-in will be used for: {', '.join(replaced)}.")


def fetch(request: FetchRequest) -> None:
    """Bring all sources up to date side by side, so that hosts that never answer are waited for only once."""
    by_host = defaultdict(list)
    for source in request.origins:
        if host := store.host_to_ask(source, request.settings, request.refresh):
            by_host[host].append(source)
    for host, sources in by_host.items():
        say(f"Downloading {', '.join(sources)} from {host}.")
    pool = ThreadPoolExecutor(max(1, sum(map(len, by_host.values()))))
    try:
        found = list(pool.map(lambda name: store.update(name, request.settings, request.refresh), request.origins))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # so that Ctrl-C does not wait for a silent host
    if not SINCE.exists():
        write(SINCE, "")
    outcomes = dict(zip(request.origins, found, strict=True))
    failed = [name for name, outcome in outcomes.items() if outcome.failed]
    states = {name: outcome.state for name, outcome in outcomes.items()}
    write_record(RECORD, {"request": request.to_json(), "states": states, "failed": failed})
    announce_stand_ins(request)
