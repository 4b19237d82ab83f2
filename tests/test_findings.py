"""The committed reference, and the pages that quote it."""

import shutil
import subprocess
import sys

import pytest
import running

from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.verdicts.judgements import REDUCED

ROOT = project_root()
FOLDER = ROOT / "reports/reference"


@pytest.fixture(scope="module")
def reference():
    return Reference(FOLDER / "results.csv")


def check(root):
    command = [sys.executable, ROOT / "tools/findings/write.py", "--check", "--root", root]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.slow
def test_the_pages_are_current():
    done = check(ROOT)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("name", "old", "new", "page"),
    [
        ("results.csv", ",0.177,reproduced,", ",0.177,differs,", "docs/findings.md"),
        ("tally.csv", "lu_su_wage,table_4,10,", "lu_su_wage,table_4,9,", "reports/reference/overview.csv"),
    ],
)
@pytest.mark.slow
def test_another_result_in_the_reference_outdates_them(tmp_path, name, old, new, page):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    shutil.copy(ROOT / "README.md", tmp_path)
    changed = shutil.copytree(FOLDER, tmp_path / "reports/reference") / name
    changed.write_text(changed.read_text().replace(old, new, 1))
    assert f"Out of date: {page}." in check(tmp_path).stderr


def test_the_reference_has_every_reading_and_todays_published_figures(reference):
    declared = {(name, reading.name) for name, study in STUDIES.items() for reading in study.readings}
    recorded = {(cell.study, cell.reading) for cell in reference.reading_rows}
    assert recorded == declared
    assert {cell.study for cell in reference.rows} == set(STUDIES)
    assert "stand-in" not in {cell.data for cell in reference.rows}
    for study in STUDIES.values():
        recorded = {cell.key: cell.published for cell in study.printed(reference.rows) if cell.published is not None}
        assert recorded == {key: figure for key, figure in study.published.items() if figure is not None}


def test_the_reference_judges_todays_claims_at_the_published_counts(reference):
    assert REDUCED not in (FOLDER / "claims.csv").read_text()
    for name, study in STUDIES.items():
        declared = [f"{claim.text} ({claim.source})" for claim in study.claims]
        assert list(reference.outcomes[name]) == declared


def test_the_reference_is_small():
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 10_000_000


@pytest.mark.slow
def test_the_wage_table_still_gives_the_reference(reference, folder):
    summary, _ = running.run(running.plan("lu_su_wage", designs={"lu_su_wage": {"sizes": [50], "quantiles": [0.05]}}))
    ours = {row["method"]: float(row["value"]) for row in summary.rows if row["exhibit"] == "table_5"}
    key = ("lu_su_wage", "table_5", {"n": 50}, 0.05)
    rows = [row for row in reference.rows if (row["study"], row["exhibit"], row["design"], row["quantile"]) == key]
    assert ours == pytest.approx({row["method"]: float(row["value"]) for row in rows}, abs=1e-3)
