"""The forecasts folder: what it holds is what was fitted, and gives the tables again."""

import re

import numpy as np
import pandas as pd
import pytest
import samples
from numpy.testing import assert_allclose
from oracles import loss
from recomputing import recomputed
from running import written

import quantavg
from quantavg.evaluation.candidates import Candidate
from quantavg.evaluation.weights import BITS
from quantavg.files import project_root

pytestmark = pytest.mark.slow


def columns_in(candidate, predictors):
    columns = []
    for term in candidate.split("+") if candidate != "intercept" else ():
        first, _, last = term.partition("..")
        columns += predictors[predictors.index(first) : predictors.index(last or first) + 1]
    return columns


def averaged(weights, train, new, quantile):
    """The forecast that the weights give, from a separate fit of each candidate."""
    predictors = [name for name in train if name != "y" and ":" not in name]
    total = 0
    for candidate, weight in weights[["candidate", "weight"]].itertuples(index=False):
        columns = [predictors.index(name) for name in columns_in(candidate, predictors)]
        model = quantavg.ModelSelection(quantile, candidates=[columns]).fit(train[predictors], train["y"])
        total += weight * model.predict(new[predictors])
    return total


@pytest.mark.parametrize("study", ["lu_su_stock", "bao_stock"])
def test_the_named_candidates_and_their_weights_give_the_forecast(study, folder):
    samples.goyal_welch().to_csv("market.csv", index=False)
    data = {"files": {"goyal_welch": "market.csv"}} if study == "lu_su_stock" else {}
    design = {"last_month": None, "windows": [60], "quantiles": [0.35]}
    counts = {"step": 41, "readings": [], "other_folds": False}
    reports = written(study, counts, designs={study: design}, data=data)
    frame = pd.read_csv(f"data/derived/{'stock' if data else 'macro'}.csv", index_col="month")
    forecasts = pd.read_csv(reports / f"forecasts/{study}_forecasts.csv").set_index(["time", "method"])
    weights = pd.read_csv(reports / f"forecasts/{study}_weights.csv")
    assert set(weights["method"]) >= {"JMA", "SAIC", "SBIC", "QRIC"}
    for (month, method), rows in weights.query("method != 'QMA'").groupby(["time", "method"]):
        at = frame.index.get_loc(month)
        (again,) = averaged(rows, frame[at - 60 : at], frame[at : at + 1], 0.35)
        assert forecasts.loc[(month, method), "prediction"] == pytest.approx(again, abs=1e-5)
        assert forecasts.loc[(month, method), "actual"] == pytest.approx(frame.loc[month, "y"])


def test_the_manuals_example_gives_table_2(folder):
    reports = written("lu_su_stock", {"step": 41, "readings": []}, designs={"lu_su_stock": {"windows": [48]}})
    names, page = {}, (project_root() / "docs/outputs.md").read_text()
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1].replace("reports/quick", str(reports)), names)
    table = (
        pd.read_csv(reports / "results.csv").query("exhibit == 'table_2' and method == 'JMA'").sort_values("quantile")
    )
    assert_allclose(1 - names["totals"]["JMA"] / names["totals"]["Benchmark"], table["value"], atol=1e-8)


def test_a_splits_training_rows_give_its_loss(folder):
    reports = written("lu_su_wage", {"count": 3}, designs={"lu_su_wage": {"sizes": [50], "quantiles": [0.3]}})
    wages = pd.read_csv("data/derived/wage.csv", index_col="row")
    splits = pd.read_csv(reports / "forecasts/lu_su_wage_splits.csv")
    losses = pd.read_csv(reports / "forecasts/lu_su_wage_losses.csv").set_index(["design", "split", "method"])["loss"]
    assert len(splits) == 2 * 3 * 50
    for (design, split), rows in splits.groupby(["design", "split"])["row"]:
        X, y = wages.drop(columns="y"), np.log(wages["y"]) if design == "n=50;part=log" else wages["y"]
        errors = y.drop(rows) - quantavg.JackknifeAveraging(0.3).fit(X.loc[rows], y[rows]).predict(X.drop(rows))
        assert losses[design, split, "JMA"] == pytest.approx(loss(errors.to_numpy(), 0.3) / len(errors))


@pytest.mark.parametrize(
    "kind", [{"time": "date", "group": "firm", "horizons": [1, 2], "window": 20}, {"splits": 3, "ignore": ["date"]}]
)
def test_a_study_on_the_users_file_has_the_same_files(kind, folder):
    frame = pd.concat([samples.returns(40).assign(firm=name) for name in ("a", "b, c")])
    frame.assign(y=np.random.default_rng(0).normal(size=80)).to_csv("panel.csv", index=False)
    study = {"file": "panel.csv", "target": "y", "methods": ["JMA", "CSA", "QR"], **kind}
    reports = written("mine", own_studies={"mine": study})
    cells = recomputed(reports, "mine")
    cells = cells if "time" in kind else cells.query("metric != 'violation_rate'")
    assert len(cells) >= 8
    assert_allclose(cells["again"], cells["value"], atol=1e-8)
    weights = pd.read_csv(reports / "forecasts/mine_weights.csv")
    assert set(weights["method"]) == {"JMA", "CSA"}
    assert_allclose(weights.groupby(list(weights)[:4])["weight"].sum(), 1, atol=1e-5)


def test_a_candidate_is_named_among_any_number_of_columns():
    names = [f"x{column}" for column in range(BITS + 3)]
    assert Candidate((0b1111011 | 1 << BITS - 1, 0b11)).name(names) == f"x0+x1+x3..x6+x{BITS - 1}..x{BITS + 1}"


def test_the_reference_holds_no_source_data():
    assert {path.name for path in (project_root() / "reports/reference").rglob("*.csv")} == {
        f"{name}.csv" for name in ("results", "readings", "claims", "tally", "overview")
    }
