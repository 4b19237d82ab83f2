"""COMBINED, the user's own forecasts, calibration in time, and refits."""

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from numpy.testing import assert_allclose
from scipy import optimize

import quantavg
from quantavg.analysis.backtest import parallel
from quantavg.errors import InputError

SERIES = {"time": "t", "window": 40, "quantiles": 0.25, "quiet": True}


@pytest.fixture
def frame():
    """`good` knows a part of y that no predictor shows, and `bad` is noise."""
    x, inside, noise, bad = np.random.default_rng(0).normal(size=(4, 161))
    y = x[:-1] + inside[1:] + 0.5 * noise[1:]
    return pd.DataFrame({"t": range(160), "x": x[1:], "y": y, "good": inside[1:] - 0.75, "bad": 3 * bad[1:]})


def wide(result):
    return result.predictions.astype({"time": int}).pivot(index="time", columns="method", values="prediction")


def test_a_forecast_is_scored_as_it_stands_and_is_no_predictor(frame):
    frame.loc[100, "good"] = np.nan
    result = quantavg.compare(frame, "y", methods="QR", forecasts="good", ignore="bad", calibrate=True, **SERIES)
    assert_allclose(wide(result)["good"], frame["good"][41:].dropna())
    assert not result.coefficients["term"].str.contains("good").any()
    assert "1 of 119 rows lack a value" in result.notes[-1]


def test_a_forecast_of_one_quantile_is_scored_there_alone(frame):
    table = quantavg.compare(frame, "y", time="t", methods="QR", forecasts={"good": 0.25, "bad": 0.75}).table
    assert set(table.groupby("quantile")["method"].apply(lambda own: " ".join(sorted(own)))) == {
        "Benchmark QR good",
        "Benchmark QR bad",
    }
    with pytest.raises(InputError, match=r"--quantile 0\.1"):
        quantavg.compare(frame, "y", forecasts="good=0.1", **SERIES)
    with pytest.raises(InputError, match="COLUMN=Q"):
        quantavg.compare(frame, "y", forecasts="good=5", **SERIES)


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_weights_have_the_least_loss_on_the_forecasts_known_at_the_origin(frame, horizon):
    options = {"methods": ["QR", "COMBINED"], "forecasts": ["good", "bad"], "horizons": horizon}
    forecasts = wide(quantavg.compare(frame, "y", **options, **SERIES))
    past = forecasts.loc[: 159 - horizon, ["QR", "good", "bad"]]
    n = len(past)
    rows = np.block([[past.to_numpy(), np.eye(n), -np.eye(n)], [np.ones(3), np.zeros(2 * n)]])
    costs = np.concatenate([np.zeros(3), np.full(n, 0.25), np.full(n, 0.75)])
    weights = optimize.linprog(costs, A_eq=rows, b_eq=[*frame["y"][past.index], 1]).x[:3]
    assert forecasts["COMBINED"][159] == pytest.approx(forecasts.loc[159, past.columns] @ weights)


def test_calibration_in_time_shifts_by_the_earlier_errors(frame):
    plain, calibrated = (wide(quantavg.compare(frame, "y", methods="QR", calibrate=c, **SERIES)) for c in (False, True))
    errors = (frame["y"] - plain["QR"]).dropna()[:-1]
    assert calibrated["QR"][159] - plain["QR"][159] == pytest.approx(np.quantile(errors, 0.25, method="weibull"))
    assert calibrated["QR"][41] != plain["QR"][41]


@pytest.mark.parametrize("more", [{}, {"calibrate": True, "shortfall": True}, {"horizons": 2, "refit": 1}])
@pytest.mark.slow
def test_predict_gives_the_backtests_combination(frame, more):
    options = {"methods": ["QR", "SBIC", "COMBINED"], "forecasts": "good", "ignore": "bad", **more, **SERIES}
    last = quantavg.compare(frame, "y", **options).predictions.query("method == 'COMBINED'").iloc[-1]
    frame.loc[160 - more.get("horizons", 1) :, ["x", "y"]] = np.nan
    coming = quantavg.predict(frame, "y", **options)
    assert coming.iloc[0, 1:].tolist() == pytest.approx(last.filter(["prediction", "shortfall"]).tolist())
    with pytest.raises(InputError, match="needs the forecast 'good' in the row of 159"):
        quantavg.predict(frame[:-1], "y", **options)


def test_in_a_cross_section_the_combination_beats_its_members(frame):
    rows = frame.assign(x=frame["x"].shift()).dropna().drop(columns="t")
    options = {"methods": ["QR", "COMBINED"], "forecasts": ["good", "bad"], "quantiles": 0.25}
    assert quantavg.compare(rows, "y", splits=10, **options).table["method"][0] == "COMBINED"
    coming = quantavg.predict(rows, "y", new=rows[:3], **options)
    assert "COMBINED's weights, from 159 out-of-sample errors" in " ".join(coming.attrs["notes"])
    assert coming["q0.25"].notna().all()


@pytest.mark.slow
def test_forecasts_alone_can_be_combined_but_one_method_cannot(frame, folder):
    result = quantavg.compare(frame, "y", methods="COMBINED", forecasts=["good", "bad"], **SERIES)
    assert set(result.table["method"]) == {"COMBINED", "good", "bad", "Benchmark"}
    assert result.report("out").exists()
    with pytest.raises(InputError, match="at least two"):
        quantavg.compare(frame, "y", methods=["QR", "COMBINED"], **SERIES)


def test_a_refit_serves_its_periods_with_their_own_predictors(frame):
    frame = frame[["t", "x", "y"]]
    every, seventh = (wide(quantavg.compare(frame, "y", methods="QR", refit=n, **SERIES))["QR"] for n in (1, 7))
    assert_allclose(seventh[::7], every[::7])
    model = quantavg.QuantileRegression(0.25).fit(frame.loc[7:46, ["x", "y"]], frame.loc[8:47, "y"])
    assert_allclose(seventh.loc[48:54], model.predict(frame.loc[47:53, ["x", "y"]]))


def test_between_refits_garch_filters_as_arch_does():
    rng = np.random.default_rng(0)
    y = rng.normal(size=321) * np.exp(np.sin(np.arange(321) / 15))
    frame = pd.DataFrame({"t": range(321), "y": y})
    ours = wide(quantavg.compare(frame, "y", time="t", window=300, quantiles=0.1, methods="GARCH", refit=20))["GARCH"]
    scale = y[1:301].std()
    fitted = arch_model(y[1:] / scale, o=1, rescale=False).fit(last_obs=300, disp="off")
    spreads = fitted.forecast(start=299).variance.to_numpy()[:20, 0] ** 0.5
    assert_allclose(ours, scale * (fitted.params["mu"] + spreads * np.nanquantile(fitted.std_resid, 0.1)), rtol=1e-3)


def test_the_cores_are_those_allowed_unless_given(frame, monkeypatch):
    pools, pool = [], parallel.ThreadPoolExecutor
    monkeypatch.setattr(
        parallel, "ThreadPoolExecutor", lambda count, **more: pools.append(count) or pool(count, **more)
    )
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0}, raising=False)
    first, second = (quantavg.compare(frame, "y", methods="QR", cores=cores, **SERIES) for cores in (None, 3))
    assert pools == [1, 3]
    pd.testing.assert_frame_equal(first.table, second.table)
