"""Each series has its own calendar, and an answer that is in doubt says so."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import HistGradientBoostingRegressor, StackingRegressor, VotingRegressor
from sklearn.linear_model import LinearRegression, QuantileRegressor

import quantavg
from quantavg.errors import InputError, QuantavgWarning
from quantavg.extremes import stray_values

QR = {"methods": "QR", "quiet": True}
DAYS = pd.date_range("2021-01-01", "2022-01-02")  # it ends on a Sunday
NOISE = np.random.default_rng(0).normal(size=1000)


def series(days, horizon=1, seed=0, **columns):
    """y is twice the x of `horizon` rows before, so any other pairing leaves an error."""
    x = pd.Series(np.random.default_rng(seed).normal(size=len(days)))
    return pd.DataFrame({"t": days, "x": x, "y": (2 * x.shift(horizon)).fillna(0), **columns})


def stock_and_coin(horizon=1):
    weekdays = DAYS[DAYS.day_of_week < 5].drop(pd.to_datetime(["2021-07-05", "2021-11-25"]))
    return pd.concat([series(weekdays, horizon, g="stock"), series(DAYS, horizon, 1, g="coin")], ignore_index=True)


def warnings_of(frame, target="y", **options):
    notes = quantavg.predict(frame, target, **QR | options).attrs["notes"]
    return " ".join(note for note in notes if note.startswith("Warning"))


@pytest.mark.parametrize("horizon", [1, 3])
@pytest.mark.parametrize("empty_rows", [False, True])
def test_a_stock_beside_a_coin_is_forecast_and_scored_on_the_days_that_it_would_be_alone(horizon, empty_rows):
    frame, options = stock_and_coin(horizon), {"time": "t", "horizons": horizon, "window": 100, **QR}
    if empty_rows:
        frame = frame.set_index(["t", "g"]).unstack().stack().reset_index()
    together = quantavg.compare(frame, "y", group="g", refit=40, **options)
    coming = quantavg.predict(frame, "y", group="g", **options).set_index("g")
    for name in ("stock", "coin"):
        ours = together.predictions.query("method == 'QR' and group == @name")[-150:]
        alone = quantavg.compare(frame, "y", where={"g": name}, refit=400, **options).predictions[-150:]
        assert (
            ours[["origin", "time", "actual"]].to_numpy().tolist()
            == alone[["origin", "time", "actual"]].to_numpy().tolist()
        )
        assert ours["prediction"].to_numpy() == pytest.approx(ours["actual"].to_numpy(), abs=1e-7)
        single = quantavg.predict(frame, "y", where={"g": name}, **options).iloc[0]
        assert coming.loc[name].tolist() == [single["t"], pytest.approx(single["q0.5"])]
    assert coming["t"]["stock"] == f"2021-12-31 +{horizon}"
    assert "cost" not in " ".join(together.conclusions)


@pytest.mark.parametrize("more", [{"horizons": 4, "aggregate": "sum"}, {"delay": {"y": 2}, "calibrate": True}])
def test_no_value_after_an_origin_moves_its_forecast_where_calendars_differ(more):
    frame = stock_and_coin().assign(y=NOISE[:626])
    options = {"time": "t", "group": "g", "window": 250, **QR, **more}
    for origin in ("2021-11-06", "2021-11-07"):  # a weekend, before which the stock's latest outcomes are still unknown
        unknown = frame["t"] > origin
        if "delay" in more:
            unknown[frame[~unknown].groupby("g").tail(2).index] = True
        tables = frame, frame.assign(y=frame["y"].mask(unknown, 3.0 + frame["x"]))
        first, second = (
            quantavg.compare(t, "y", **options).predictions.set_index("origin").loc[origin] for t in tables
        )
        assert first["prediction"].tolist() == second["prediction"].tolist() != []


def test_a_market_that_is_on_holiday_on_the_last_day_is_forecast_from_its_own_last_row():
    weekdays = DAYS[DAYS.day_of_week < 5]
    frame = pd.concat([series(weekdays, g="a"), series(weekdays[:-1], seed=1, g="b")], ignore_index=True)
    coming = quantavg.predict(frame, "y", time="t", group="g", **QR)
    assert coming["t"].tolist() == ["2021-12-31 +1", "2021-12-30 +1"]
    assert coming["q0.5"].tolist() == pytest.approx(2 * frame.groupby("g")["x"].last())


def test_an_event_that_the_window_never_had_is_an_extrapolation():
    days = series(DAYS, event=np.isin(np.arange(367), [20, 366]) * 1)
    assert "far outside its training range" in warnings_of(
        days.assign(y=days["y"][:-1]), time="t", known="event", window=50
    )


def test_a_model_keeps_each_groups_calendar_in_a_short_history():
    frame = stock_and_coin()
    model = quantavg.fit(frame, "y", time="t", group="g", lags=2, **QR)
    pd.testing.assert_frame_equal(model.predict(frame[frame["t"] > "2021-12-27"]), model.predict())
    monday = frame[frame["t"].between("2021-12-24", "2021-12-27")]
    assert model.predict(monday)["q0.5"].tolist() == pytest.approx(2 * monday.groupby("g", sort=False)["x"].last())


@pytest.mark.parametrize("closed", [DAYS > "2021-06-01", DAYS < "2021-09-01"])
@pytest.mark.parametrize("empty_rows", [False, True])
def test_a_calendar_that_changes_loses_no_row(closed, empty_rows):
    frame = series(DAYS[~(closed & (DAYS.day_of_week > 4))])
    table = frame.set_index("t").reindex(DAYS.rename("t")).reset_index() if empty_rows else frame
    result = quantavg.predict(table, "y", time="t", **QR)
    assert result.iloc[0].tolist() == [
        "2021-12-31 +1" if closed[-1] else "2022-01-03",
        pytest.approx(2 * frame["x"].iloc[-1]),
    ]
    assert f"trained on {len(frame) - 1} rows" in " ".join(result.attrs["notes"])


def test_lost_rows_are_counted_in_the_window_and_put_down_to_their_cause():
    holes = np.flatnonzero(np.random.default_rng(1).random(len(DAYS) - 9) < 0.3)
    frame = series(DAYS)
    assert "Warning: Dates without a row cost" in warnings_of(frame.drop(holes), time="t")
    assert "Missing values in 'y' cost" in warnings_of(frame.assign(y=frame["y"].drop(holes)), time="t")
    assert "cost" not in warnings_of(frame.drop(holes[holes < 200]), time="t", window=100)


@pytest.mark.parametrize("label", ["aaa", "zzz"])
def test_a_label_that_the_fit_never_saw_gets_no_prediction_whatever_its_spelling(label):
    days = series(DAYS, event=np.where(DAYS.day % 5, "normal", "promo"))
    days.loc[[20, 300, 366], "event"] = label
    options = {"time": "t", "known": "event", **QR}
    coming = days.assign(y=days["y"][:-1])
    with pytest.warns(QuantavgWarning, match=f"no training row has '{label}' in 'event'"):
        assert quantavg.predict(coming, "y", window=50, **options)["q0.5"].isna().all()
    assert quantavg.predict(coming, "y", window=100, **options)["q0.5"].notna().all()
    with pytest.warns(QuantavgWarning, match="1 of 266 predictions are empty and not scored"):
        times = quantavg.compare(days, "y", window=100, **options).predictions["time"].tolist()
    assert "2021-10-28" not in times
    assert "2022-01-02" in times

    people = days[["x", "y", "event"]].drop([300, 366])
    rows = quantavg.compare(people, "y", calibrate=True, **QR).predictions["row"]
    assert 21 not in set(rows)
    people.loc[20, "x"] = np.nan
    new = pd.DataFrame({"x": [0.0], "event": [label]})
    assert quantavg.predict(people, "y", new=new, categories="event", **QR)["q0.5"].isna().all()


def test_a_lump_or_a_lone_value_is_named_with_its_rows_and_the_remedy():
    people = pd.DataFrame({"x": NOISE[:200], "y": np.exp(10 + NOISE[200:400]).round()})
    people.loc[[3, 7, 9], "y"] = -100
    said = warnings_of(people, new=people[:1])
    assert "-100 lies far from the other values of 'y' (row 4, 8, 10)" in said
    assert said.endswith("add --missing -100")
    prices = pd.DataFrame({"t": DAYS, "y": np.exp(NOISE[:367].cumsum() / 100) / np.repeat([1, 10], [100, 267])})
    assert "'log-growth of y' (row 101)" in warnings_of(prices, time="t", transform={"y": "log-growth"})


def test_a_crash_a_minimum_wage_a_top_code_and_zeros_are_no_strays():
    wages = np.exp(2 + NOISE / 2)
    counts = np.random.default_rng(0).poisson(0.5, 1000) ** 2.0
    for values in (np.append(NOISE, -22.9), wages.clip(5, 20), np.where(NOISE > 0, 0, 40 + NOISE), counts):
        assert stray_values(values) == []


def test_an_option_that_does_nothing_is_a_warning():
    people = pd.DataFrame({"x": NOISE[:90], "y": NOISE[90:180], "firm": list("abc") * 30})
    new = {"new": people[:1], "quantiles": [0.1, 0.9]}
    assert "use --category firm" in warnings_of(people, group="firm", **new)
    members = [("a", QuantileRegressor(alpha=0)), ("b", LinearRegression())]
    for regressor, message in [
        (HistGradientBoostingRegressor(max_iter=2), "has the loss 'squared_error', so it gives the same value"),
        (VotingRegressor(members), "averages in 'b'"),
        (StackingRegressor(members, cv=2), "final_estimator without a quantile option"),
    ]:
        assert message in warnings_of(people, methods=[regressor], **new)
    stack = StackingRegressor(members, QuantileRegressor(alpha=0), cv=2)
    assert "quantile option" not in warnings_of(people, methods=[stack], **new)


@pytest.mark.slow
def test_too_many_columns_are_refused_before_they_are_built():
    program = """
