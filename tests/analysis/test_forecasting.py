"""`quantavg.compare` and `quantavg.predict` on series and panels."""

import io
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import samples
from arch import arch_model
from arch.data import sp500
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import norm
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import LinearRegression, QuantileRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import quantavg
from quantavg.cli import main


def levels(periods=90, groups=1, seed=0):
    rng, months = np.random.default_rng(seed), pd.period_range("1990-01", periods=periods, freq="M").astype(str)
    frames = [
        pd.DataFrame(np.exp(rng.normal(0.01 * g, 0.05, (periods, 2)).cumsum(axis=0)), columns=["y", "x"]).assign(
            t=months, g=f"g{g}"
        )
        for g in range(groups)
    ]
    return pd.concat(frames, ignore_index=True).drop(columns=[] if groups > 1 else "g")


@settings(max_examples=25, derandomize=True, database=None, deadline=None)
@given(
    st.sampled_from(["QR", "JMA", "CSA", "QMA", "GARCH", "GBM", LinearRegression()]),
    st.sampled_from([1, 3]),
    st.fixed_dictionaries(
        {
            "transform": st.dictionaries(
                st.sampled_from("xy"), st.sampled_from(["log", "diff", "growth", "log-growth"])
            ),
            "lags": st.integers(1, 2),
            "volatility": st.booleans(),
            "horizons": st.sets(st.integers(1, 4), min_size=1, max_size=2),
            "aggregate": st.sampled_from([None, "sum", "mean"]),
            "expanding": st.booleans(),
            "shortfall": st.booleans(),
            "calibrate": st.booleans(),
            "refit": st.sampled_from([None, 3]),
        }
    ),
)
@pytest.mark.slow
def test_data_after_an_origin_never_moves_its_forecast(method, groups, options):
    frame, origin = levels(groups=1 if method == "GARCH" else groups), "1995-06"
    options |= {"group": "g" if "g" in frame else None, "window": 25, "step": 4, "quantiles": 0.2}
    if method in ("GARCH", "GBM", "CSA"):  # the slow ones
        options |= {"shortfall": options["shortfall"] and method == "GARCH", "horizons": max(options["horizons"])}
        options["calibrate"] &= method == "CSA"
    later = frame.copy()
    later.loc[later["t"] > origin, ["y", "x"]] *= np.random.default_rng(1).uniform(2, 3, (sum(later["t"] > origin), 2))
    if "g" in frame:  # a group that appears later
        later = pd.concat([frame[(frame["t"] > origin) & (frame["g"] == "g0")].assign(g="new"), later])
    before, after = (
        quantavg.compare(data, "y", time="t", methods=[method], quiet=True, **options).predictions.drop(
            columns="actual"
        )
        for data in (frame, later)
    )
    early = [
        part[part["origin"] <= origin].sort_values(["method", *part.columns[:4]], ignore_index=True)
        for part in (before, after)
    ]
    assert len(early[0]) > 3
    pd.testing.assert_frame_equal(*early, check_exact=True)
    assert before["prediction"].tolist() != after["prediction"].tolist()


