"""Every study, and the published tables that need no download."""

import math

import pytest
from numpy.testing import assert_allclose
from recomputing import recomputed
from running import plan, run, written

from quantavg.evaluation.replication import judged_summary
from quantavg.papers.beyond import wide
from quantavg.papers.registry import STUDIES
from quantavg.report.sections import section
from quantavg.report.typesetting import settings
from quantavg.verdicts.published import published_figures


def study_prints(study, shown):
    return shown.exhibit.key in {key.exhibit for key in study.published}


@pytest.mark.parametrize("name", STUDIES)
@pytest.mark.slow
def test_every_study_fills_its_exhibits(name, folder):
    options = {"lee_shin_simulation": {"CSA": {"max_subsets": 3}, "BAG": {"n_estimators": 5}}}
    options["lee_shin_stock"] = options["lee_shin_wage"] = options["lee_shin_simulation"]
    small = {"n_candidates": 2, "size_penalty": 1.0, "slope_penalty": 1.0}
    options["bao_wide"] = {method.name: small for method in wide.METHODS if "Alg" in method.name}
    counts = {"count": 2, "step": 7 if name in ("gao_cpi", "recent_cpi", "recent_macro") else 101, "shard": 0}
    counts["thin_grids"] = name.endswith("simulation") and name not in ("lee_shin_simulation", "tu_simulation")
    counts["thin_grids"] |= name in ("optimality", "bao_wide")
    counts["pool_methods"], designs = True, {name: {"options": options.get(name, {})}}
    planned = plan(name, counts, designs=designs)
    summary, _ = run(planned)
    rows = summary.rows
    keys = {row.key for row in rows}
    assert len(keys) == len(rows)
    assert all(math.isfinite(row.value) or row.exhibit == "tests" or row.metric.endswith("_sd") for row in rows)
    shown = section(planned.study, summary).shown
    assert all(part.csv.count("\n") > 1 for part in shown)
    assert {row["exhibit"] for row in rows} <= {"seeds", *(part.exhibit.key for part in shown)}
    for part in shown:
        assert not study_prints(planned.study, part) or [len(settings(grid)) for grid in part.grids] == [1]
    assert all(claim.reason != "no setting was run" for claim in summary.claims)
    if stand_in := [row for row in rows if row["data"] == "stand-in"]:
        assert {row["verdict"] for row in stand_in} == {"not comparable"}
        assert all("STAND-IN" in part.notes for part in shown)
    if name == "lee_shin_simulation":
        assert sum(row.repeat for row in rows) == 114
    missing = [key for key in published_figures(name) if key not in keys]
    assert not [key for key in missing if not (stand_in and "variable" in dict(key.design))]
    if planned.study.datasets:  # every R², violation rate and mean error follows from the files, with pandas alone
        cells = recomputed(written(name, counts, designs=designs), name)
        assert len(cells)
        assert_allclose(cells["again"], cells["value"], rtol=1e-7, atol=1e-7, equal_nan=False)


@pytest.mark.slow
def test_losses_that_differ_by_rounding_are_a_win_for_neither_method(folder):
    name, options = "lee_shin_simulation", {"CSA": {"max_subsets": 2}, "BAG": {"n_estimators": 2}}
    counts = {"count": 4, "thin_grids": True, "shard": 0, "pool_methods": True, "readings": []}
    planned = plan(name, counts, designs={name: {"options": options}})
    run(planned)
    losses = {"CSA": 0.3, "JMA": [0.3 + 1e-15, 0.3 + 1e-15, 0.3 - 1e-15, 0.3 + 1e-7]}
    for result in planned.main.scores.each(*planned.main.designs):
        result["loss"][:] = losses.get(result.method, 1.0)
    rows = judged_summary(planned.study, planned.main, planned.others).rows

    def shares(method, metric):
        return {float(row["value"]) for row in rows if (row["method"], row["metric"]) == (method, metric)}

    assert shares("CSA", "winning_ratio") == shares("JMA", "loss_to_csa") == {0.25}
    assert shares("JMA", "winning_ratio") == {0.0}


@pytest.mark.slow
def test_table_5_and_table_4_of_lu_and_su_are_reproduced(folder):
    rows = run(plan("lu_su_wage", {"count": 50}))[0].rows
    verdicts = [[row["verdict"] for row in rows if row["exhibit"] == key] for key in ("table_4", "table_5")]
    assert verdicts[0] == ["reproduced"] * 10
    assert verdicts[1].count("reproduced") >= 50


def test_table_6_of_tu_matches_to_four_decimals(folder):
    rows = run(plan("tu_bodyfat", {"count": 2}))[0].rows
    assert [row["verdict"] for row in rows if row["exhibit"] == "table_6"] == ["reproduced"] * 13


@pytest.mark.slow
def test_table_2_of_bao_matches_where_the_series_are_known(folder, mirror, monkeypatch):
    monkeypatch.setenv("QUANTAVG_MIRROR", str(mirror))
    rows = run(plan("bao_stock", {"step": 101}))[0].rows
    known = ("default_spread", "inflation", "labor")
    assert [row["verdict"] for row in rows if row["variable"] in known] == ["reproduced"] * 12
