"""The papers' tables, laid out from the recorded run."""

from dataclasses import replace

import pytest

from quantavg.files import project_root
from quantavg.papers.registry import STUDIES
from quantavg.report.grids import grid
from quantavg.report.typesetting import pieces, settings
from quantavg.results.cells import read_results

TABLES = [(name, key) for name, study in STUDIES.items() for key in dict.fromkeys(k.exhibit for k in study.published)]


@pytest.fixture(scope="module")
def cells():
    return read_results(project_root() / "reports/reference/results.csv")


def laid_out(cells, study, key):
    (table,) = (exhibit for exhibit in STUDIES[study].exhibits if exhibit.key == key)
    return grid(table, [cell for cell in cells if (cell.study, cell.exhibit) == (study, key)])


@pytest.mark.parametrize(("study", "key"), TABLES)
def test_a_table_is_one_piece_with_every_published_figure_once_and_its_differences_shaded(cells, study, key):
    table = laid_out(cells, study, key)
    (setting,) = settings(table)
    assert setting.size >= 7 and not setting.turned
    lines = [line for _, lines in table.blocks for line in lines]
    beside = table.headers[-1][-1][0] == "Paper"
    printed = [entry for line in lines for entry in (line.entries[1:] if beside else line.entries * line.published)]
    figures = [cell for cell in STUDIES[study].printed(cells) if cell.exhibit == key]
    assert sum(bool(number.text) for entry in printed for number in entry) == len(figures)
    shaded = sum(number.differs for line in lines for entry in line.entries for number in entry)
    assert shaded == sum(cell.verdict == "differs" for cell in figures)


def test_lee_and_shins_table_1_has_the_papers_blocks_brackets_and_percentages(cells):
    table = laid_out(cells, "lee_shin_simulation", "table_1")
    assert table.headers[0] == [("n = 50", 5), ("n = 150", 5)]
    assert [title for title, _ in table.blocks] == ["Average FPE", "Winning ratio", "Loss to CSA"]
    first = [lines[1].entries for _, lines in table.blocks]
    assert [number.text for number in first[0][0]] == ["0.419", "0.043"]
    assert [entry.main.text for entry in first[1][:5]] == ["27.8%", "8.6%", "14.9%", "19.5%", "29.2%"]
    assert [at for at, entry in enumerate(first[1]) if entry.main.best] == [4, 9]


def test_the_best_is_marked_in_our_line_and_in_the_papers(cells):
    ours, paper, *_ = laid_out(cells, "lu_su_stock", "table_2").blocks[0][1]
    values = [float(entry.main.text.replace("−", "-")) for entry in ours.entries]
    assert [entry.main.best for entry in ours.entries] == [value == max(values) for value in values]
    assert [entry.main.best for entry in paper.entries] == [True] + [False] * 6


def test_a_table_too_long_for_a_page_keeps_every_line(cells):
    table = laid_out(cells, "lu_su_wage", "table_5")
    lines = table.blocks[0][1] * 10
    pages = pieces(replace(table, blocks=[("", lines)]), most=60)
    assert len(pages) == 3
    assert [line for page in pages for line in page.blocks[0][1]] == lines
