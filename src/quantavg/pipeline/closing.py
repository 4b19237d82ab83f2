"""The last lines of a run.

Snakemake skips its `onsuccess` hook when there is nothing to do, so `quantavg run` prints them itself: it names
a file in the environment, and the Snakefile lists its outputs there.
"""

import os
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from pathlib import Path

from quantavg.datasets.about import About
from quantavg.files import read_record, say, write_record
from quantavg.records import from_record

LISTING = "QUANTAVG_OUTPUT_LISTING"
INTERRUPTED = "interrupted"  # a file beside that one, after Ctrl-C
REFRESH_FAILED = "Warning: the data could not be updated"  # .github/summary.sh looks for these words
EXPLAINED = "quantavg cannot go on; see the message above."


def list_outputs(started: bool, **groups: Sequence[str]) -> None:
    """Tell `quantavg run` the paths of the plans, summaries and report files, and whether any job was started."""
    if listing := os.environ.get(LISTING):
        paths = {key: list(map(os.path.abspath, names)) for key, names in groups.items()}
        write_record(Path(listing), {"started": started, **paths})


def old_data_notes(data: Iterable[About], today: date) -> Iterator[str]:
    """A note for each source that has yearly editions and ended over a year and a half ago."""
    for record in (record for about in data for record in about.provenance if record.ends):
        year, month = map(int, record.ends.split("-"))
        if 12 * (today.year - year) + today.month - month > 18:
            yield f"The {record.source} data ends in {record.ends}. {record.newer}"


def announce(summaries: Sequence[str], files: Sequence[str]) -> None:
    """Give the studies' warnings, say which data is a stand-in, old or not updated, and where the report is."""
    if LISTING in os.environ or not all(Path(name).exists() for name in files):
        return
    from quantavg.pipeline.fetching import failures  # not at the top, since every job loads this module
    from quantavg.report.latex import PACKAGES

    records = [read_record(Path(path)) for path in summaries]
    for record in records:
        for warning in record.get("warnings", ()):
            say(f"Warning: {record['study']}: {warning}")
        if departures := record.get("departures"):
            say(f"Warning: {record['study']} is not judged where it departs from its design: {'; '.join(departures)}.")
    data = [from_record(About, about) for record in records for about in record["data"].values()]
    for note in dict.fromkeys(about.notes[0] for about in data if about.status == "stand-in"):
        say(note)
    for note in dict.fromkeys(old_data_notes(data, date.today())):
        say(note)
    if failed := failures(Path(files[0]).absolute().parents[2]):
        say(f"{REFRESH_FAILED}: {', '.join(failed)}. The report uses the stored copies. Try --refresh again later.")
    reports = {Path(name).suffix: Path(name).resolve() for name in files}
    if ".pdf" in reports:
        print(f"PDF: {reports['.pdf']}")
    else:
        say(f"No TeX engine with the packages {', '.join(PACKAGES)} was found, so there is no report.pdf.")
    print(f"Report: {reports['.html']}", flush=True)
