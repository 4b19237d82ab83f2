"""The findings at the head of each chapter: their sentences are true of the results, or give way to the counts."""

from dataclasses import replace

import pytest
from running import plan, run

from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.reference import Reference
from quantavg.report.sections import overview
from quantavg.verdicts.overview import overview_row
from quantavg.verdicts.selection import Selection
from quantavg.verdicts.tally import Tally

PARTS = [(study, part) for study in STUDIES.values() for part in study.parts]
each_part = pytest.mark.parametrize(("study", "part"), PARTS, ids=[f"{s.name}-{p.name}" for s, p in PARTS])


@pytest.fixture(scope="module")
def reference():
    return Reference(project_root() / "reports/reference/results.csv")


def recorded(reference, study):
    cells = [cell for cell in reference.rows if cell.study == study.name]
    cells = [cell for cell in cells if cell.published is None or cell.key in study.published]
    return Selection(cells, [cell for cell in reference.reading_rows if cell.study == study.name])


def finding(study, part, results):
    return overview_row(study.name, part, results, Tally()).finding


def test_every_study_of_a_paper_has_a_row():
    assert {study.name for study, _ in PARTS} == {name for name, study in STUDIES.items() if study.paper.citation}


@each_part
@pytest.mark.slow
def test_every_sentence_is_true_of_the_recorded_run(reference, study, part):
    results = recorded(reference, study)
    for sentence in part.sentences:
        text, true = sentence(results)
        assert true, text
        assert text in finding(study, part, results)
    assert ("our data" in finding(study, part, results)) == (part.data == "rebuilt")


@each_part
def test_results_in_which_the_method_always_loses_give_way_to_the_counts(reference, study, part):
    def spoilt(cells):
        worst = {"r2": -9.0, "CF": 0.0}
        return [replace(c, value=worst.get(c.metric, 99.0)) if c.method == part.best.method else c for c in cells]

    before = recorded(reference, study)
    after = Selection(spoilt(before.cells), spoilt(before.reading_cells))
    counts = f"{'On our data ' * (part.data == 'rebuilt')}{part.best.method} is best in 0 of "
    assert finding(study, part, after).startswith(counts)
    assert part.sentences[0](before).text not in finding(study, part, after)


def test_one_changed_number_changes_the_sentence_that_rests_on_it(reference):
    study = STUDIES["lu_su_stock"]
    results, (part,) = recorded(reference, study), study.parts
    key = ("table_2", (("window", 48),), 0.5, "JMA", "r2")
    updated = replace(results, cells=[replace(cell, value=0.5) if cell.key == key else cell for cell in results.cells])
    assert finding(study, part, updated).startswith(
        "On our data JMA is best in 8 of 14 settings; in the paper, 13 of 14. On other data"
    )


def test_a_sentence_is_left_out_without_its_reading_and_gives_way_without_its_cells(reference):
    study = STUDIES["lu_su_stock"]
    results, (part,) = recorded(reference, study), study.parts
    assert finding(study, part, Selection(results.cells)) == part.sentences[0](results).text
    assert finding(study, part, Selection(results(quantile=0.05).cells)) == (
        "On our data JMA is best in 7 of 7 settings; in the paper, 7 of 7."
    )


def test_a_sentence_on_the_papers_data_is_not_said_of_a_users_file(reference):
    study = STUDIES["lu_su_wage"]
    results = Selection([replace(cell, data="rebuilt") for cell in recorded(reference, study).cells])
    assert (
        finding(study, study.parts[0], results) == "On our data JMA is best in 5 of 8 settings; in the paper, 5 of 8."
    )


@pytest.mark.slow
def test_a_reduced_simulation_says_so_first_and_gives_its_lead_and_the_recorded_finding(folder):
    planned = plan("gao_simulation", {"count": 30, "thin_grids": True, "readings": [], "shard": 0})
    summary, _ = run(planned)
    panels, series = overview(planned.study, summary, {("gao_simulation", "simulated panels"): "Something."})
    effect = summary.claims[0].effect
    assert panels.finding.startswith("Reduced run, so no finding of its own.")
    assert f"{effect.value:+.1f}% (standard error {effect.std_error:.1f})" in panels.finding
    assert panels.finding.endswith(". The recorded full run found: Something.")
    assert "recorded" not in series.finding
    assert {claim.outcome for claim in summary.claims} == {"not judged"}
