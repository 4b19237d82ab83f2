import csv

import pytest

from quantavg.files import project_root
from quantavg.results.cells import KEY, Cell, inert
from quantavg.results.claims import Claim
from quantavg.results.drift import drift
from quantavg.results.verdicts import verdict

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
ROLLING = SPLITS._replace(draws=600, paper_count=0)


@pytest.mark.parametrize(
    ("cell", "published", "expected"),
    [
        (SPLITS, "0.242", "reproduced"),  # 3 × √2 × 0.01 + 0.0005 = 0.0429
        (SPLITS, "0.243", "differs"),
        (SPLITS._replace(draws=50), "0.233", "reproduced"),  # 3 × √1.25 × 0.01 + 0.0005 = 0.0340
        (SPLITS._replace(draws=49), "0.233", "consistent"),
        (SPLITS._replace(draws=49), "0.235", "differs"),
        (SPLITS._replace(metric="CF", value=1.0, std_error=0.0), "0.990", "reproduced"),
        (SPLITS._replace(data="stand-in"), "0.200", "not comparable"),
        (SPLITS, "", "not comparable"),
        (ROLLING, "0.220", "reproduced"),
        (ROLLING, "0.221", "differs"),
        (ROLLING._replace(comparable=False), "0.200", "not comparable"),
    ],
)
def test_verdicts(cell, published, expected):
    assert verdict(cell, published) == expected


def rows(ours, rival, data="original"):
    return [
        SPLITS._replace(design={"n": n}, method=method, value=value, data=data).row("study") | {"published": paper}
        for method, values, paper in (("JMA", ours, "0.30"), ("QRIC", rival, "0.10"))
        for n, value in enumerate(values)
    ]


@pytest.mark.parametrize(
    ("ours", "options", "outcome"),
    [
        ([3, 3, 3], {}, "holds"),
        ([3, 3, 1], {}, "holds in part"),
        ([3, 3, 1], {"most": True}, "holds"),
        ([3, 1, 1], {}, "does not hold"),
        ([3, 1, 1], {"where": {"n": ("0",)}}, "holds"),
        ([1, 1, 1], {"better": "nominal"}, "holds"),
        ([1, -1, -1], {"better": "positive"}, "does not hold"),
    ],
)
def test_claims(ours, options, outcome):
    claim = Claim(text="", exhibits=("table_5",), metric="r2", method="JMA", **{"better": "higher"} | options)
    assert claim.judge(rows(ours, [2, 2, 2])).outcome == outcome
    assert claim.judge(rows(ours, [2, 2, 2], "stand-in")).outcome == "not judged"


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
        assert len({tuple(cell[key] for key in KEY[1:]) for cell in cells}) == len(cells)
        assert all(abs(float(cell["published"])) < 300 if cell["published"] else cell["note"] for cell in cells)
