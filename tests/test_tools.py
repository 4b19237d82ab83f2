"""The scripts that record the reference and draw the workflow."""

import re
import sys
import time

import pytest
from running import script

from quantavg.files import project_root

ROOT = project_root()


def test_a_resumed_run_counts_its_sittings_and_not_the_pause(folder, monkeypatch):
    tool = script("tools/record_reference.py")
    with pytest.raises(SystemExit, match="resumes it"):
        tool.timed_run([sys.executable, "-c", "raise SystemExit(1)"], "first")
    before = time.time()
    tomorrow = before + 86_400
    monkeypatch.setattr(time, "time", lambda: tomorrow)
    spells = tool.timed_run([sys.executable, "-c", ""], "second")
    sittings = tool.sittings(spells, shards=[before, before, tomorrow + 1])
    assert [(sitting.commit, sitting.shards) for sitting in sittings] == [("first", 2), ("second", 1)]
    assert all(0 < spell.seconds < 86_400 for spell in spells)


def test_fits_that_were_not_timed_are_not_recorded(folder):
    tool = script("tools/record_reference.py")
    tool.RESULTS.mkdir(parents=True)
    with pytest.raises(SystemExit, match="Delete the folder"):
        tool.timed_run([sys.executable, "-c", ""], "first")


def test_the_picture_has_the_workflows_rules():
    source = "".join(path.read_text() for path in (ROOT / "workflow/rules").glob("*.smk"))
    rules = set(re.findall(r"^(?:rule|checkpoint) (\w+):", source, re.MULTILINE))
    drawn = set(re.findall(r'class="node">\s*<title>(\w+)', (ROOT / "docs/workflow.svg").read_text()))
    assert drawn == rules - {"derive_own"} | {"figures", "forecasts"}  # those two have a rule for each study


def test_only_arrows_that_others_imply_are_left_out():
    chain = {("a", "b"), ("b", "c"), ("c", "d"), ("x", "d")}
    assert script("tools/draw_workflow.py").direct(chain | {("a", "c"), ("a", "d")}) == chain
