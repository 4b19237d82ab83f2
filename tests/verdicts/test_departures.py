"""A changed setting is never blamed on a paper."""

from dataclasses import asdict

import pytest
from running import plan, run

from quantavg.errors import InputError
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.config import resolve
from quantavg.report.listings import readings_listing
from quantavg.report.sections import overview, section

pytestmark = pytest.mark.usefixtures("folder")
COUNTS = {"count": 50, "readings": []}


def departed(name, counts=COUNTS, **design):
    summary, _ = run(plan(name, counts, designs={name: design}))
    judged = [cell for cell in summary.rows if cell.verdict != "not comparable"]
    return summary, judged, [claim.reason for claim in summary.claims]


@pytest.mark.parametrize("name", STUDIES)
def test_the_defaults_are_each_studys_scope(name):
    settings = resolve({"scale": "paper"}).studies[name].settings
    for key, value in asdict(STUDIES[name].scope).items():
        default = getattr(settings, key)
        assert value == (tuple(sorted(default)) if isinstance(default, tuple) else default), key


def test_an_option_is_stated_and_takes_the_verdicts_from_its_method_alone():
    summary, judged, reasons = departed("lu_su_wage", options={"JMA": {"candidates": [[0]]}})
    assert {cell.method for cell in judged} == {"", "SAIC", "SBIC", "QRIC", "CV", "AIC", "BIC"}
    assert set(reasons) == {"not the paper's design"}
    shown = section(STUDIES["lu_su_wage"], summary)
    for text in (shown.departure, shown.shown[1].notes, readings_listing(shown).text):
        assert "JMA runs with candidates=[[0]]" in text
        assert "no cause" not in text
    (row,) = overview(shown.study, summary, {})
    assert row.best is None
    assert "no finding" in row.finding


def test_a_claim_that_does_not_meet_the_changed_method_is_judged():
    assert departed("lu_su_wage", options={"QRIC": {"candidates": [[0]]}})[2] == ["not the paper's design", ""]


def test_ranks_depend_on_every_method():
    _, judged, _ = departed(
        "lee_shin_wage", sizes=[50], options={"BAG": {"n_estimators": 2}, "CSA": {"max_subsets": 1, "cv": 2}}
    )
    assert {(cell.method, cell.metric) for cell in judged} == {("JMA", "r2"), ("L1QR", "r2"), ("L2QR", "r2")}


def test_an_option_cannot_move_the_quantile():
    with pytest.raises(InputError, match="JMA cannot set the quantile"):
        resolve({"designs": {"lu_su_wage": {"options": {"JMA": {"quantile": 0.9}}}}})


def test_statistics_of_the_data_alone_are_no_count_of_reproduced_numbers():
    summary, judged, reasons = departed("lu_su_wage", sizes=[30, 400], quantiles=[0.05, 0.9])
    assert {cell.metric for cell in judged} == {"correlation"}
    assert overview(STUDIES["lu_su_wage"], summary, {})[0].reproduced is None
    assert set(reasons) == {"not the paper's design"}
    assert summary.departures[0] == "the sizes are 30, 400 in place of 50, 100, 150, 200"


def test_a_size_or_quantile_that_the_paper_ran_keeps_its_verdict():
    _, judged, _ = departed("lu_su_wage", sizes=[50, 60])
    assert [cell["n"] for cell in judged] == [None] * 10 + [50] * 14
    assert departed("lu_su_wage", quantiles=[0.05])[2] == ["", "not the paper's design"]


def test_another_period_is_stated_and_nothing_in_it_is_judged(mirror, monkeypatch):
    monkeypatch.setenv("QUANTAVG_MIRROR", str(mirror))
    summary, judged, reasons = departed("gao_cpi", last_month=None, windows=[72])
    assert summary.departures[0].startswith("the sample runs from 2000-01 to 202")
    assert not judged
    assert set(reasons) == {"not the paper's design"}
    summary, judged, reasons = departed("gao_cpi", windows=[72])
    assert {cell["window"] for cell in judged} == {72}
    assert reasons == ["not the paper's design"] * 3 + [""]  # the last claim, on stationarity, has no window
