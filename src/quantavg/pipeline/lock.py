"""One run at a time in a folder. Snakemake's own lock outlives a killed run, so our profile turns it off."""

import os
from pathlib import Path

from quantavg.errors import QuantavgError
from quantavg.files import say

LOCK = Path(".snakemake/quantavg.lock")


def check_writable(*folders: str) -> None:
    """Refuse a run that could not write its results, before the time is spent on them."""
    for folder in map(Path, folders):
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if not nearest.is_dir():
            raise QuantavgError(f"{nearest} is a file, where the run needs a folder. Move it away.")
        for path in (nearest, *(folder.glob("*") if nearest == folder else ())):
            if not os.access(path, os.W_OK) and (path.is_dir() or path.stem in ("report", "results")):
                fix = f"Allow writing, as with `chmod -R u+w {nearest}`, or work in another folder."
                raise QuantavgError(f"Cannot write to {path}: it is read-only. {fix}")


def take_lock() -> None:
    """Hold the folder until this process ends, however that happens, and remove what a crash left half written."""
    import fcntl

    try:
        descriptor = os.open(LOCK, os.O_CREAT | os.O_RDWR, 0o666)
    except OSError as error:
        raise QuantavgError(f"Cannot write in {Path.cwd()}: {error.strerror}. Work in another folder.") from None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise QuantavgError(f"Another run is working in {Path.cwd()}. Wait for it, or use another folder.") from None
    except OSError:
        say(f"Warning: this file system has no locks, so start no second run in {Path.cwd()}.")
        return
    for folder in ("data/raw", "data/derived", "results", "reports"):
        for leftover in Path(folder).glob("**/.*.partial"):
            if leftover.suffixes[-2:-1] and leftover.suffixes[-2][1:].isdigit():  # as `files.write` names them
                leftover.unlink(missing_ok=True)
