"""The check of a run against a recorded one."""

from dataclasses import asdict, replace

import pytest
import running

from quantavg.cli.check import DriftCheck
from quantavg.datasets.about import About
from quantavg.errors import InputError
from quantavg.files import project_root, read_yaml, write, write_record
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.config import resolve
from quantavg.pipeline.reference import Provenance, source_checksums
from quantavg.pipeline.run import Run
from quantavg.results.cells import READING_COLUMNS, results_csv
from quantavg.verdicts.judgements import claims_csv


@pytest.fixture(scope="module")
def summary(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("run"))
        designs = {"tu_bodyfat": {"sizes": [150], "quantiles": [0.25]}}
        return running.run(running.plan("tu_bodyfat", {"count": 2}, designs=designs))[0]


@pytest.fixture
def reference(summary, folder):
    """The path of results.csv in a record of that run."""
    path = folder / "reports/reference/results.csv"
    write(path, results_csv(summary.rows))
    write(path.with_name("readings.csv"), results_csv(summary.reading_rows, READING_COLUMNS))
    write(path.with_name("claims.csv"), claims_csv({summary.study: summary.claims}))
    words = dict.fromkeys(("command", "commit", "date", "processor", "software"), "")
    provenance = Provenance(**words, cores=1, seconds=1, fitting_seconds={}, checksums=source_checksums(summary))
    write_record(path.with_name("run.json"), asdict(provenance))
    return path


@pytest.fixture
def check(reference, folder, capsys):
    def status_and_text(summary):
        write_record(folder / "summary.json", summary.record())
        status = DriftCheck(reference, 1e-6).report(folder / "results.csv", [folder / "summary.json"])
        return status, capsys.readouterr().err

    return status_and_text


def first_changed(summary, part, **changes):
    first, *others = getattr(summary, part)
    return replace(summary, **{part: [replace(first, **changes), *others]})


def on_other_data(summary):
    about = summary.data["bodyfat"]
    return replace(summary, data={"bodyfat": replace(about, provenance=(replace(about.provenance[0], sha256="0"),))})


@pytest.mark.slow
def test_the_same_run_agrees_also_without_its_readings(summary, check):
    for run in (summary, replace(summary, reading_rows=[])):
        status, text = check(run)
        assert status == 0
        assert f"agrees in {len(run.rows) + len(run.reading_rows)} cells and 5 claims\nNo result drifted" in text


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("rows", {"value": 7}, "became 7"),
        ("rows", {"verdict": "other"}, "the verdict was"),
        ("reading_rows", {"value": 7}, "reversed_loss: "),
        ("claims", {"outcome": "holds"}, "not judged became holds"),
    ],
)
def test_a_change_on_the_same_data_is_drift(summary, check, part, change, message):
    status, text = check(first_changed(summary, part, **change))
    assert status == 3
    assert message in text


def test_a_change_on_other_data_is_put_down_to_the_data(summary, check):
    status, text = check(on_other_data(first_changed(summary, "rows", value=7)))
    assert status == 0
    assert "not checked: the data's checksums differ from the reference's (bodyfat)" in text
    assert "Only 0 of the 1 studies" in text
    assert "drifted" not in text.lower()


def test_other_data_that_gives_the_same_results_agrees(summary, check):
    assert "claims, though the data's checksums differ" in check(on_other_data(summary))[1]


def test_a_record_judged_by_earlier_rules_is_checked_by_its_values(summary, check, reference):
    reference.with_name("claims.csv").write_text("study,claim,outcome,evidence\ntu_bodyfat,Another,holds,\n")
    status, text = check(first_changed(summary, "rows", verdict="other"))
    assert (status, "values only" in text) == (0, True)
    assert check(first_changed(summary, "rows", value=7))[0] == 3


def test_a_stand_in_is_not_checked(summary, check):
    stand_in = replace(summary, data={"bodyfat": About(status="stand-in")})
    assert "not checked: it ran on stand-in data" in check(first_changed(stand_in, "rows", value=7))[1]


@pytest.mark.parametrize(
    ("record", "message"), [("{", "git restore"), ('{"format": 1}', "git restore"), ('{"format": 2}', "Upgrade")]
)
def test_a_record_that_cannot_be_read_stops_the_run_before_it_starts(reference, record, message):
    reference.with_name("run.json").write_text(record)
    with pytest.raises(InputError, match=message):
        DriftCheck(reference, 1e-6)


def test_no_run_overwrites_a_record(reference):
    with pytest.raises(InputError, match="Rename the scale"):
        Run(resolve({"scale": "reference", "scales": {"reference": {}}})).prepare()


def test_make_verify_runs_the_papers_real_data_studies_as_make_does(folder):
    verified, quick = resolve(read_yaml(project_root() / "config/verify.yaml")).studies, resolve().studies
    empirical = [name for name, study in STUDIES.items() if study.datasets and study.paper.citation]
    settings = {name: replace(quick[name].settings, other_folds=True) for name in empirical}
    assert {name: request.settings for name, request in verified.items()} == settings
