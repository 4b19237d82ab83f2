"""The account of what a run changed."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from running import configured, written

from quantavg.files import project_root
from quantavg.pipeline import jobs
from quantavg.pipeline.changes import adopt_earlier_results
from quantavg.pipeline.run import Run

pytestmark = pytest.mark.usefixtures("folder")
REPORTS = Path("reports/mine")
SERIES = np.random.default_rng(3).normal(size=200).cumsum() / 3


def run(name, *, completed=True, **changes):
    """Run a study's jobs, and return the console's line."""
    counts = {"count": 50, "readings": []}
    written(name, counts, **changes)
    files = Run(configured(name, counts, **changes))
    jobs.changes("mine", files.hashes(), *files.summaries)
    return jobs.complete(files.reports, files.done) if completed else ""


def cpi(months, revised=0.0, **more):
    values = pd.Series(SERIES, pd.period_range("1999-01", periods=200, freq="M", name="date"))
    values.iloc[180] += revised
    values[:months].to_csv("cpi.csv")
    return run("gao_cpi", data={"files": {"cpi": "cpi.csv"}}, designs={"gao_cpi": {"windows": [144]}}, **more)


def account():
    return [(REPORTS / name).read_text() for name in ("changes.md", "changes.csv")]


def test_an_update_is_set_against_the_last_completed_run_and_kept_until_the_next():
    assert cpi(190) == ""
    assert not (REPORTS / "changes.md").exists()
    before = pd.read_csv(REPORTS / "results.csv")
    cpi(191, completed=False)
    assert cpi(192, revised=4).startswith("Results changed: ")
    text = account()
    assert "The source cpi: 1 month added (2014-11); then 1 month added (2014-12), 1 month revised (2014-01)" in text[0]
    assert "“not comparable” became “differs”" in text[0]
    assert "stationary, by at least one of two Dickey-Fuller tests: “not judged” became" in text[0]
    assert "code" not in text[0]
    keys = ["study", "exhibit", "design", "quantile", "method", "metric"]
    both = before.merge(pd.read_csv(REPORTS / "results.csv"), on=keys).query("value_x != value_y")
    found = pd.read_csv(REPORTS / "changes.csv")
    assert list(found) == [*keys, "before", "after"]
    np.testing.assert_array_equal(found[["before", "after"]], both[["value_x", "value_y"]])

    cpi(192, revised=1, completed=False)
    assert account() == text
    assert cpi(192, revised=4) == ""
    assert run("lu_su_wage", designs={"lu_su_wage": {"sizes": [50]}}) == ""
    assert cpi(192, revised=4) == ""
    assert account() == text


def test_a_setting_is_named_with_the_cells_and_best_methods_that_it_changes():
    run("lu_su_wage", designs={"lu_su_wage": {"sizes": [50, 60]}})
    line = run(
        "lu_su_wage",
        designs={"lu_su_wage": {"sizes": [50], "options": {"JMA": {"candidates": [[9]], "fit_intercept": False}}}},
    )
    assert "4 numbers moved, 28 vanished" in line
    text = account()[0]
    assert "The setting sizes was [50, 60] and is [50] (in lu_su_wage)." in text
    assert "The setting options.JMA.candidates was not set and is [[9]]" in text
    assert "table_5, n=50, τ = 0.05, r2: JMA gave way to" in text


def test_the_results_of_an_earlier_release_are_the_first_to_be_compared_with():
    run("lu_su_wage", designs={"lu_su_wage": {"sizes": [50]}})
    Path("results/mine/completed.json").unlink()
    adopt_earlier_results("mine")
    assert run("lu_su_wage", designs={"lu_su_wage": {"sizes": [50]}}, seed=2)
    assert "The setting seed was 1 and is 2" in account()[0]


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("log", "status", "shown"),
    [
        ("cpi: unchanged\nReport: x\n", 0, "No result differs"),
        ("Results changed: 1 number moved\nReport: x\n", 0, "the account"),
        ("cpi: not updated: why\nWarning: the data could not be updated: cpi.\nReport: x\n", 1, "failed\n\n- cpi: not"),
        ("Error: why\n", 1, "The run failed"),
    ],
)
def test_the_summary_on_github_tells_a_failed_refresh_from_an_idle_one(log, status, shown):
    for name, text in {"run.log": log, "changes.md": "the account", "scorecard.md": ""}.items():
        Path(name).write_text(text)
    command = ["bash", project_root() / ".github/summary.sh", "run.log", "."]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status
    assert shown in done.stdout
    assert sum(words in done.stdout for words in ("No result differs", "the account", "failed")) == 1
