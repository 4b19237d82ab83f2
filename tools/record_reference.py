"""Run every study in full in an empty folder, and record the run as reports/reference. `make reference` calls it.

If the folder holds an earlier attempt, that is resumed, and run.json lists each sitting with its running time.
"""

import os
import platform
import shutil
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from quantavg.evaluation.summary import Summary
from quantavg.files import read_record, write_record
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import RECORD, Provenance, Sitting, source_checksums
from quantavg.pipeline.request import read_summary
from quantavg.records import from_record
from quantavg.report.latex import tex_engine

FOLDER, REFERENCE = Path("build/reference"), Path("reports/reference")
CLOCK, RESULTS, REPORT = FOLDER / "clock.json", FOLDER / "results/paper", FOLDER / "reports/paper"
FILES = ("results.csv", "readings.csv", "claims.csv", "tally.csv", "scorecard.md", "report.pdf")
PICTURES = ("figures/claims.svg", "figures/front.svg")
RUN = [sys.executable, "-m", "quantavg", "run", "--config-file", "config/reference.yaml", "--directory", str(FOLDER)]
TICK = 5  # seconds between entries in CLOCK, and so the most that a killed sitting can leave uncounted


@dataclass
class Spell:
    """One sitting as CLOCK has it."""

    commit: str
    started: float  # seconds since the epoch
    seconds: float = 0


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=True).stdout.strip()


def clean_commit() -> str:
    if git("status", "--porcelain", "--", ".", f":!{REFERENCE}"):
        raise SystemExit("The reference names its commit, so commit your changes first. Then run `make reference`.")
    return git("rev-parse", "HEAD")


def earlier_spells() -> list[Spell]:
    if CLOCK.exists():
        print(f"Resuming the run in {FOLDER}. To start afresh, delete that folder.", flush=True)
        return [from_record(Spell, spell) for spell in read_record(CLOCK)["spells"]]
    if any(FOLDER.glob("*")):
        raise SystemExit(f"{FOLDER} holds files that `make reference` did not time. Delete the folder, and try again.")
    return []


def timed_run(command: list[str], commit: str) -> list[Spell]:
    """Run the workflow to its end, and return this sitting after the earlier ones."""
    spells = [*earlier_spells(), Spell(commit, started=time.time())]
    start = time.monotonic()  # which stands still while the machine sleeps

    def tick() -> None:
        spells[-1].seconds = time.monotonic() - start
        write_record(CLOCK, {"spells": [asdict(spell) for spell in spells]})

    tick()
    with subprocess.Popen(command) as process:
        while process.returncode is None:
            try:
                process.wait(TICK)
            except subprocess.TimeoutExpired:
                continue
            finally:
                tick()
    if process.returncode:
        raise SystemExit("The run did not finish. `make reference` resumes it.")
    return spells


def complete_summaries() -> list[Summary]:
    """Those of every study, provided that each ran on real data and under all its readings."""
    summaries = [read_summary(RESULTS / name / "summary.json")[1] for name in STUDIES]
    for summary in summaries:
        if summary.skipped or summary.on_stand_in:
            raise SystemExit(f"{summary.study} lacked some of its data. Set QUANTAVG_MIRROR, and run it again.")
    return summaries


def shard_times() -> list[float]:
    """When each shard of the run was written."""
    plans = (read_record(RESULTS / name / "plan.json") for name in STUDIES)
    return [(FOLDER / shard).stat().st_mtime for plan in plans for shard in plan["shards"]]


def sittings(spells: list[Spell], shards: list[float]) -> tuple[Sitting, ...]:
    """Each sitting, with how many of the shards written at these times are its work."""
    ends = [*(spell.started for spell in spells[1:]), float("inf")]
    return tuple(
        Sitting(
            commit=spell.commit,
            date=datetime.fromtimestamp(spell.started, UTC).date().isoformat(),
            seconds=round(spell.seconds),
            shards=sum(spell.started <= written < end for written in shards),
        )
        for spell, end in zip(spells, ends, strict=True)
    )


def provenance_of(spells: list[Spell]) -> Provenance:
    summaries, parts = complete_summaries(), sittings(spells, shard_times())
    longest = max(parts, key=lambda sitting: sitting.shards)
    return Provenance(
        command="make reference",
        commit=longest.commit,
        date=longest.date,
        processor=", ".join(sorted({name for summary in summaries for name in summary.run.processors})),
        cores=os.cpu_count() or 1,
        software=f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        seconds=sum(sitting.seconds for sitting in parts),
        resumed=len(parts) > 1,
        sittings=parts,
        fitting_seconds={summary.study: round(summary.run.seconds) for summary in summaries},
        checksums={name: checksum for summary in summaries for name, checksum in source_checksums(summary).items()},
    )


def main() -> None:
    if not tex_engine():
        raise SystemExit("The reference holds the PDF report, which needs TeX. Install it, and run `make reference`.")
    commit = clean_commit()
    # The reference's report stands alone, with no account of what changed since an earlier attempt.
    for earlier in (RESULTS / "completed.json", REPORT / "results.csv"):
        earlier.unlink(missing_ok=True)
    provenance = provenance_of(timed_run(RUN, commit))
    if clean_commit() != commit:
        raise SystemExit("The checkout changed during the run. `make reference` redoes what the change affects.")
    for name in (*FILES, *PICTURES):
        shutil.copyfile(REPORT / name, REFERENCE / Path(name).name)
    write_record(REFERENCE / RECORD, asdict(provenance))
    print(f"Recorded {REFERENCE}: {provenance.seconds / 60:.0f} minutes at commit {provenance.commit[:7]}.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        raise SystemExit("Interrupted. `make reference` resumes the run.") from None
