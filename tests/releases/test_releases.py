"""What was written against a release keeps working, and what it stored opens. See `record.py`."""

import inspect
import io
import json
import pickle
import shutil
import subprocess
import sys
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import quantavg
from quantavg.analysis.api import Options
from quantavg.cli import main
from quantavg.earlier import CORRECTED_TESTS
from quantavg.files import read_record, read_yaml
from quantavg.pipeline.config import resolve
from quantavg.pipeline.request import read_summary
from quantavg.pipeline.shards import read_shard
from quantavg.report.sections import section
from quantavg.results.cells import read_results
from quantavg.results.drift import drift

FIRST, *LATER = "824da88", "5e2c565", "50a026d", "5981958"
BOOTSTRAP_TOLERANCE = 0.002  # for a bootstrap's p-value, where the last digits decide a tie in one draw of 1,000


@pytest.fixture(params=[FIRST, *LATER])
def release(request, folder):
    recorded = Path(__file__).with_name(request.param)
    shutil.copytree(recorded / "work", folder, dirs_exist_ok=True)
    return recorded


def interface(release, part):
    """Empty for a part that the release did not have."""
    return json.loads((release / "interface.json").read_text()).get(part, [])


def test_every_argument_keeps_its_name_place_and_default(release):
    for name, released in interface(release, "signatures").items():
        parameters = inspect.signature(attrgetter(name)(quantavg)).parameters.values()
        now = [[p.name, p.kind.name, repr(p.default)] for p in parameters]
        if released[-1][0] == "weighting":  # its one keyword is a declared parameter now
            released[-1] = ["sample_weight", "POSITIONAL_OR_KEYWORD", "None"]
        positional = [entry for entry in released if entry[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert now[: len(positional)] == positional, name
        assert all(entry in now for entry in released), name
        assert all(entry in released or entry[1] == "VAR_KEYWORD" or "_empty" not in entry[2] for entry in now), name


@pytest.mark.slow
def test_flags_remain_and_commands_print_the_same_results(release, capsys):
    for command, flags in interface(release, "flags").items():
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert set(flags) <= set(capsys.readouterr().out.split())
    for line, output in interface(release, "outputs").items():
        assert main(line.split()) == 0
        printed = capsys.readouterr().out
        if line.startswith("predict"):
            Path("then.csv").write_text(output)
            Path("now.csv").write_text(printed)
            pd.testing.assert_frame_equal(pd.read_csv("now.csv"), pd.read_csv("then.csv"), rtol=1e-7)
        else:
            assert printed.startswith(output.partition("\n\nTests of")[0].partition("\nBest at")[0])


@pytest.mark.parametrize("release", LATER, indirect=True)
def test_compare_keeps_its_keywords_and_its_frames(release):
    assert set(interface(release, "keywords")) <= set(Options.__annotations__)
    assert len(interface(release, "comparisons")) == 3
    for recorded in interface(release, "comparisons"):
        comparison = quantavg.compare(target="y", quiet=True, **recorded.pop("options"))
        for name, text in recorded.items():
            then = pd.read_csv(io.StringIO(text))
            now = pd.read_csv(io.StringIO(getattr(comparison, name).to_csv(index=False)))
            then = then.drop(columns=list(CORRECTED_TESTS), errors="ignore")
            now = now[: len(then)] if name == "predictions" else now  # the benchmark's follow
            exact = [column for column in then if column != "mcs_p"]
            pd.testing.assert_frame_equal(now[exact], then[exact], rtol=1e-6, atol=1e-9)
            pd.testing.assert_frame_equal(now[then.columns], then, atol=BOOTSTRAP_TOLERANCE)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_pickled_estimators_predict_as_they_did_and_fit_again_to_the_same(release):
    frame = pd.read_csv("own.csv")
    X = frame[list("abc")]
    for model, predictions in pickle.loads((release / "estimators.pickle").read_bytes()):
        assert_allclose(model.predict(X), predictions, atol=1e-10, err_msg=repr(model))
        again = clone(model).fit(X, frame["y"])
        assert_allclose(again.predict(X), predictions, atol=1e-6, err_msg=repr(model))
        assert {name for name in vars(model) if name.endswith("_")} <= set(vars(again))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("release", ["50a026d", "5981958"], indirect=True)
@pytest.mark.slow
def test_pickled_models_predict_as_they_did_and_fit_again_to_the_same(release):
    models = pickle.loads((release / "results.pickle").read_bytes())["models"]
    assert len(models) == 5
    for options, content, new, text in models:
        stored, then = pickle.loads(content), pd.read_csv(io.StringIO(text))
        for model in (stored, quantavg.fit(target="y", quiet=True, **options)):
            now = pd.read_csv(io.StringIO(model.predict(new).to_csv(index=False)))
            pd.testing.assert_frame_equal(now, then, rtol=1e-6, atol=1e-9)
        assert "τ = 0." in stored.summary()
    assert "<img" in stored._repr_html_()


@pytest.mark.parametrize("release", ["50a026d", "5981958"], indirect=True)
@pytest.mark.slow
def test_pickled_comparisons_print_as_they_did_and_write_their_report(release):
    comparisons = pickle.loads((release / "results.pickle").read_bytes())["comparisons"]
    assert len(comparisons) == 3
    for (content, text), recorded in zip(comparisons, interface(release, "comparisons"), strict=True):
        comparison = pickle.loads(content)
        assert repr(comparison) == text
        assert comparison.table.to_csv(index=False) == recorded["table"]
        assert comparison.table["method"][0] in comparison.report("again").read_text()


def test_the_whole_default_configuration_is_still_accepted(release):
    Path("config/config.yaml").unlink()
    config = resolve(read_yaml(release / "defaults.yaml"))
    assert set(read_yaml(release / "defaults.yaml")["scales"]["paper"]) <= set(config.studies)
    stored = read_yaml(release / "defaults.yaml")["scales"]["quick"]["lu_su_stock"]
    assert stored.items() <= json.loads(config.studies["lu_su_stock"].to_json())["settings"].items()


def test_stored_results_open(release):
    assert len(read_results(release / "results.csv")) > 40
    assert all(read_shard(path) for path in Path("results/shards").rglob("*.npz"))
    summaries = [read_summary(path)[1] for path in Path("results/mine").glob("*/summary.json")]
    for path in Path("results/mine").glob("*/summary.json"):
        (study, summary), record = read_summary(path), read_record(path)
        tables = [name for name, panels in record.get("tables", {}).items() if panels]
        shown = {part.exhibit.key for part in section(study, summary).shown}
        assert shown == {cell.exhibit for cell in summary.rows} | set(record["series"]) | set(tables)
    assert {summary.study for summary in summaries} == set(read_yaml(Path("config/config.yaml"))["studies"])
    assert sum(len(summary.rows) for summary in summaries) == len(read_results(release / "results.csv"))


@pytest.mark.parametrize(
    "release", [FIRST, *(pytest.param(name, marks=pytest.mark.workflow) for name in LATER)], indirect=True
)
@pytest.mark.slow
def test_a_working_folder_runs_on_its_raw_data_to_the_same_results(release):
    raw = {path: path.read_bytes() for path in Path("data/raw/cpi").iterdir() if path.name != "state.txt"}
    # All stored the same format, so only the oldest goes on to the report.
    target = [] if release.name == FIRST else ["--", "reports/mine/results.csv"]
    done = subprocess.run(
        [sys.executable, "-m", "quantavg", "run", "--cores=2", *target], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    then, now = (
        [row for row in read_results(path) if row["metric"] not in ("mcs_p", "groups_p", *CORRECTED_TESTS)]
        for path in (release / "results.csv", Path("reports/mine/results.csv"))
    )
    assert {row.study for row in now} == {row.study for row in then}  # `drift` passes over a study that was not run
    assert drift(then, now, 1e-6) == []
    assert {path: path.read_bytes() for path in raw} == raw
