"""What happens before Snakemake plans a run: the lock, cleaning up after a crash, and updating data."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from quantavg.datasets import store
from quantavg.datasets.download import offline
from quantavg.errors import QuantavgError
from quantavg.files import say

STATE = Path(".snakemake")
_held: list[int] = []


def take_lock() -> None:
    """Hold the folder until this process ends. The system frees the lock however that happens."""
    import fcntl

    if _held:
        return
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


def update_sources(sources: Iterable[str], settings: store.Settings, refresh: bool) -> None:
    """Get again what was asked for or is still missing. Only a source that changed makes anything rerun."""
    if (mirror := os.environ.get("QUANTAVG_MIRROR")) and not Path(mirror).is_dir():
        say(f"Warning: QUANTAVG_MIRROR names {mirror}, which is not a folder.")
    for source in sources:
        if not state_file(source).exists():
            continue
        before, current = state_file(source).read_text(), store.stored(source)
        now = current[0]["sha256"] if current else "unavailable"
        if refresh or (not current and not offline()):
            now = store.acquire(source, settings, refresh)
        if now.partition(":")[0] != before.partition(":")[0]:
            state_file(source).unlink()
