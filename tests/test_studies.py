"""Every study, its shards and its configuration, in this process and without Snakemake."""

from pathlib import Path

import numpy as np
import pytest
import samples

from quantavg.datasets import derived, store
from quantavg.errors import InputError, QuantavgError
from quantavg.pipeline import fingerprint, shards
from quantavg.pipeline.config import resolve, study_settings
from quantavg.pipeline.plan import Plan
from quantavg.report.sections import section
from quantavg.report.verdicts import published_figures
from quantavg.studies.registry import STUDIES
from quantavg.studies.study import Outcome
from quantavg.studies.summary import summarise

FAST = {"solver": {"weights": "simplex", "audit": 0}}


def plan(name, counts=None, **changes):
    config = resolve(FAST, {"scale": "mine", "scales": {"mine": {name: counts or {}}}}, changes)
    for dataset in STUDIES[name].datasets:
        states = {source: store.acquire(source, config["data"]) for source in derived.DATASETS[dataset].sources}
        derived.derive(dataset, config["data"], states)
    return Plan(name, study_settings(config, name))


def run(planned):
    """The summary, and how many samples had to be fitted for it."""
    lines = [shards.compute_shard(shard) for shard in planned.shards() if not shard.path.exists()]
    outcome = Outcome(planned.context, planned.designs, shards.gather(planned)[0])
    return summarise(planned.study, outcome), sum(int(line.split()[2]) for line in lines)


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_fills_its_exhibits(name, folder):
    options = {"lee_shin_simulation": {"CSA": {"max_subsets": 3}, "BAG": {"n_estimators": 5}}}
    options["lee_shin_stock"] = options["lee_shin_wage"] = options["lee_shin_simulation"]
    counts = {"count": 2, "step": 7 if name in ("gao_cpi", "recent_cpi", "recent_macro") else 101, "shard": 0}
    counts["thin_grids"] = name.endswith("simulation") and name not in ("lee_shin_simulation", "tu_simulation")
    planned = plan(name, counts | {"pool_methods": True}, designs={name: {"options": options.get(name, {})}})
    summary, _ = run(planned)
    rows = summary["rows"]
    keys = {tuple(row.values())[1:6] for row in rows}
    assert len(keys) == len(rows)
    assert all(row["value"] or row["exhibit"] == "tests" or row["metric"].endswith("_sd") for row in rows)
    shown = section(planned.study, summary, rows).shown
    assert all(part.rows or summary["series"][part.exhibit.key] for part in shown)
    assert {row["exhibit"] for row in rows} <= {part.exhibit.key for part in shown}
    if stand_in := [row for row in rows if row["data"] == "stand-in"]:
        assert {row["verdict"] for row in stand_in} == {"not comparable"}
        assert all("STAND-IN" in part.caption for part in shown)
    missing = [key for key in published_figures(name) if key not in keys]
    assert not [key for key in missing if not (stand_in and key[1].startswith("variable="))]


def test_table_5_and_table_4_of_lu_and_su_are_reproduced(folder):
    rows = run(plan("lu_su_wage", {"count": 50}))[0]["rows"]
    verdicts = [[row["verdict"] for row in rows if row["exhibit"] == key] for key in ("table_4", "table_5")]
    assert verdicts[0] == ["reproduced"] * 10
    assert verdicts[1].count("reproduced") >= 50


def test_table_6_of_tu_matches_to_four_decimals(folder):
    rows = run(plan("tu_bodyfat", {"count": 2}))[0]["rows"]
    assert [row["verdict"] for row in rows if row["exhibit"] == "table_6"] == ["reproduced"] * 13


def test_table_2_of_bao_matches_where_the_series_are_known(folder, mirror, monkeypatch):
    monkeypatch.setenv("QUANTAVG_MIRROR", str(mirror))
    rows = run(plan("bao_stock", {"step": 101}))[0]["rows"]
    known = [f"variable={name}" for name in ("default_spread", "inflation", "labor")]
    assert [row["verdict"] for row in rows if row["design"] in known] == ["reproduced"] * 12


def stock_plan(frame, **changes):
    frame.to_csv("market.csv", index=False)
    design = {"last_month": None, "windows": [48], "quantiles": [0.5], **changes.pop("design", {})}
    data = {"files": {"goyal_welch": "market.csv"}}
    return plan("lu_su_stock", {"shard": 4}, designs={"lu_su_stock": design}, data=data, **changes)


