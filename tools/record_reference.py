"""Record the finished `paper` run of this checkout as reports/reference. `make reference` calls it."""

import os
import platform
import shutil
import subprocess
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

from quantavg.evaluation.summary import Summary
from quantavg.files import read_record, write_record
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import RECORD, Provenance, source_checksums
from quantavg.pipeline.request import read_summary

RESULTS, REPORT, REFERENCE = Path("results/paper"), Path("reports/paper"), Path("reports/reference")
FILES = ("results.csv", "readings.csv", "claims.csv", "tally.csv", "scorecard.md", "report.pdf")


def git(*arguments: str) -> str:
    return subprocess.run(["git", *arguments], capture_output=True, text=True, check=True).stdout.strip()


def complete_summaries() -> list[Summary]:
    """Those of every study, provided that each ran on real data and under all its readings."""
    paths = [RESULTS / name / "summary.json" for name in STUDIES]
    if missing := [path for path in (*paths, *(REPORT / name for name in FILES)) if not path.exists()]:
        raise SystemExit(f"{missing[0]} is missing. Run `make reference`, with TeX installed.")
    summaries = [read_summary(path)[1] for path in paths]
    for summary in summaries:
        if summary.skipped or summary.on_stand_in:
            raise SystemExit(f"{summary.study} lacked some of its data. Set QUANTAVG_MIRROR, and run it again.")
    return summaries


def shard_times() -> list[float]:
    """When each shard of the run was written."""
    plans = (read_record(RESULTS / name / "plan.json") for name in STUDIES)
    return [Path(shard).stat().st_mtime for plan in plans for shard in plan["shards"]]


def main() -> None:
    if git("status", "--porcelain", "--", ".", f":!{REFERENCE}"):
        raise SystemExit("The reference names its commit, so commit your changes first. Then run `make reference`.")
    summaries, times = complete_summaries(), shard_times()
    provenance = Provenance(
        command="make paper",
        commit=git("rev-parse", "HEAD"),
        date=datetime.fromtimestamp(max(times), UTC).date().isoformat(),
        processor=", ".join(sorted({name for summary in summaries for name in summary.run.processors})),
        cores=os.cpu_count() or 1,
        software=f"Python {platform.python_version()} on {platform.system()} {platform.machine()}",
        seconds=round(max(times) - min(times)),
        fitting_seconds={summary.study: round(summary.run.seconds) for summary in summaries},
        checksums={name: checksum for summary in summaries for name, checksum in source_checksums(summary).items()},
    )
    write_record(REFERENCE / RECORD, asdict(provenance))
    for name in FILES:
        shutil.copyfile(REPORT / name, REFERENCE / name)
    print(f"Recorded {REFERENCE} at commit {provenance.commit[:7]}.")


if __name__ == "__main__":
    main()