import tracemalloc, numpy as np, pandas as pd, quantavg
from quantavg.errors import InputError
y, predict = np.random.default_rng(0).normal(size=20_000), quantavg.predict
frame = pd.DataFrame({"t": pd.date_range("2020", periods=20_000, freq="h"), "id": range(20_000), "y": y})
tracemalloc.start()
for options in ({"categories": "id", "new": frame[:1]}, {"time": "t", "lags": 8760}):
    try:
        predict(frame, "y", **options)
    except InputError as error:
        print("the limit is 200" in str(error), tracemalloc.get_traced_memory()[1] < 1e8)
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True).stdout.split() == [b"True"] * 4


def same_forecast(frame, twin, **options):
    ours, right = quantavg.predict(frame, "y", **QR | options), quantavg.predict(twin, "y", time="t", **QR)
    assert ours.iloc[0].tolist() == right.iloc[0].tolist()


@pytest.mark.parametrize("end", ["2022-04-05", "2022-11-05"])
def test_an_empty_row_for_the_hour_that_spring_skips(end):
    twin = series(pd.date_range("2022-03-20", end, freq="h", tz="Europe/Berlin").tz_localize(None))
    twin["y"] += np.resize(NOISE, len(twin))
    skipped = pd.DataFrame({"t": [pd.Timestamp("2022-03-27 02:00")]})
    same_forecast(pd.concat([twin[:170], skipped, twin[170:]], ignore_index=True), twin, time="t")


