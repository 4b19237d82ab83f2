"""The committed reference, and the pages that quote it."""

import re
import shutil
import subprocess
import sys

import pytest
import running

from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference

ROOT = project_root()
FOLDER = ROOT / "reports/reference"


@pytest.fixture(scope="module")
def reference():
    return Reference(FOLDER / "results.csv")


def check(root):
    command = [sys.executable, ROOT / "tools/findings/write.py", "--check", "--root", root]
    return subprocess.run(command, capture_output=True, text=True)


def test_the_pages_and_the_picture_are_current():
    done = check(ROOT)
    assert done.returncode == 0, done.stderr


def test_another_verdict_in_the_reference_outdates_them(tmp_path):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    results = shutil.copytree(FOLDER, tmp_path / "reports/reference") / "results.csv"
    results.write_text(results.read_text().replace(",reproduced,", ",differs,", 1))
    assert "Out of date: docs/findings.md, docs/scorecard.svg, README.md." in check(tmp_path).stderr


def test_the_readmes_totals_are_those_of_the_reports_own_scorecard():
    lines = " ".join(re.findall(r"Published cells: (.*)\.", (FOLDER / "scorecard.md").read_text()))
    readme = " ".join((ROOT / "README.md").read_text().split())
    for word in ("reproduced", "consistent"):
        total = sum(int(count.replace(",", "")) for count in re.findall(rf"([\d,]*\d) {word},", lines))
        assert f" {total:,} are {word}" in readme


def test_the_reference_has_every_study_and_todays_published_figures(reference):
    """Those that were transcribed at its commit."""
    assert {row["study"] for row in reference.rows} == set(STUDIES)
    assert "stand-in" not in {row["data"] for row in reference.rows}
    for study in STUDIES.values():
        recorded = [cell for cell in study.printed(reference.rows) if cell.published is not None]
        assert all(cell.published == study.published[cell.key] for cell in recorded)
        assert bool(recorded) == bool(study.published)


def test_the_reference_is_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 10_000_000


def test_the_wage_table_still_gives_the_reference(reference, folder):
    summary, _ = running.run(running.plan("lu_su_wage", designs={"lu_su_wage": {"sizes": [50], "quantiles": [0.05]}}))
    ours = {row["method"]: float(row["value"]) for row in summary.rows if row["exhibit"] == "table_5"}
    key = ("lu_su_wage", "table_5", {"n": 50}, 0.05)
    rows = [row for row in reference.rows if (row["study"], row["exhibit"], row["design"], row["quantile"]) == key]
    assert ours == pytest.approx({row["method"]: float(row["value"]) for row in rows}, abs=1e-3)
