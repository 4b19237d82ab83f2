"""The last lines of a run.

Snakemake skips its `onsuccess` hook when there is nothing to do, so `quantavg run` prints them itself: it names
a file in the environment, and the Snakefile lists its outputs there.
"""

import os
from collections.abc import Sequence
from pathlib import Path

from quantavg.files import read_record, say, write_record
from quantavg.report.latex import PACKAGES

LISTING = "QUANTAVG_OUTPUT_LISTING"


def list_outputs(summaries: Sequence[str], files: Sequence[str]) -> None:
    if listing := os.environ.get(LISTING):
        paths = [[str(Path(name).resolve()) for name in names] for names in (summaries, files)]
        write_record(Path(listing), {"summaries": paths[0], "files": paths[1]})


def announce(summaries: Sequence[str], files: Sequence[str]) -> None:
    """Say which data is a stand-in, and where the report is."""
    if LISTING in os.environ or not all(Path(name).exists() for name in files):
        return
    data = [about for path in summaries for about in read_record(Path(path))["data"].values()]
    for note in dict.fromkeys(about["notes"][0] for about in data if about["status"] == "stand-in"):
        say(note)
    reports = {Path(name).suffix: Path(name).resolve() for name in files}
    if ".pdf" in reports:
        print(f"PDF: {reports['.pdf']}")
    else:
        say(f"No TeX engine with the packages {', '.join(PACKAGES)} was found, so there is no report.pdf.")
    print(f"Report: {reports['.html']}", flush=True)
