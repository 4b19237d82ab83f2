"""The fetch rule through the public command, against a loopback server."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import samples

from quantavg.pipeline import fetching


def cpi(months):
    series = samples.returns(months)["y"].set_axis(pd.date_range("1998-01", periods=months, freq="MS", name="DATE"))
    return [(200, series.to_csv())]


def stamps():
    return {file: file.stat().st_mtime_ns for top in ("data", "results", "reports") for file in Path(top).rglob("*.*")}


@pytest.mark.workflow
def test_a_missing_source_is_tried_again_and_a_refresh_refits_only_what_changed(server):
    Path("config").mkdir()
    scale = {"recent_cpi": {"shard": 0, "pool_methods": True, "readings": []}}
    config = {
        "studies": ["recent_cpi"],
        "scales": {"one": scale, "other": scale},
        "designs": {"recent_cpi": {"windows": [72]}},
        "data": {"urls": {"fred_csv": f"{server.root}/csv"}, "attempts": 1},
    }
    Path("config/config.yaml").write_text(json.dumps(config))

    def run(*options, scale="one", target="results/{}/recent_cpi/summary.json"):
        command = [sys.executable, "-m", "quantavg", "run", "--scale", scale, *options, "--", target.format(scale)]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stderr

    def fitted():
        logs = sorted(Path("logs/estimate").rglob("*.log"), key=lambda log: log.stat().st_mtime_ns)
        return int(re.search(r"(\d+) samples fitted", logs[-1].read_text())[1])

    server.replies = [(503, "")]
    assert "a stand-in will be used for: cpi" in run(target="data/derived/cpi.csv")
    server.replies = cpi(224)
    assert "Downloading cpi from 127.0.0.1" in run()
    assert "stand-in" not in Path("results/one/recent_cpi/summary.json").read_text()
    twenty_months, before = fitted(), stamps()

    assert "cpi: unchanged" in run("--refresh")
    server.replies = [(200, "<html>Moved</html>")]
    assert "stays in use" in run("--refresh", "--cores=1")
    assert fetching.failures(Path()) == ["cpi"]
    assert stamps() == before

    assert "rule estimate" not in run(scale="other")
    assert len(server.requests) == 4
    server.replies = cpi(225)
    assert "1 month added" in run("--refresh")
    assert 20 * fitted() == twenty_months
