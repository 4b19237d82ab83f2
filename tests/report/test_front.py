"""The report's first page, and how its tables and figures are set."""

import re
import subprocess
from dataclasses import replace

import pytest
from running import plan, run

from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.report.document import WORDS, write_report
from quantavg.report.figures import write_figures
from quantavg.report.front import HEADER, LEAGUE, Evidence, front_page
from quantavg.report.grids import text_grid
from quantavg.report.latex import build_pdf, tex_engine
from quantavg.report.sections import chapters
from quantavg.report.typesetting import settings
from quantavg.results.cells import read_results
from quantavg.results.exhibits import TablePanel
from quantavg.verdicts.selection import Selection

QUOTED = [study for study in STUDIES.values() if study.parts or study.name == LEAGUE]


@pytest.fixture(scope="module")
def evidence():
    cells = read_results(project_root() / "reports/reference/results.csv")
    return {
        study.name: Evidence(study, Selection(study.main_cells([cell for cell in cells if cell.study == study.name])))
        for study in QUOTED
    }


def text_of(evidence):
    front = front_page(list(evidence.values()))
    return " ".join([front.abstract, *HEADER, *map(" ".join, front.rows), front.league, front.footnote])


def losing(each, *others):
    """The same study, in which the paper's method and those others are worst everywhere."""
    methods, worst = (each.study.parts[0].best.method, *others), {"r2": -9.0, "CF": 0.0, "winning_ratio": 0.0}
    cells = [replace(c, value=worst.get(c.metric, 99.0)) if c.method in methods else c for c in each.results.cells]
    return each._replace(results=Selection(cells))


def test_the_recorded_run_bears_out_every_sentence_in_under_400_words(evidence):
    text = text_of(evidence)
    assert not re.search(r"best in \d|reading|†", text)
    assert all(words in text for words in ("usually beats choosing", "wage data reproduce", "rarely beats", "ranked"))
    marked = text_of({name: each._replace(recorded=True) for name, each in evidence.items()})
    assert marked.count("† From our recorded full run") == 1
    assert len(f"{marked} {WORDS['picture']}".split()) < 330  # the title and the picture's labels take the rest


@pytest.mark.parametrize("name", [study.name for study in QUOTED if study.parts])
def test_a_papers_row_gives_way_to_the_counts_when_its_method_loses(evidence, name):
    (row,) = front_page([losing(evidence[name])]).rows
    assert len(re.findall(r"[Bb]est in 0 of \d+ settings", " ".join(row))) == len(STUDIES[name].parts)


def test_the_abstract_says_nothing_that_the_results_do_not(evidence):
    spoilt = losing(evidence["lu_su_simulation"], "SAIC", "SBIC")
    assert "usually beats" not in text_of(evidence | {"lu_su_simulation": spoilt})
    departed = text_of(evidence | {"lu_su_wage": evidence["lu_su_wage"]._replace(departed=True)})
    assert "wage data reproduce" not in departed
    assert "Wages: not judged in this run." in departed


@pytest.mark.parametrize(("columns", "turned"), [(8, False), (22, True)])
def test_a_table_too_wide_for_seven_points_turns_the_page(columns, turned):
    panel = TablePanel(title="", header=["Method"] * columns, rows=[["0.1234"] * columns])
    (setting,) = settings(text_grid(panel))
    assert (setting.turned, setting.size >= 7) == (turned, True)


@pytest.mark.slow
def test_a_reduced_runs_report_quotes_the_record_withholds_thin_tables_and_embeds_its_fonts(folder):
    counts = {"count": 2, "step": 7, "readings": [], "other_folds": False}
    studies = [(STUDIES[name], run(plan(name, counts))[0]) for name in ("lu_su_wage", "recent_cpi")]
    write_figures(folder, *studies[0])
    write_report(folder, "quick", chapters(studies, "quick"))
    html = (folder / "report.html").read_text()
    assert "Wages: best at 5%, as published.†" in html
    assert "quantavg run --scale paper --study recent_cpi" in html
    assert 'id="recent_cpi_continued"' not in html
    assert "<script" not in html
    assert not re.search(r'src="(?!data:)', html)
    body = (folder / "tables/lu_su_wage_table_5_body.tex").read_text()
    assert (body.split()[0][:15], body.split()[-1], body.count(r"\\")) == (r"\begin{tabular}", r"\end{tabular}", 10)
    assert "paper" not in body
    for figure in (folder / "figures").glob("*.pdf"):
        assert b"/Type3" not in figure.read_bytes()
    if tex_engine():  # the bare table needs no package
        (folder / "mine.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
        subprocess.run([tex_engine(), "-halt-on-error", "mine.tex"], check=True, capture_output=True)
        build_pdf(folder / "report.tex")
