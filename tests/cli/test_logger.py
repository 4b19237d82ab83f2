import logging
import re
from pathlib import Path

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from quantavg.cli.logger import LogHandler
from quantavg.cli.progress import time_left
from quantavg.files import write_record
from quantavg.pipeline.closing import LISTING


@pytest.fixture
def handler(folder, monkeypatch):
    monkeypatch.setenv(LISTING, "listing.json")
    monkeypatch.setattr(logging, "raiseExceptions", True)
    write_record(Path("listing.json"), {"plans": ["plan.json"]})
    handler = LogHandler(None, None)
    handler.send = lambda event, **fields: handler.emit(logging.makeLogRecord({"event": event, **fields}))
    yield handler
    handler.close()


def test_progress_follows_the_planned_time_and_never_falls(handler):
    handler.send(LogEvent.RUN_INFO, stats={"plan": 1})
    write_record(
        Path("plan.json"), {"shards": {"a": ["CSA", 0, 30], "b": ["JMA", 0, 10], "listing.json": ["CV", 0, 99]}}
    )
    shares = []
    for number, (rule, output) in enumerate([("plan", "plan.json"), ("estimate", "a"), ("estimate", "b")]):
        handler.send(
            LogEvent.JOB_INFO, jobid=number, rule_name=rule, output=[output], log=[], wildcards={"study": output}
        )
        handler.send(LogEvent.RUN_INFO, stats={"estimate": 100})
        handler.send(LogEvent.JOB_FINISHED, job_id=number)
        shares.append(handler._progress.share)
    assert shares == pytest.approx([0, 0.97 * 0.75, 0.97])
    assert handler._progress.status().startswith("b, about")


def test_only_a_failure_that_no_job_explained_is_reported(handler, capsys):
    Path("job.log").write_text("Error: the cause")
    handler.send(LogEvent.ERROR, msg="Command 'job derive' returned non-zero exit status 1.")
    handler.send(LogEvent.JOB_ERROR, rule_name="derive", log=["job.log"])
    handler.send(LogEvent.ERROR, msg="At least one job did not complete")
    handler.close()
    assert capsys.readouterr().err == ""
    handler._explained = False
    handler.send(LogEvent.JOB_ERROR, rule_name="estimate", log=["none.log"])
    assert "estimate ended without a message" in capsys.readouterr().err


def test_time_left():
    assert [time_left(s).split(" ", 1)[1] for s in (-5, 34, 400, 7200)] == [
        "10 s left",
        "30 s left",
        "7 min left",
        "2.0 h left",
    ]


@pytest.mark.parametrize(
    ("executor", "logs", "expected"),
    [
        ("SLURM-job '9' failed. ", ["Error: The cause.", ""], r"on the cluster. The cause. Its log: /\S+0.log and /"),
        (
            "SLURM sbatch failed. The error message was 'Invalid account'.\n    sbatch call:\n        sbatch -p",
            [],
            "'Invalid account'. Finished work",
        ),
        (
            "SLURM status is: 'TIMEOUT'. Detailed failure reason unavailable.",
            ["", "slurmstepd-node: error: *** JOB 9 CANCELLED DUE TO TIME LIMIT ***"],
            r"'TIMEOUT'. \*\*\* JOB 9 CANCELLED DUE TO TIME LIMIT \*\*\*. Its log",
        ),
    ],
)
def test_a_failure_on_a_cluster_gives_its_cause_and_log(handler, capsys, executor, logs, expected):
    for number, text in enumerate(logs):
        Path(f"{number}.log").write_text(text)
    handler.send(LogEvent.JOB_ERROR, rule_name="estimate", rule_msg=executor, log=["0.log", "1.log"])
    message = capsys.readouterr().err
    assert re.search(expected, message)
    assert "memory" not in message