@pytest.mark.slow
def test_a_backtest_equals_one_written_with_pandas_and_scikit_learn():
    frame = levels()
    result = quantavg.compare(
        frame, target="y", time="t", transform={"y": "log-growth", "x": "diff"}, lags=2, horizons=[1, 4],
        aggregate="mean", window=41, quantiles=0.3, methods=["QR", QuantileRegressor(alpha=0)],
    )  # fmt: skip
    growth, change = 100 * np.log(frame["y"]).diff(), frame["x"].diff()
    X = pd.concat([change, growth, change.shift(), growth.shift()], axis=1).to_numpy()
    for horizon in (1, 4):
        target, origins = growth.rolling(horizon).mean().shift(-horizon).to_numpy(), range(42 + horizon, 90 - horizon)
        windows = [slice(origin - horizon - 40, origin - horizon + 1) for origin in origins]
        models = [QuantileRegressor(quantile=0.3, alpha=0).fit(X[rows], target[rows]) for rows in windows]
        expected = [model.predict(X[[origin]])[0] for model, origin in zip(models, origins, strict=True)]
        for _, ours in result.predictions.query(f"horizon == {horizon} and method != 'Benchmark'").groupby("method"):
            assert ours["origin"].tolist() == frame["t"][origins].tolist()
            assert ours["time"].tolist() == frame["t"].shift(-horizon)[origins].tolist()
            assert_allclose(ours[["prediction", "actual"]].T, [expected, target[origins]], atol=1e-7)
    assert result.table[["horizon", "method"]].value_counts().tolist() == [1] * 6
    assert_allclose(result.coefficients["coefficient"][-10::2], [models[-1].intercept_, *models[-1].coef_], atol=1e-7)
    assert "<table" in result._repr_html_()


def test_garch_equals_archs_own_forecast():
    returns = (100 * sp500.load()["Adj Close"].pct_change()).dropna()[-700:].rename("r")
    fitted = arch_model(returns[-500:], p=1, o=1, q=1).fit(disp="off")
    options = {"time": "Date", "window": 500, "methods": "GARCH", "quantiles": 0.05}
    expected = fitted.params["mu"] + fitted.forecast().variance.iloc[-1, 0] ** 0.5 * fitted.std_resid.quantile(0.05)
    assert quantavg.predict(returns, "r", **options)["q0.05"][0] == pytest.approx(expected, rel=5e-3)
    paths = fitted.forecast(horizon=10, method="bootstrap", simulations=20_000, random_state=np.random.RandomState(0))
    expected = np.quantile(paths.simulations.values[-1].sum(axis=1), 0.05)
    assert quantavg.predict(returns, "r", horizons=10, aggregate="sum", **options)["q0.05"][0] == pytest.approx(
        expected, rel=0.08
    )


def test_a_regressor_gets_its_quantile_also_inside_a_pipeline():
    frame = samples.workers(300)
    boosting = HistGradientBoostingRegressor(loss="quantile", quantile=0.5, max_depth=3, early_stopping=False)
    methods = {"mine": make_pipeline(StandardScaler(), boosting), "GBM": "GBM", "mean": LinearRegression()}
    result = quantavg.compare(frame, "wage", quantiles=0.9, splits=2, methods=methods)
    table = result.table.set_index("method")
    assert table["loss"]["mine"] == pytest.approx(table["loss"]["GBM"], rel=0.02)
    assert table["violation_rate"]["mean"] < 0.6 < 0.75 < table["violation_rate"]["mine"]
    assert next(note for note in result.notes if "no quantile option" in note).startswith("Warning: mean has")
    assert_allclose(result.predictions["actual"], frame["wage"][result.predictions["row"] - 1])


def test_a_panel_has_lags_within_groups_and_group_effects():
    rng, effects = np.random.default_rng(0), np.arange(12) * 10.0
    signal = rng.normal(size=(31, 12))
    values = effects + 2 * signal[:-1] + 0.1 * rng.normal(size=(30, 12))
    index = pd.MultiIndex.from_product([range(1991, 2021), [f"firm {g}" for g in range(12)]], names=["year", "firm"])
    frame = pd.DataFrame({"y": values.ravel(), "x": signal[1:].ravel()}, index).sample(frac=1, random_state=0)
    options = {"time": "year", "group": "firm", "window": 15}
    result = quantavg.compare(frame.drop((2015, "firm 3")), "y", methods="JMA", **options)
    assert result.table["r2"][0] > 0.9
    assert len(result.predictions) == 2 * (14 * 12 - 2)
    coming = (
        quantavg.predict(frame, "y", **options)
        .set_index("firm")
        .loc[index.levels[1][np.argsort(index.levels[1].str[5:].astype(int))]]
    )
    assert set(coming["year"]) == {"2021"}
    assert_allclose(coming["q0.5"], effects + 2 * signal[-1], atol=0.3)


