"""What happens before Snakemake plans a run: the lock, cleaning up after a crash, and updating data."""

import os
import shutil
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from quantavg.errors import QuantavgError
from quantavg.files import say
from quantavg.sources import store
from quantavg.sources.download import offline
from quantavg.sources.raw import SOURCES
from quantavg.sources.settings import FetchSettings
from quantavg.tables.data import DERIVED

STATE = Path(".snakemake")
_held: list[int] = []


def take_lock() -> None:
    """Hold the folder until this process ends. The system frees the lock however that happens."""
    import fcntl

    if _held:
        return
    if not (STATE / "quantavg.lock").exists():
        # Without its records, Snakemake cannot see that a setting changed. Data and shards stay, so this is cheap.
        for plan in Path("results").glob("*/*/plan.json"):
            plan.unlink()
            (DERIVED / f"{plan.parent.name}.json").unlink(missing_ok=True)  # a study on the user's file has its own
        for source in SOURCES:
            state_file(source).unlink(missing_ok=True)
    try:
        STATE.mkdir(exist_ok=True)
        descriptor = os.open(STATE / "quantavg.lock", os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise QuantavgError(f"Cannot write in {Path.cwd()}: {error.strerror}. Work in another folder.") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise QuantavgError(f"Another run is working in {Path.cwd()}. Wait for it, or use another folder.") from None
    except OSError:  # a file system without locks: Snakemake's own lock stays in charge
        return
    _held.append(descriptor)
    shutil.rmtree(STATE / "locks", ignore_errors=True)  # no live run can own them now
    for folder in ("data/raw", "data/derived", "results", "reports"):
        for leftover in Path(folder).glob("**/.*.partial"):
            leftover.unlink(missing_ok=True)


def state_file(source: str) -> Path:
    """The fetch rule's output. Snakemake deletes outputs before a job, so the data itself is not one."""
    return store.RAW / source / "state.txt"


def _update(source: str, settings: FetchSettings, refresh: bool) -> bool:
    """Whether the source is at hand afterwards. Without a state or a copy, the fetch rule will get it."""
    current, fetched = store.stored(source), state_file(source).exists()
    now = current[0]["sha256"] if current else "unavailable"
    if (current or fetched) and (refresh or not (current or offline())):
        now = store.acquire(source, settings, refresh).partition(":")[0]
    if fetched and state_file(source).read_text(errors="replace").partition(":")[0] != now:
        state_file(source).unlink()
    return now != "unavailable" or not fetched


def update_sources(datasets: Iterable[Sequence[str]], settings: FetchSettings, refresh: bool) -> None:
    """Get again what was asked for or is still missing. Only a source that changed makes anything rerun."""
    if (mirror := os.environ.get("QUANTAVG_MIRROR")) and not Path(mirror).is_dir():
        say(f"Warning: QUANTAVG_MIRROR names {mirror}, which is not a folder.")
    at_hand = cache(lambda source: _update(source, settings, refresh))
    for sources in datasets:
        for source in sources:
            if not at_hand(source):  # a data set needs every source, so after one failure it waits for no other
                break
