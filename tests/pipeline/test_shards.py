import json
import shutil
from inspect import signature
from pathlib import Path
from pydoc import locate

import numpy as np
import pandas as pd
import pytest
import samples
from running import FAST, plan, run

import quantavg
from quantavg.analysis.comparison.result import compared
from quantavg.analysis.data.loading import read_observations
from quantavg.errors import QuantavgError
from quantavg.evaluation.catalogue import DECLARED
from quantavg.files import write_record
from quantavg.papers.registry import STUDIES
from quantavg.pipeline import fingerprint, shards
from quantavg.pipeline.closing import announce
from quantavg.pipeline.config import resolve
from quantavg.pipeline.plan import Plan
from quantavg.pipeline.request import StudyRequest
from quantavg.records import from_record
from quantavg.results.cells import results_csv


def stock_plan(frame, **changes):
    frame.to_csv("market.csv", index=False)
    design = {"last_month": None, "windows": [48], "quantiles": [0.5], **changes.pop("design", {})}
    data = {"files": {"goyal_welch": "market.csv"}}
    return plan("lu_su_stock", {"shard": 4}, designs={"lu_su_stock": design}, data=data, **changes)


def paths(planned):
    return {shard.path for shard in planned.shards()}


@pytest.mark.slow
def test_a_data_update_fits_only_what_it_touches_and_equals_a_clean_run(folder, monkeypatch):
    frame = samples.goyal_welch()
    old = stock_plan(frame[:-1])
    assert run(old)[1] == 7 * 107
    longer = stock_plan(frame)
    assert len(paths(longer) - paths(old)) == 7
    assert run(longer)[1] == 7
    frame.loc[frame["yyyymm"] == "195006", "ntis"] = 0.5  # a predictor of July 1950, the seventh row
    updated, fitted = run(stock_plan(frame))
    assert fitted == 7 * 7
    (folder / "clean").mkdir()
    monkeypatch.chdir("clean")
    assert results_csv(run(stock_plan(frame))[0].rows) == results_csv(updated.rows)


@pytest.mark.slow
def test_a_change_of_setting_or_code_leaves_other_methods_alone(folder, monkeypatch):
    frame = samples.goyal_welch()
    before = paths(stock_plan(frame))

    def changed(**changes):
        return {path.parent.name for path in paths(stock_plan(frame, **changes)) - before}

    assert changed() == set()
    assert changed(design={"options": {"SBIC": {"fit_intercept": False}}}) == {"SBIC"}
    assert changed(seed=2) == set()  # none of these methods draws anything
    inspect = fingerprint._inspect
    monkeypatch.setattr(
        fingerprint, "_inspect", lambda name: ("edited", inspect(name)[1]) if name.endswith("qric") else inspect(name)
    )
    monkeypatch.setattr("quantavg.pipeline.plan.code_hash", fingerprint.code_hash.__wrapped__)
    assert changed() == {"QRIC"}


@pytest.mark.slow
def test_a_second_study_copies_the_fits_that_no_seed_decides(folder, monkeypatch):
    def lee_shin(**changes):
        design = {"lee_shin_stock": {"first_month": "1958-01", "last_month": None, "windows": [48]}}
        counts = {"readings": [], "other_folds": False}
        return plan("lee_shin_stock", counts, designs=design, data={"files": {"goyal_welch": "market.csv"}}, **changes)

    run(stock_plan(samples.goyal_welch(), design={"first_month": "1958-01", "quantiles": [0.5, 0.05]}))
    shared, fitted = run(lee_shin())
    assert fitted == 4 * 12
    assert {path.parent.name for path in paths(lee_shin(seed=2)) - paths(lee_shin())} == {"CSA", "L1QR", "L2QR", "BAG"}
    shutil.rmtree("results")
    alone, fitted = run(lee_shin())
    assert fitted == 5 * 12
    assert results_csv(alone.rows) == results_csv(shared.rows)


def test_a_method_that_takes_a_seed_is_declared_so():
    for method in DECLARED:
        assert method.seeded or "random_state" not in signature(locate(method.estimator)).parameters