def paths(planned):
    return {shard.path for shard in planned.shards()}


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
    assert run(stock_plan(frame))[0]["rows"] == updated["rows"]


def test_a_change_of_setting_or_code_leaves_other_methods_alone(folder, monkeypatch):
    frame = samples.goyal_welch()
    before = paths(stock_plan(frame))

    def changed(**changes):
        return {path.parent.name for path in paths(stock_plan(frame, **changes)) - before}

    assert changed() == set()
    assert changed(design={"options": {"SBIC": {"fit_intercept": False}}}) == {"SBIC"}
    assert len(changed(seed=2)) == 7
    inspect = fingerprint._inspect
    monkeypatch.setattr(
        fingerprint, "_inspect", lambda name: ("edited", inspect(name)[1]) if name.endswith("qric") else inspect(name)
    )
    monkeypatch.setattr("quantavg.pipeline.plan.code_hash", fingerprint.code_hash.__wrapped__)
    assert changed() == {"QRIC"}


def test_more_replications_fit_only_the_new_ones_whatever_the_shards(folder, monkeypatch):
    assert run(plan("gao_simulation", {"count": 3, "thin_grids": True, "shard": 2}))[1] == 3 * 20
    raised, fitted = run(plan("gao_simulation", {"count": 5, "thin_grids": True, "shard": 4}))
    assert fitted == 2 * 20
    (folder / "clean").mkdir()
    monkeypatch.chdir("clean")
    assert run(plan("gao_simulation", {"count": 5, "thin_grids": True, "shard": 0}))[0]["rows"] == raised["rows"]


def test_a_damaged_shard_is_computed_again(folder, capsys):
    planned = plan("gao_simulation", {"count": 2, "thin_grids": True})
    rows, (path,) = run(planned)[0]["rows"], paths(planned)
    whole = path.read_bytes()
    flips = [
        whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :] for at in np.linspace(0, len(whole) - 1, 15, dtype=int)
    ]
    for damaged in (b"", whole[: len(whole) // 2], *flips):
        path.write_bytes(damaged)
        assert run(planned)[0]["rows"] == rows
    assert "is damaged" in capsys.readouterr().err


def test_a_full_disk_leaves_no_shard(folder, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    planned = plan("gao_simulation", {"count": 2, "thin_grids": True})
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(QuantavgError, match="No space left on device"):
        run(planned)
    assert not [path for path in Path("results").rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sclae": "paper"}, "no key 'sclae'. Did you mean 'scale'"),
        ({"scale": "papre"}, "'papre'. Did you mean 'paper'"),
        ({"studies": ["lu_su_wages"]}, "Did you mean 'lu_su_wage'"),
        ({"solver": {"weights": "cbx"}}, "solver.weights cannot be 'cbx'. Did you mean 'cbc'"),
        ({"solver": {"fit": "cbc"}}, "no key 'solver.fit'"),
        ({"seed": "one"}, "seed: 'one' is not of type 'integer'"),
        ({"designs": {"lu_su_wage": {"quantiles": [5]}}}, "designs.lu_su_wage.quantiles.0: 5"),
        ({"designs": {"gao_cpi": {"last_month": "2014-13"}}}, "'2014-13' is not a month"),
        ({"designs": {"lu_su_wage": {"windows": [50]}}}, "designs.lu_su_wage has no use for 'windows'"),
        ({"data": {"files": {"goyal": "x.csv"}}}, "data.files cannot name 'goyal'"),
        ({"own_studies": {"mine": {"file": "x.csv"}}}, "'target' is a required property"),
        ({"own_studies": {"a; rm": {"file": "x", "target": "y"}}}, "'a; rm' is not a name"),
        ({"own_studies": {"mine": {"file": "x", "target": "y", "methods": ["JAM"]}}}, "no method 'JAM'"),
        ({"format": 2}, "later quantavg"),
    ],
)
def test_a_mistyped_key_or_value_is_named(folder, changes, message):
    with pytest.raises(InputError, match=message):
        resolve(changes)


def test_values_from_snakemakes_command_line_are_typed(folder):
    config = resolve({"studies": "gao_cpi", "solver": {"audit": "0"}, "data": {"stand_in": "False"}})
    assert (config["studies"], config["solver"]["audit"], config["data"]["stand_in"]) == (["gao_cpi"], 0, False)
