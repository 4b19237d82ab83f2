"""`quantavg compare` and `quantavg predict`."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import samples
from numpy.testing import assert_allclose
from oracles import highs, with_intercept

from quantavg.cli import main
from quantavg.report.latex import build_pdf, tex_engine


@pytest.fixture
def call(folder, capsys):
    def call(line, frame, *more, status=0):
        if frame is not None:
            frame.to_csv("data.csv", index=False)
        command, *options = line.split()
        assert main([command, "data.csv", *options, *more]) == status
        return capsys.readouterr()

    return call


def scores(metric):
    results = pd.read_csv("quantavg-comparison/results.csv")
    return results[results["metric"] == metric].set_index("method")


@pytest.mark.slow
def test_defaults_compare_ten_methods_the_same_way_for_a_seed(call):
    frame = samples.workers()
    frame.loc[[3, 9], "hours"] = np.nan
    frame = frame.assign(name=[f"worker {i}" for i in range(80)], id=range(80))
    first = call("compare --target WAGE --splits 3", frame)
    assert "2 rows dropped for missing values in 'hours' (2): row 5, 11" in first.err
    assert "'name' (text with 80 different values), 'id' (row numbers)" in first.err
    assert len(scores("r2")) == 11
    assert scores("r2")["value"]["JMA"] > 0.6
    assert scores("loss").index[-1] == "Benchmark"
    frame.to_csv("data.csv", sep=";", decimal=",", index=False, encoding="cp1252")
    assert call("compare --target WAGE --splits 3", None).out == first.out


@pytest.mark.slow
def test_a_forecast_sees_the_past_but_not_its_own_period(call):
    frame = samples.returns()
    frame["leak"] = frame["y"]
    call("compare --target y --time date --window 40 --method QR", frame[::-1])
    assert 0.75 < scores("r2")["value"]["QR"] < 0.9
    assert scores("dm_p")["value"]["QR"] < 0.001
    call("compare --target y --time date --window 40 --expanding --horizon 2 --method QR", frame)
    assert scores("r2")["value"]["QR"] < 0.05


@pytest.mark.slow
def test_holding_out_groups_removes_what_only_the_group_explains(call):
    effects, tags = np.random.default_rng(0).normal(size=(2, 30))
    frame = pd.DataFrame({"firm": np.arange(150) % 30}).assign(
        y=lambda f: effects[f["firm"]], x=lambda f: tags[f["firm"]]
    )
    call("compare --target y --ignore firm --method BAG --splits 4", frame)
    assert scores("r2")["value"]["BAG"] > 0.5
    call("compare --target y --group firm --method BAG --splits 4", frame)
    assert scores("r2")["value"]["BAG"] < 0.2


@pytest.mark.slow
def test_user_text_stays_text(call):
    name = "=<script>x</script> $\\undefined{%&#_^~ 收益"
    frame = samples.workers().rename(columns={"wage": name, "school": "$\\bad$"})
    call("compare --method JMA --splits 2", frame, "--target", name)
    assert "<script>x" not in Path("quantavg-comparison/report.html").read_text()
    assert "$\\bad$" in Path("quantavg-comparison/figures/compare_weights.svg").read_text()
    if tex_engine():
        build_pdf(Path("quantavg-comparison/report.tex"))
    series = samples.returns().rename(columns={"date": "=cmd"})
    assert call("predict --target y --time =cmd", series).out.startswith("'=cmd,q0.5\n1960-01,")


def test_predictions_for_new_rows_equal_a_regression_on_dummies(call):
    frame = samples.workers()
    design = with_intercept(pd.get_dummies(frame.drop(columns="wage"), drop_first=True).to_numpy(float))
    expected = design[70:] @ highs(design[:70], frame["wage"][:70].to_numpy(), 0.33)[0]
    frame[70:].drop(columns="wage").iloc[:, ::-1].to_excel("new.xlsx", index=False)
    from_file = call("predict --target wage --method QR --quantile 0.33 --new new.xlsx", frame[:70])
    frame.loc[70:, "wage"] = np.nan
    for output in (from_file, call("predict --target wage --method QR --quantile 0.33", frame)):
        assert_allclose(pd.read_csv(io.StringIO(output.out))["q0.33"], expected, atol=1e-6)


def test_next_period_uses_the_latest_row(call):
    frame = samples.returns()
    call("predict --target y --time date --quantile 0.9 --quantile 0.1 --window 80 --output next.csv", frame)
    (row,) = pd.read_csv("next.csv").to_dict("records")
    assert row["date"] == "1960-01"
    assert row["q0.1"] < 2 * frame["signal"].iloc[-1] < row["q0.9"] < row["q0.1"] + 1.5


@pytest.mark.parametrize(
    ("line", "frame", "message"),
    [
        ("compare --target wages", samples.workers(), "Did you mean 'wage'"),
        ("compare --target wage", samples.workers(12), "too few rows: 12 complete"),
        ("compare --target region", samples.workers(), "column 'region', row 2"),
        ("compare --target wage --method JAM", samples.workers(), "Did you mean 'JMA'"),
        ("compare --target wage --window 30", samples.workers(), "Name the time column"),
        ("compare --target wage --group region", samples.workers(), "at least 4"),
        ("compare --target y --time date --window 115", samples.returns(), "shorter window"),
        ("compare --target y --time date", samples.returns().drop(50), "gap between 1954-02 and 1954-04"),
        ("compare --target wage --splits 900000", samples.workers(), "size limit"),
        ("compare --target x0", pd.DataFrame(np.eye(202)).add_prefix("x"), "limit is 200"),
        ("compare --target wage", None, "Cannot read data.csv"),
        (
            "compare --target wage --predictor id",
            samples.workers().assign(id=lambda f: "w" + f.index.astype(str)),
            "'id' cannot be used",
        ),
        (
            "predict --target wage --predictor school --predictor hours",
            samples.workers().reindex(range(81)).fillna({"school": 9}),
            "Nothing can be predicted",
        ),
        ("predict --target wage", samples.workers(), "nothing to predict"),
        ("predict --target wage --output data.csv", samples.workers(), "overwrite"),
    ],
)
def test_errors_name_the_cause(call, line, frame, message):
    output = call(line, frame, status=2)
    assert message in output.err
    assert not output.out
