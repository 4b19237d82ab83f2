"""The workflow from the outside, as a user runs it."""

import fcntl
import os
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import pandas as pd
import pytest
import samples
import yaml

from quantavg.cli import main
from quantavg.cli.run import PROFILE
from quantavg.files import project_root, read_yaml

pytestmark = pytest.mark.workflow

HOSTILE = "y $(touch pwned) `touch pwned` {x} '\"<b>\\input{x}&%$_"
SNAKEMAKE = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(project_root() / "Snakefile")]
CONFIG = {
    "studies": ["mine"],
    "own_studies": {
        "mine": {"file": "my data.csv", "target": HOSTILE, "time": "date", "window": 40, "methods": ["JMA"], "shard": 8}
    },
}


def workspace(path, rows=100):
    (path / "config").mkdir(parents=True, exist_ok=True)
    (path / "config/config.yaml").write_text(yaml.safe_dump(CONFIG))
    for module in ("statistics", "json", "yaml"):  # a user's own, which no part of a run may import
        (path / f"{module}.py").write_text("raise SystemExit('A module of the working folder was imported.')")
    samples.returns(rows).rename(columns={"y": HOSTILE}).to_csv(path / "my data.csv", index=False)
    return path


def command(path, *options):
    return [sys.executable, "-m", "quantavg", "run", "--directory", str(path), *options]


def run(path, *options, status=0, **environment):
    done = subprocess.run(command(path, *options), capture_output=True, text=True, env=os.environ | environment)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def stamps(path):
    return {
        file: file.stat().st_mtime_ns
        for folder in ("data", "results", "reports")
        for file in (path / folder).rglob("*")
    }


def results(path):
    return (path / "reports/quick/results.csv").read_bytes()


def killed_and_resumed(path):
    """Run in `path`, with a kill after the first shard, and then bare Snakemake. Meanwhile a run is refused."""
    first = subprocess.Popen(command(path, "--cores", "1"), stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        while not (finished := list(path.glob("results/shards/*/*/*.npz"))):
            assert first.poll() is None
            time.sleep(0.05)
        os.killpg(first.pid, signal.SIGSTOP)
        assert "Another run is working" in run(path, status=1).stderr
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    kept = finished[0].stat().st_mtime_ns
    subprocess.run([*SNAKEMAKE, "reports/quick/results.csv", "--cores=1"], cwd=path, check=True, capture_output=True)
    assert finished[0].stat().st_mtime_ns == kept
    return path


def test_a_rerun_does_only_what_is_due_and_an_update_equals_a_run_that_was_killed_and_resumed(tmp_path):
    path = workspace(tmp_path / "a folder", rows=99)
    assert str(path / "reports/quick/report.html") in run(path, "--cores", "2").stdout
    assert not list(tmp_path.rglob("pwned"))
    (tmp_path / "before.csv").write_bytes(results(path))
    before = stamps(path)
    again = run(path, "--refresh", "--check-against", str(tmp_path / "before.csv"))
    assert "report.html" in again.stdout
    assert stamps(path) == before

    subprocess.run([*SNAKEMAKE, "--report", "provenance.html"], cwd=path, check=True, capture_output=True)
    page = (path / "provenance.html").read_text()
    assert "mine_comparison.csv" in page
    assert "mine_fan.svg" in page

    lost = [path / "reports/quick" / name for name in ("forecasts/mine_weights.csv", "tables/mine_predictions.csv")]
    contents = [file.read_bytes() for file in lost]
    for file in lost:
        file.unlink()
    run(path)
    assert [file.read_bytes() for file in lost] == contents

    kept = [path / "reports/quick" / name for name in ("tables/notes.tex", "tables/gao_cpi_table_1.csv", ".my.partial")]
    for file in kept:  # the user's own, and a study's that this run leaves out
        file.write_text("kept")
    shutil.rmtree(path / ".snakemake")
    update = run(workspace(path), "--check-against", str(tmp_path / "before.csv"), status=3)
    assert re.findall(r"(\d+) samples? fitted", update.stderr) == ["1"]
    assert "drifted" in update.stderr
    assert update.stderr.count("Results changed: ") == 1
    for name in ("changes.md", "report.html", "report.tex"):
        assert "Your file changed (in mine)." in (path / "reports/quick" / name).read_text()
    assert [file.read_text() for file in kept] == ["kept"] * 3
    assert b"JMA,r2" in results(path)
    assert results(path) == results(killed_and_resumed(workspace(tmp_path / "clean")))


def without_tex(folder):
    (folder / "bin").mkdir()
    for name in ("bash", "which"):
        (folder / "bin" / name).symlink_to(shutil.which(name))
    return str(folder / "bin")


def test_a_stand_in_is_labelled_without_tex_and_later_replaced(tmp_path):
    done = run(tmp_path, "--study", "gao_cpi", PATH=without_tex(tmp_path))
    assert "no report.pdf" in done.stderr
    assert "STAND-IN" in done.stderr
    assert done.stderr.startswith("The real data could not be had, so a stand-in will be used for: cpi.\n")
    (row,) = pd.read_csv(tmp_path / "reports/quick/overview.csv").to_dict("records")
    recorded = pd.read_csv(project_root() / "reports/reference/overview.csv").set_index("study")["finding"]["gao_cpi"]
    assert row["finding"] == f"Ran on stand-in data, so no finding of its own. The recorded full run found: {recorded}"
    assert pd.isna([row["best"], row["reproduced"]]).all()
    scorecard = (tmp_path / "reports/quick/scorecard.md").read_text()
    assert row["finding"] in scorecard
    assert "| Not judged: stand-in data. |" in scorecard
    page = (tmp_path / "reports/quick/report.html").read_text()
    assert "STAND-IN" in page
    assert page.count('class="exhibit"') == 7
    assert results(tmp_path).count(b"not comparable,stand-in\n") == results(tmp_path).count(b"\n") - 1

    (tmp_path / "mirror/fred").mkdir(parents=True)
    series = samples.returns(240)[["y"]].set_index(pd.date_range("1998-01", periods=240, freq="MS", name="DATE"))
    series.to_csv(tmp_path / "mirror/fred/CPALTT01CNM659N.csv")
    run(tmp_path, "--study", "gao_cpi", "--", "reports/quick/results.csv", QUANTAVG_MIRROR=str(tmp_path / "mirror"))
    assert b"stand-in" not in results(tmp_path)
    assert b"differs,rebuilt" in results(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--study", "lu_su_wages"], "Did you mean 'lu_su_wage'"),
        (["--study", "gao_cpi", "--", "data/derived/cpi.csv", "--config", "data={stand_in: false}"], "QUANTAVG_MIRROR"),
    ],
)
def test_errors_name_the_fix(tmp_path, options, message):
    printed = run(tmp_path, *options, status=1).stderr
    assert message in printed
    assert "Snakemake stopped" not in printed