@pytest.mark.slow
def test_more_replications_fit_only_the_new_ones_whatever_the_shards(folder, monkeypatch):
    assert run(plan("gao_simulation", {"count": 3, "thin_grids": True, "shard": 2, "readings": []}))[1] == 3 * 20
    raised, fitted = run(plan("gao_simulation", {"count": 5, "thin_grids": True, "shard": 4, "readings": []}))
    assert fitted == 2 * 20
    (folder / "clean").mkdir()
    monkeypatch.chdir("clean")
    assert results_csv(
        run(plan("gao_simulation", {"count": 5, "thin_grids": True, "shard": 0}))[0].rows
    ) == results_csv(raised.rows)


@pytest.mark.slow
def test_a_damaged_shard_is_computed_again(folder, capsys):
    planned = plan("gao_simulation", {"count": 2, "thin_grids": True, "readings": []})
    rows, (path,) = run(planned)[0].rows, paths(planned)
    whole = path.read_bytes()
    flips = [
        whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :] for at in np.linspace(0, len(whole) - 1, 15, dtype=int)
    ]
    for damaged in (b"", whole[: len(whole) // 2], *flips):
        path.write_bytes(damaged)
        assert results_csv(run(planned)[0].rows) == results_csv(rows)
    assert "is damaged" in capsys.readouterr().err


def test_a_full_disk_leaves_no_shard(folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    planned = plan("gao_simulation", {"count": 2, "thin_grids": True})
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(QuantavgError, match="No space left on device"):
        run(planned)
    assert not [path for path in Path("results").rglob("*") if path.is_file()]


@pytest.mark.slow
def test_the_audit_fits_nothing_twice_and_its_record_outlives_a_new_shard(folder, monkeypatch):
    calls, run_task = [], shards.run_task
    monkeypatch.setattr(shards, "run_task", lambda *arguments: calls.append(1) or run_task(*arguments))

    def fits_and_audits(audit, shard):
        calls.clear()
        design = {"lu_su_wage": {"sizes": [50], "quantiles": [0.5]}}
        planned = plan("lu_su_wage", {"count": 6, "shard": shard}, designs=design, solver={"audit": audit})
        assert run(planned)[1] == len(calls)
        return len(calls), shards.gather(planned).audited

    assert fits_and_audits(audit=0, shard=0) == (7 * 2 * 6, 0)
    fitted, audited = fits_and_audits(audit=1, shard=0)
    assert fitted == 7 < audited
    assert fits_and_audits(audit=1, shard=1) == (0, audited)


@pytest.mark.parametrize(
    "kind",
    [
        {"time": "date", "group": "firm", "horizons": [1, 2], "aggregate": "sum", "lags": 2, "window": 12, "refit": 2}
        | {"transform": {"y": "growth"}, "shortfall": True},
        {"weights": "w", "categories": {"firm": 1}, "forecasts": {"desk": 0.5}, "splits": 3},
    ],
)
@pytest.mark.slow
def test_a_study_in_the_configuration_takes_the_options_of_compare(kind, folder):
    frame = pd.concat([samples.returns(40)[3 * g :].assign(firm=g, y=lambda f, g=g: 50 + g + f["y"]) for g in range(3)])
    frame.assign(desk=0.1, w=frame.index % 3 + 1).to_csv("panel.csv", index=False)
    options = kind | {"methods": ["JMA", "COMBINED", "QR"], "seed": 3, "calibrate": True, "cores": 1}
    study = {"file": "panel.csv", "target": "y", "shard": 2, **options}
    request = resolve(FAST, {"own_studies": {"mine": study}}).studies["mine"]
    request = from_record(StudyRequest, json.loads(request.to_json()))
    read_observations("panel.csv", request.analysis).save("mine")
    planned = Plan(request)
    run(planned)
    pd.testing.assert_frame_equal(
        compared(request.features, planned.main).predictions, quantavg.compare("panel.csv", "y", **options).predictions
    )


def test_answers_of_cbc_that_fail_their_check_are_counted_in_the_audit(folder, monkeypatch):
    monkeypatch.setattr("quantavg.solvers.cbc.backend._is_optimal", lambda *_: False)
    designs = {"lu_su_wage": {"sizes": [50], "quantiles": [0.5]}}
    planned = plan("lu_su_wage", {"count": 3}, designs=designs, solver={"weights": "cbc"})
    run(planned)
    assert shards.gather(planned).rejected == 2 * 2 * 3  # JMA and QRIC, on the wage and its logarithm


@pytest.mark.slow
def test_months_that_a_hole_in_a_source_costs_are_named(folder, capsys):
    frame = samples.goyal_welch(last="1956-12")
    assert run(stock_plan(frame))[0].warnings == ()
    frame.loc[frame["yyyymm"].isin(["195510", "195511", "195604"]), "infl"] = np.nan
    summary = run(stock_plan(frame))[0]
    assert summary.warnings == (
        "3 months dropped, neither forecast nor trained on: 1955-11 to 1955-12, 1956-05. The sources lack a value "
        "behind inflation.",
    )
    write_record(Path("summary.json"), summary.record())
    Path("report.html").touch()
    announce(["summary.json"], ["report.html"])
    assert "Warning: lu_su_stock: 3 months dropped" in capsys.readouterr().err


@pytest.mark.slow
def test_a_prediction_or_a_cell_that_is_no_number_never_passes_in_silence(folder, monkeypatch):
    frame = samples.goyal_welch(last="1956-12")
    summary = run(stock_plan(frame.assign(ntis=0.0)))[0]
    assert summary.warnings == (
        "No value could be computed for 1 cell: table_1 variable=net_equity_expansion correlation.",
    )
    monkeypatch.setattr("quantavg.methods.jackknife.simplex_weights", lambda errors, *_: np.full(len(errors), np.nan))
    with pytest.raises(QuantavgError, match="JMA predicted a value that is no finite number at τ"):
        run(stock_plan(frame.assign(ntis=0.0, Rfree=1.01 * frame["Rfree"])))


@pytest.mark.parametrize(
    ("rule", "patterns"),
    [
        ("derive", ["sources/*.py", "datasets/*.py", "readers/*.py", "readers/[fv]*/*.py"]),
        ("derive", ["readers/dates/[fpr]*.py", "readers/dates/calendars.py", "readers/dates/clocks.py"]),
        ("derive_own", ["analysis/data/*.py", "analysis/settings.py", "readers/**/*.py"]),
        ("summarise", ["analysis/comparison/*.py", "analysis/backtest/[bfs]*.py", "analysis/backtest/post*.py"]),
        ("summarise", ["analysis/notes.py", "verdicts/*.py", "stats/accuracy.py", "stats/coverage.py"]),
        ("figures", ["report/agreement.py", "results/exhibits.py", "results/labels.py"]),
        ("plan", ["evaluation/fitting.py", "regressors.py", "stats/accuracy.py", "analysis/backtest/splitters.py"]),
    ],
)
def test_a_change_to_a_module_reruns_the_rules_that_use_it(rule, patterns, monkeypatch):
    def digest():
        return fingerprint.study_hash(STUDIES["lu_su_stock"]) if rule == "plan" else fingerprint.rule_hash(rule)

    monkeypatch.setattr(fingerprint, "code_hash", fingerprint.code_hash.__wrapped__)
    inspect, before = fingerprint._inspect, digest()
    for pattern in patterns:
        paths = [path for path in fingerprint.PACKAGE.glob(pattern) if path.name != "__init__.py"]
        assert paths, pattern
        for module in (".".join(path.relative_to(fingerprint.PACKAGE.parent).with_suffix("").parts) for path in paths):

            def edited(name, module=module):
                return ("edited", inspect(name)[1]) if name == module else inspect(name)

            monkeypatch.setattr(fingerprint, "_inspect", edited)
            assert digest() != before, module
