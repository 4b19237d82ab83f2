import csv
import tomllib

import pytest
import yaml

from quantavg.files import project_root
from quantavg.pipeline.drift import drift
from quantavg.report.cells import KEY, Cell, inert
from quantavg.report.claims import Claim
from quantavg.report.exhibits import Table
from quantavg.report.grids import grids
from quantavg.report.verdicts import verdict

SPLITS = Cell("table_5", {"n": 50}, 0.5, "JMA", "r2", 0.2, 0.01, "original", 200, 200)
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
    claim = Claim("", ("table_5",), "r2", "JMA", **{"better": "higher"} | options)
    assert claim.judge(rows(ours, [2, 2, 2])).outcome == outcome
    assert claim.judge(rows(ours, [2, 2, 2], "stand-in")).outcome == "not judged"


def test_a_table_shows_ours_the_error_the_paper_and_the_difference():
    (grid,) = grids(Table("table_5", "", rows=("n",)), rows([0.25], [-0.5]))
    assert grid.headers == [[("JMA", 1), ("QRIC", 1)]]
    texts = [[entry.text for entry in line.entries] for line in grid.rows[0][1]]
    assert texts == [["0.250", "−0.500"], ["(0.010)", "(0.010)"], ["0.30", "0.10"], ["−0.050", "−0.600"]]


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


def test_environment_and_lock_file_are_in_step_with_pyproject():
    from packaging.requirements import Requirement

    project = tomllib.loads((project_root() / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((project_root() / "environment.yml").read_text())["dependencies"]
    extras = {"python" + project["requires-python"], "coin-or-cbc", "pip"}
    assert {*conda, *pip["pip"]} == {*project["dependencies"], *extras}
    lines = (project_root() / "requirements.lock").read_text().splitlines()
    pins = dict(line.split()[0].split("==") for line in lines)
    for requirement in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[requirement.name] in requirement.specifier