def test_a_year_with_its_days_and_times_as_digits():
    twin = series(pd.date_range("2020-10-01", periods=200))
    same_forecast(twin.assign(t=twin["t"].dt.year, DOY=twin["t"].dt.day_of_year), twin, time=["t", "DOY"])
    with pytest.raises(InputError, match="is no day of 2021"):
        same_forecast(twin.assign(t=2021, DOY=range(167, 367)), twin, time=["t", "DOY"])
    for first in (9, 10):
        hours = pd.date_range("2023-01-02", periods=600, freq="h")
        twin = series(hours[(hours.hour >= first) & (hours.hour < 19)])
        for clock in ("%H%M%S", "%H%M"):
            parts = {name: twin["t"].dt.strftime(form).astype(int) for name, form in (("t", "%Y%m%d"), ("at", clock))}
            same_forecast(twin.assign(**parts), twin, time=["t", "at"])


def test_small_whole_numbers_with_a_flag_are_numbers(folder):
    twin = series(DAYS[:80]).assign(x=np.arange(80) % 7)
    twin.assign(x=twin["x"].astype(str) + " u").to_csv("flagged.csv", index=False)
    same_forecast("flagged.csv", twin, time="t")


def test_a_value_at_risk_given_as_a_loss_gets_a_hint():
    frame = pd.DataFrame({"t": DAYS, "y": NOISE[:367], "var": 1.645})
    options = {"time": "t", "forecasts": "var", "quantiles": 0.05, "refit": 200, **QR}
    assert "may have the wrong sign" in quantavg.compare(frame, "y", **options).conclusions[-1]
    assert "sign" not in " ".join(quantavg.compare(frame.assign(var=-1.645), "y", **options).conclusions)


def test_a_series_without_its_time_option_is_said_to_give_no_forecasts():
    def warned(frame, **options):
        notes = quantavg.predict(frame, "y", new=frame[:2], **options, **QR).attrs["notes"]
        return any("For forecasts, add --time t;" in note for note in notes)

    panel = pd.concat([series(DAYS[:40], g=name) for name in "ab"], ignore_index=True)
    assert warned(series(DAYS[:80]))
    assert warned(panel, group="g")
    assert not warned(series(DAYS[:80]), ignore="t")
    assert not warned(series(DAYS[:4].repeat(20)))  # such as the days of a survey's interviews


def test_small_faults():
    people = pd.DataFrame({"x": NOISE[:90], "y": NOISE[90:180], "w": 1 + NOISE[:90] ** 2, "k": list("aAb") * 30})
    plain = quantavg.predict(people, "y", new=people[:2], weights="w", **QR)
    assert "Labels of 'k' that differ only in case were joined: 'A' as 'a'." in plain.attrs["notes"]
    pd.testing.assert_frame_equal(
        quantavg.predict(people.assign(w=people["w"] * 1e307), "y", new=people[:2], weights="w", **QR), plain
    )
    fits = [quantavg.JackknifeAveraging().fit(people[["x"]], people["y"], people["w"] * size) for size in (1, 1e307)]
    assert fits[0].coef_ == pytest.approx(fits[1].coef_)
    for name, hint in {"QR,JMA": "--method QR --method JMA", "lasso": "'L1QR'", "LsoMA": "predicts means"}.items():
        with pytest.raises(InputError, match=hint):
            quantavg.predict(people, "y", methods=name)
    subprocess.run([sys.executable, "-c", "import quantavg; quantavg.errors.QuantavgWarning"], check=True)