def test_expected_shortfall_of_normal_outcomes():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.normal(size=20_000)}).assign(y=lambda f: f["x"] + rng.normal(size=len(f)))
    row = quantavg.predict(
        frame, "y", new=pd.DataFrame({"x": [1.0]}), quantiles=[0.05, 0.9], methods="QR", shortfall=True
    )
    expected = [1 - norm.pdf(norm.ppf(0.05)) / 0.05, 1 + norm.pdf(norm.ppf(0.9)) / 0.1]
    assert_allclose(row[["es0.05", "es0.9"]].iloc[0], expected, atol=0.07)


@pytest.mark.parametrize(
    "protocol",
    ["--window 30", "--window 30 --expanding", "", "--window 30 --calibrate", "--window 30 --expanding --calibrate"],
)
@pytest.mark.slow
def test_the_printed_command_repeats_the_winners_last_forecast(protocol, folder, capsys):
    frame = samples.returns(80)
    frame.to_csv("my data.csv", index=False)
    options = f"--target y --time date --lags 2 --horizon 1 --quantile 0.3 --method JMA {protocol}"
    assert main(["compare", "my data.csv", *options.split()]) == 0
    command = shlex.split(capsys.readouterr().out.splitlines()[-1])
    frame[:-1].to_csv("my data.csv", index=False)
    assert main(command[1:]) == 0
    output = capsys.readouterr()
    last = pd.read_csv("quantavg-comparison/predictions.csv").query("method != 'Benchmark'").iloc[-1]
    assert pd.read_csv(io.StringIO(output.out)).iloc[0].tolist() == [last["time"], pytest.approx(last["prediction"])]
    assert "to 1956-07 (" in output.err


@pytest.mark.slow
def test_the_page_opens_with_the_doubts_and_draws_an_intercept_only_winner(folder):
    frame = pd.DataFrame({"t": range(300), "y": np.random.default_rng(0).normal(size=300)})
    result = quantavg.compare(frame, "y", time="t", window=20, quantiles=0.01, methods="SBIC")
    page = result.report("out").read_text()
    assert "nothing beats the benchmark" in page[: page.index("</header>")]
    assert "No predictor" in Path("out/figures/compare_weights.svg").read_text()


def test_a_winner_that_fails_its_coverage_test_is_called_out():
    frame = pd.DataFrame({"t": range(300), "y": np.random.default_rng(0).normal(size=300) - 0.2 * np.arange(300)})
    result = quantavg.compare(frame, "y", time="t", window=40, quantiles=0.01, methods="QR")
    assert result.table["violation_rate"].min() > 0.05
    assert "QR fails its coverage test" in result.conclusions[-1]


def test_returns_and_levels_get_advice():
    prices = sp500.load()[["Adj Close"]]
    assert "--transform" in " ".join(quantavg.predict(prices, "Adj Close", time="Date").attrs["notes"])
    notes = quantavg.predict(prices, "Adj Close", time="Date", transform="Adj Close=growth").attrs["notes"]
    assert "--volatility" in " ".join(notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time": "t", "lag": 2}, "Did you mean 'lags'"),
        ({"lags": 2}, "Name the time column"),
        ({"methods": "GARCH"}, "GARCH applies to a time series"),
        ({"time": "t", "quantiles": 5}, "between 0 and 1"),
        ({"time": "t", "horizons": 0}, "at least 1"),
        ({"time": "t", "horizons": 900}, "too short for a horizon"),
        ({"time": "t", "transform": "y=loggrowth"}, "Did you mean 'log-growth'"),
        ({"time": "t", "transform": ["y=diff", "y=log"]}, "log needs values above zero"),
        ({"time": "t", "methods": [LinearRegression]}, "such as Ridge"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        quantavg.compare(levels(), "y", **options)
