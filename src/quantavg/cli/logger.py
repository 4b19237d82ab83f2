"""Snakemake's events as progress and plain messages, through its logger interface."""

import logging
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from quantavg.cli.progress import Progress
from quantavg.errors import QuantavgError, plural
from quantavg.files import read_record, say
from quantavg.pipeline.closing import EXPLAINED, INTERRUPTED, LISTING

FITTING_SHARE = 0.97  # the rest is the report
STAGES = {
    "fetch": "Getting the data",
    "compile": "Compiling the solvers",
    "results": "Collecting the results",
    "report": "Writing the report",
    "pdf": "Typesetting the PDF",
}
ADVICE = "Finished work is kept. For details, add `-- --verbose`."
_GENERAL_ADVICE = re.compile(r"\s*(sbatch call:|Detailed failure reason|For further error details).*", re.DOTALL)


def _log_text(job: Any, which: int = 0) -> str:
    try:
        return Path(job.log[which]).read_text(errors="replace")
    except (OSError, IndexError):
        return ""


def _failure(job: Any) -> str | None:
    """Why a job failed, or None if the job has said so itself. One on a cluster has no console to say it on."""
    logged = _log_text(job)
    executor = getattr(job, "rule_msg", None)
    explained = logged.startswith(("Error", "Interrupted"))
    if not executor:
        silence = "ended without a message, perhaps for lack of memory or disk space"
        return None if explained else f"the job {job.rule_name} {silence}"
    if explained:
        causes = [logged.splitlines()[0].removeprefix("Error: ")]
    else:  # the cluster's own log comes second, and names a limit that was exceeded
        limits = re.findall(r"^slurmstepd\S*: error: (.*)", _log_text(job, 1), re.MULTILINE)
        causes = [_GENERAL_ADVICE.sub("", executor), *limits[-1:]]
    if logs := [str(Path(log).resolve()) for log in job.log if Path(log).exists()]:
        causes.append(f"Its log: {' and '.join(logs)}")
    sentences = ". ".join(" ".join(cause.split()).rstrip(".") for cause in causes)
    return f"the job {job.rule_name} failed on the cluster. {sentences}"


class LogHandler(LogHandlerBase):
    """Progress is the share of the planned fitting time whose shards are done."""

    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        logging.raiseExceptions = False  # Snakemake's own log file may meet a full disk, which a job then reports
        self._progress: Progress | None = None
        self._running: dict[int, Any] = {}
        self._open: dict[str, float] | None = None  # the seconds of each shard to be done
        self._done, self._fitted = 0.0, 0
        self._explained = False
        self._cause: str | None = None  # Snakemake's first error, which is shown unless a job explains it
        self._warned: set[str] = set()

    def emit(self, record: Any) -> None:
        event = getattr(record, "event", None)
        if event == LogEvent.RUN_INFO and self._progress is None:
            self._progress = Progress()
        elif event == LogEvent.JOB_INFO:
            self._running[record.jobid] = record
            self._update()
        elif event == LogEvent.JOB_FINISHED and record.job_id in self._running:
            self._finished(self._running.pop(record.job_id))
        elif event == LogEvent.JOB_ERROR:
            self._cause = None  # it was this job's shell command, which Snakemake logs first
            self._fail(_failure(record))
        elif event == LogEvent.ERROR:
            text = record.getMessage().strip()
            self._explained |= EXPLAINED in text or "KeyboardInterrupt" in text
            self._cause = self._cause or text.splitlines()[-1].rstrip(".")
        elif event is None and record.levelno == logging.WARNING and not (self._explained or self._cause):
            self._warn(record.getMessage().strip())

    def _warn(self, message: str) -> None:
        """An executor repeats its warnings for each job."""
        if message not in self._warned:
            self._warned.add(message)
            say(message)

    def _fail(self, cause: str | None) -> None:
        """After the first explanation, Snakemake's account of the consequences adds nothing."""
        interrupted = LISTING in os.environ and Path(os.environ[LISTING]).with_name(INTERRUPTED).exists()
        if cause and not self._explained and not interrupted:
            say(f"Error: Snakemake stopped: {cause}. {ADVICE}")
        self._explained = True

    def _finished(self, job: Any) -> None:
        if job.rule_name == "plan":
            self._open = None
        elif job.rule_name == "estimate":
            if count := re.search(r"(\d+) samples fitted", _log_text(job)):
                self._fitted += int(count[1])
            if self._open:
                self._done += self._open.pop(job.output[0], 0.0)
        self._update()

    def _update(self) -> None:
        if self._progress is None:
            return
        rules = {job.rule_name for job in self._running.values()}
        if self._open is None and "estimate" in rules and "plan" not in rules and LISTING in os.environ:
            with suppress(QuantavgError):
                plans = map(read_record, map(Path, read_record(Path(os.environ[LISTING]))["plans"]))
                shards = {path: about[-1] for plan in plans for path, about in plan["shards"].items()}
                self._open = {path: seconds for path, seconds in shards.items() if not Path(path).exists()}
        if self._open is not None:
            self._progress.advance(FITTING_SHARE * self._done / (self._done + sum(self._open.values()) or 1))
        for job in self._running.values():
            if job.rule_name in STAGES:
                self._progress.doing = STAGES[job.rule_name]
            elif job.rule_name == "estimate":
                self._progress.doing = job.wildcards["study"]
            elif not self._open and job.rule_name.startswith("figures"):
                self._progress.doing = "Drawing the figures"

    def close(self) -> None:
        self._fail(self._cause)
        if self._progress:
            self._progress.close()
            self._progress = None
            if self._fitted:
                say(f"{plural(self._fitted, 'sample')} fitted.")
        super().close()
