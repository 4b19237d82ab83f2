import csv
from dataclasses import replace
from decimal import Decimal

import pytest

from quantavg.files import project_root
from quantavg.results.cells import READING_COLUMNS, Cell, CellKey, inert, read_results, results_csv
from quantavg.results.drift import drift
from quantavg.verdicts.tally import Tally, explained, gap
from quantavg.verdicts.tolerances import TOLERANCES, judge, verdict

SPLITS = Cell(
    exhibit="table_5",
    design={"n": 50},
    quantile=0.5,
    method="JMA",
    metric="r2",
    value=0.2,
    std_error=0.01,
    data="original",
    draws=200,
    paper_count=200,
)
ROLLING = replace(SPLITS, draws=600, paper_count=0)


@pytest.mark.parametrize(
    ("cell", "published", "expected"),
    [
        (SPLITS, "0.242", "reproduced"),  # 3 × √2 × 0.01 + 0.0005 = 0.0429
        (SPLITS, "0.243", "differs"),
        (replace(SPLITS, draws=50), "0.233", "reproduced"),  # 3 × √1.25 × 0.01 + 0.0005 = 0.0340
        (replace(SPLITS, draws=49), "0.233", "consistent"),
        (replace(SPLITS, draws=49), "0.235", "differs"),
        (replace(SPLITS, metric="CF", value=1.0, std_error=0.0), "0.990", "reproduced"),
        (replace(SPLITS, data="stand-in"), "0.200", "not comparable"),
        (replace(SPLITS, data="simulated", draws=49), "0.200", "not comparable"),
        (replace(SPLITS, data="simulated", draws=50), "0.200", "reproduced"),
        (SPLITS, "", "not comparable"),
        (ROLLING, "0.220", "reproduced"),
        (ROLLING, "0.221", "differs"),
        (replace(ROLLING, comparable=False), "0.200", "not comparable"),
        (replace(ROLLING, value=-0.012), "0.008", "differs"),
        (replace(ROLLING, value=-0.012), "-0.028", "reproduced"),
        (replace(SPLITS, value=-0.004), "0.008", "differs"),
        (replace(ROLLING, metric="median_k", value=7.0), "8", "differs"),
        (replace(ROLLING, metric="median_k", value=7.5), "8", "differs"),
        (replace(ROLLING, metric="median_k", value=8.0), "8", "reproduced"),
    ],
)
def test_verdicts(cell, published, expected):
    assert verdict(replace(cell, published=Decimal(published) if published else None)) == expected


def rows(ours, rival, data="original"):
    return [
        replace(SPLITS, design={"n": n}, method=method, value=value, data=data, study="study", published=Decimal(paper))
        for method, values, paper in (("JMA", ours, "0.30"), ("QRIC", rival, "0.10"))
        for n, value in enumerate(values)
    ]


def test_drift():
    assert drift(rows([1, 2], []), rows([1 + 1e-8, 2], []), 1e-6) == []
    assert drift(rows([1, 2], []), rows([1.1], [3]), 1e-6) == [
        "study,table_5,n=1,0.5,JMA,r2: no longer computed",
        "study,table_5,n=0,0.5,JMA,r2: 1 became 1.1",
        "study,table_5,n=0,0.5,QRIC,r2: not in the reference",
    ]


def test_spreadsheets_run_no_text():
    assert list(map(inert, ["=1+1", "@x", "-2+A1", "-0.5", "a=b"])) == ["'=1+1", "'@x", "'-2+A1", "-0.5", "a=b"]


def test_published_cells_are_unique_and_an_empty_one_says_why():
    for path in (project_root() / "data/published").glob("*.csv"):
        cells = list(csv.DictReader(path.read_text().splitlines()))
        assert len({tuple(cell[key] for key in CellKey._fields) for cell in cells}) == len(cells)
        assert all(abs(float(cell["published"])) < 300 if cell["published"] else cell["note"] for cell in cells)


def judged(values, figures, **fields):
    cells = [replace(ROLLING, design={"n": n}, value=value, **fields) for n, value in enumerate(values)]
    return judge(cells, {cell.key: Decimal(figure) for cell, figure in zip(cells, figures, strict=True)})


@pytest.mark.parametrize("metric", TOLERANCES)
def test_every_fixed_tolerance_fails_a_wrong_answer(metric):
    items = judged([4.0, 4.0 * 1.3], ["4.000", "4.000"], metric=metric)
    assert [item.verdict for item in items] == ["reproduced", "differs"]


def test_a_pass_is_only_consistent_where_no_skill_would_pass_most():
    weak = judged([0.01, 0.015, 0.3, 0.1], ["0.010", "0.012", "0.000", "0.100"])
    assert [item.verdict for item in weak] == ["consistent", "consistent", "differs", "consistent"]
    assert [item.verdict for item in judged([0.01, 0.1], ["0.010", "0.100"])] == ["reproduced"] * 2
    last_month = judged([0.40, 0.36], ["0.43", "0.37"], metric="mean_squared_error", no_skill=0.39)
    assert [item.verdict for item in last_month] == ["consistent"] * 2


def test_another_methods_figure_is_the_no_skill_answer_in_a_simulation():
    cells = [
        replace(SPLITS, metric="fpe", method=name, value=value)
        for name, value in zip("ABC", (0.2, 0.21, 0.9), strict=True)
    ]
    items = judge(cells, {cell.key: Decimal(f"{cell.value:.3f}") for cell in cells})
    assert [item.verdict for item in items] == ["reproduced"] * 3
    alike = judge(cells[:2], {cell.key: Decimal(f"{cell.value:.3f}") for cell in cells[:2]})
    assert [item.verdict for item in alike] == ["consistent"] * 2


def test_the_gap_that_a_reading_closes():
    figures = ["0.100", "0.200", "0.300"]
    change = gap(judged([0.1, 0.0, 0.1], figures), judged([0.1, 0.2, 0.2], figures))
    assert (change.cells, change.differ_before, change.differ_after) == (3, 2, 1)
    assert change.closed == pytest.approx(0.75)


def test_an_account_is_credited_with_its_net_gain_over_all_exhibits():
    figures = ["0.100", "0.200", "0.300"]
    main = judged([0, 0, 0], figures) + judged([0.1, 0.2, 0.3], figures, exhibit="table_6")
    other = judged([0.1, 0.2, 0.3], figures) + judged([0.1, 0.2, 0.9], figures, exhibit="table_6")
    assert explained(main, other) == {"table_5": 2}
    assert explained(other, main) == {"table_6": 0}


def test_an_account_explains_nothing_in_a_table_whose_gap_it_widens():
    figures = ["0.100", "0.200", "0.300"]
    main = judged([0.15, 0.25, 0.35], figures)
    assert explained(main, judged([0.1, 0.2, 0.44], figures)) == {"table_5": 2}
    assert explained(main, judged([0.1, 0.2, 0.46], figures)) == {}


def test_other_data_is_a_class_of_its_own_and_a_repeat_counts_once():
    cells = judged([0.1, 0.0, 0.0], ["0.100", "0.200", "0.300"], data="rebuilt")
    repeats = [replace(cell, repeat=True) for cell in cells]
    assert Tally.of(cells + repeats, explained=1) == Tally(reproduced=1, explained=1, other_data=1)


def test_the_reference_is_read_as_numbers_and_written_again_to_the_byte():
    path = project_root() / "reports/reference/readings.csv"
    cells = read_results(path, READING_COLUMNS)
    assert results_csv(cells, READING_COLUMNS) == path.read_text("utf-8")
    assert {type(cell["window"]) for cell in cells} == {int, type(None)}