HOST = """
configfile: "config/config.yaml"
module quantavg:
    snakefile: {snakefile!r}
    config: config
    {prefix}
use rule * from quantavg as quantavg_*
"""


@pytest.mark.parametrize("prefix", ["", "prefix: 'elsewhere'"])
def test_as_a_module_it_leaves_the_hosts_keys_alone_and_refuses_a_prefix(tmp_path, prefix):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("samples: a.tsv\nscale: smoke\nstudies: [lu_su_wage]\nseeed: 2")
    (tmp_path / "Snakefile").write_text(
        HOST.format(snakefile=str(project_root() / "workflow/Snakefile"), prefix=prefix)
    )
    target = "data/derived/wage.csv"
    done = subprocess.run([*SNAKEMAKE[:4], target, "--cores=2"], cwd=tmp_path, capture_output=True, text=True)
    assert (tmp_path / target).exists() == (done.returncode == 0) == (not prefix), done.stderr
    assert ("takes no `prefix`" if prefix else "Did you mean 'seed'") in done.stderr


def test_a_sites_default_resources_leave_the_rules_their_own(tmp_path):
    done = run(tmp_path, "--study", "gao_cpi", "--", "--dry-run", "--default-resources", "slurm_partition=short")
    assert re.search(r"rule compile:.*?mem_mb=1000[^\n]*slurm_partition=short[^\n]*runtime=10", done.stdout, re.DOTALL)


def test_a_job_runs_in_a_python_that_lacks_quantavg(tmp_path):
    bare = {"env": os.environ | {"PYTHONPATH": sysconfig.get_path("purelib")}, "cwd": tmp_path, "capture_output": True}
    assert subprocess.run([sys.executable, "-S", "-c", "import quantavg.errors"], **bare).returncode
    launcher = project_root() / "src/quantavg/pipeline/launch.py"
    subprocess.run([sys.executable, "-S", "-P", launcher, "job.log", "results", "out"], check=True, **bare)
    assert (tmp_path / "out/results.csv").read_text().startswith("study,exhibit")


@pytest.mark.parametrize(("options", "lifted"), [([], True), (["--max-jobs-per-timespan", "5/1s"], False)])
def test_a_local_run_has_no_rate_limit_but_the_users(tmp_path, options, lifted):
    rules = f"include: {str(project_root() / 'Snakefile')!r}\nonsuccess: print(workflow.scheduler.job_rate_limiter)\n"
    (tmp_path / "Snakefile").write_text(rules)
    snakemake = [sys.executable, "-m", "snakemake", "--until", "fetch", "--cores", "1", *options]
    done = subprocess.run(
        [*snakemake, "--config", "studies=[lu_su_wage]"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "None" if lifted else "JobRateLimiter" in done.stdout, done.stderr


@pytest.mark.parametrize("option", ["--lint", "--dry-run"])
def test_only_a_run_that_executes_jobs_gets_data_or_wants_the_lock(tmp_path, option):
    (tmp_path / ".snakemake").mkdir()
    with (tmp_path / ".snakemake/quantavg.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        done = subprocess.run(
            [*SNAKEMAKE, "--config", "studies=[lu_su_wage]", option], cwd=tmp_path, capture_output=True
        )
    assert done.returncode == 0, done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [".snakemake"]


def test_the_working_folders_profile_is_read_and_overrides_our_defaults(tmp_path):
    assert read_yaml(project_root() / "profiles/default/config.yaml") == PROFILE
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("cores: 37\nset-resources: {fetch: {mem_mb: 123}}")
    done = run(tmp_path, "--study", "lu_su_wage", "--", "data/derived/wage.csv")
    assert "Provided cores: 37" in done.stderr
    assert "mem_mb=123" in done.stderr


def test_slurm_without_its_plugin_names_the_package(folder, monkeypatch, capsys):
    monkeypatch.setattr("quantavg.cli.run.find_spec", lambda name: None)
    assert main(["run", "--slurm"]) == 2
    assert capsys.readouterr().err.endswith("pip install snakemake-executor-plugin-slurm\n")
    assert not list(Path().iterdir())


def test_ctrl_c_is_not_blamed_on_the_job_that_it_stopped(tmp_path):
    path = workspace(tmp_path)
    with subprocess.Popen(
        command(path, "--cores", "2"),
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell ignores it
    ) as process:
        while not any(path.glob("logs/**/*")):
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate()[1]
    assert process.returncode == 130
    assert said.endswith("Interrupted.\n")
    assert "Snakemake stopped" not in said
