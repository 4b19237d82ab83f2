"""What happens before Snakemake plans a run: the lock, cleaning up after a crash, and updating data."""

import os
import shutil
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from quantavg.datasets.data import DERIVED
from quantavg.errors import QuantavgError
from quantavg.files import say
from quantavg.pipeline.config import Config
from quantavg.sources import store
from quantavg.sources.derived import DATASETS
from quantavg.sources.raw import SOURCES
from quantavg.sources.settings import FetchSettings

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


def _update(source: str, settings: FetchSettings, refresh: bool) -> str:
    """The source's checksum afterwards, or why it is unavailable."""
    current = store.stored(source)
    state = current[0].sha256 if current and not refresh else store.acquire(source, settings, refresh)
    path = state_file(source)
    if path.exists() and path.read_text(errors="replace").partition(":")[0] != state.partition(":")[0]:
        path.unlink()
    return state


def update_sources(datasets: Iterable[str], config: Config) -> None:
    """Get what was asked for or is still missing, and say if a stand-in will have to do.

    Only a source that changed makes anything rerun.
    """
    if (mirror := os.environ.get("QUANTAVG_MIRROR")) and not Path(mirror).is_dir():
        say(f"Warning: QUANTAVG_MIRROR names {mirror}, which is not a folder.")
    state_of = cache(lambda source: _update(source, config.fetch, config.refresh))
    replaced = []
    for name in datasets:
        # A data set needs every source, so after one failure it waits for no other.
        if any(state_of(source).startswith("unavailable") for source in DATASETS[name].sources):
            replaced += [name] if DATASETS[name].stand_in else []
    if replaced and config.derive.stand_in:
        say(f"The real data could not be had, so a stand-in will be used for: {', '.join(replaced)}.")
