"""The rules that keep a fit, a score and a forecast on the right rows, over seeded random tables."""

import io
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from arch.data import wti
from numpy.testing import assert_allclose
from oracles import highs, with_intercept

import quantavg
from quantavg.cli import main
from quantavg.errors import InputError

SEEDS = range(12)
QR = {"time": "t", "methods": "QR", "quiet": True}


def backtest_of(frame, **options):
    return quantavg.compare(frame, "y", **options).predictions.query("method != 'Benchmark'")


def monthly(seed, n=100):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(np.exp(rng.normal(0, 0.1, (n, 3))), columns=["y", "x", "z"])
    return rng, frame.assign(t=pd.period_range("2000-01", periods=n, freq="M").astype(str))


def daily(seed, n=150):
    """With an empty row for each weekend and holiday, also at the end."""
    rng, frame = monthly(seed, n)
    days = pd.date_range("2021-03-01", periods=n)
    frame.loc[(days.day_of_week > 4) | (rng.random(n) < 0.04), ["y", "x", "z"]] = np.nan
    return rng, frame.assign(t=days)


def random_options(rng):
    horizon = int(rng.integers(1, 4))
    options = {"horizons": horizon, "lags": int(rng.integers(1, 3)), "volatility": bool(rng.integers(2))}
    return options | {"transform": {"y": "log-growth"} if rng.integers(2) else None, "window": 30} | QR


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_an_empty_row_for_a_closed_day_is_the_same_as_no_row(seed):
    rng, frame = daily(seed, 145 + seed)
    options = random_options(rng) | {"aggregate": "sum"}
    if seed % 3 == 0:
        frame = pd.concat([frame.assign(g="a"), frame.assign(g="b", y=frame["y"].mask(frame.index == 100) ** 2)])
        options["group"] = "g"
    noted = frame.assign(note=np.where(frame["y"].isna(), "closed", None))
    pd.testing.assert_frame_equal(*(quantavg.predict(f, "y", **options) for f in (noted, frame.dropna())))
    pd.testing.assert_frame_equal(*(quantavg.compare(f, "y", **options).predictions for f in (noted, frame.dropna())))


def test_the_last_price_of_oil_counts():
    prices = wti.load()[:"2018-12-26"].rename(columns={"DCOILWTICO": "y"})
    options = {"time": "Date", "transform": "y=log-growth", "volatility": True, "quantiles": 0.01, "window": 1000}
    calm = quantavg.predict(prices, "y", **options).iloc[0]
    prices.iloc[-1] *= 0.75
    after_a_crash = quantavg.predict(prices, "y", **options).iloc[0]
    assert calm["Date"] == after_a_crash["Date"] == "2018-12-26 +1"
    assert after_a_crash["q0.01"] < calm["q0.01"] - 2


def test_a_hole_in_monthly_data_stays_a_hole():
    frame = monthly(0)[1]
    frame.loc[60, "y"] = np.nan
    times = backtest_of(frame, window=30, **QR)["time"].tolist()
    assert times == [t for t in frame["t"][31:] if t not in ("2005-01", "2005-02")]


@pytest.mark.parametrize("seed", range(40))
def test_a_forecast_starts_from_the_latest_known_target_or_says_why_not(seed):
    rng, frame = monthly(seed)
    frame.loc[92 + np.flatnonzero(rng.random(8) < 0.3), "y"] = np.nan
    frame.loc[92 + np.flatnonzero(rng.random(8) < 0.3), "x"] = np.nan
    options = random_options(rng) | {"volatility": False}
    last = frame["y"].last_valid_index()
    needs = options["lags"] + bool(options["transform"])
    if frame["y"][last + 1 - needs : last + 1].isna().any():
        with pytest.raises(InputError, match=f"from {frame['t'][last]}, the latest period that has 'y'"):
            quantavg.predict(frame, "y", **options)
    else:
        assert quantavg.predict(frame, "y", **options)["t"][0] == str(pd.Period(frame["t"][last]) + options["horizons"])


def with_holes(rng, frame):
    """Columns that are sparse, dead, young, ragged and constant for long, and a category that comes late."""
    n, noise = len(frame), rng.normal(size=(len(frame), 5))
    cut = np.arange(n)[:, None] >= rng.integers(10, n - 5, 4)
    return frame.assign(
        flag=rng.choice(["E", "B", None], n, p=[0.1, 0.1, 0.8]),
        dead=np.where(cut[:, 0], np.nan, noise[:, 0]),
        young=np.where(cut[:, 1], noise[:, 1], np.nan),
        spotty=np.where(rng.random(n) < 0.04, np.nan, noise[:, 2]),
        ragged=np.where(np.arange(n) < n - 2, noise[:, 3], np.nan),
        step=np.where(cut[:, 2], noise[:, 4], 0.0),
        kind=np.where(cut[:, 3] & (rng.random(n) < 0.3), "a", rng.choice(["m", "n"], n)),
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_a_column_that_was_not_named_costs_little_and_blocks_nothing(seed):
    rng, frame = monthly(seed, 200)
    holed, options = with_holes(rng, frame), QR | {"window": [None, 60][seed % 2]}
    forecast = quantavg.predict(holed, "y", **options)
    assert np.isfinite(forecast["q0.5"][0])
    (note,) = [note for note in forecast.attrs["notes"] if note.startswith("Left out")]
    assert all(f"'{name}'" in note for name in ("flag", "dead", "ragged"))
    assert int(re.search(r"trained on (\d+)", " ".join(forecast.attrs["notes"]))[1]) >= (options["window"] or 178)
    scored = [len(backtest_of(f, **QR, window=60)) for f in (holed, frame)]
    assert scored[0] >= scored[1] - 20
    rows = holed.drop(columns="t")
    assert quantavg.predict(rows, "y", new=rows[-30:], methods="QR")["q0.5"].notna().all()
    assert quantavg.compare(rows, "y", methods="QR", splits=2).predictions["row"].max() > 180


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.slow
def test_later_rows_change_no_earlier_forecast_and_a_backtest_is_the_forecast_of_its_day(seed):
    rng, frame = monthly(seed, 120)
    frame = with_holes(rng, frame)
    options = random_options(rng) | {"methods": ["JMA", "CSA"][seed % 4 == 0], "expanding": bool(seed % 2), "lags": 1}
    options |= {"delay": {"x": 2}} if seed % 3 else {}
    whole = backtest_of(frame, **options).set_index("origin")
    early = backtest_of(frame[: rng.integers(70, 110)], **options).set_index("origin")
    pd.testing.assert_frame_equal(early, whole[: len(early)], check_exact=True)
    if options["methods"] == "JMA":  # CSA's folds are seeded by the period
        for origin in rng.choice(whole.index, 4):
            forecast = quantavg.predict(frame[frame["t"] <= origin], "y", **options).iloc[0].tolist()
            assert forecast == [whole["time"][origin], pytest.approx(whole["prediction"][origin])]


def test_flags_in_a_few_groups_leave_a_panel_whole_and_named_ones_are_called_out():
    frame = pd.concat([monthly(seed, 30)[1].assign(g=f"g{seed}") for seed in range(40)], ignore_index=True)
    frame["flag"] = np.where(frame.index < 90, np.where(frame.index % 2, "E", "B"), None)
    frame.loc[frame["g"] == "g7", "z"] = np.nan
    result = quantavg.compare(frame, "y", group="g", **QR)
    assert result.predictions["group"].nunique() == 40
    said = " ".join(quantavg.compare(frame, "y", group="g", predictors="flag", **QR).conclusions)
    assert "Missing values in 'flag' cost 370 of the 400 rows" in said  # of the ten months that are scored
    assert "Only 3 of the 40 groups are scored" in said


def test_lost_weekdays_are_called_out():
    frame = monthly(0, 400)[1].assign(t=pd.bdate_range("2021-03-01", periods=400))
    frame.loc[frame["t"].dt.day_of_week == 0, "x"] = np.nan
    assert "day" not in " ".join(quantavg.compare(frame, "y", **QR).conclusions)
    assert "No Tuesday is scored" in quantavg.compare(frame, "y", predictors="x", **QR).conclusions[-1]
    assert "No Tuesday or Wednesday or Thursday or Friday" in quantavg.compare(frame, "y", step=5, **QR).conclusions[-1]


@pytest.mark.parametrize(("value", "changed"), [(-100.0, False), (-99.99, True)])
def test_only_a_well_known_code_is_removed_and_quiet_does_not_hide_that(value, changed, recwarn):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 2)), columns=["y", "x"])
    frame.loc[::50, "y"] = value
    quantile = quantavg.predict(frame, "y", new=frame[1:2], quantiles=0.01, methods="QR", quiet=True)["q0.01"][0]
    assert (quantile > -5) == ("-99.99 was read as a code" in str([w.message for w in recwarn])) == changed


@pytest.mark.parametrize("horizon", [1, 3])
def test_known_and_delayed_predictors_are_timed_as_a_regression_by_hand(horizon):
    frame = monthly(0)[1]
    frame.loc[97:, "y"] = frame.loc[95:, "z"] = np.nan
    options = QR | {"known": "x", "delay": {"z": 2}, "horizons": horizon, "window": 51, "quantiles": 0.3}
    design = with_intercept(np.column_stack([frame["x"].shift(-horizon), frame["z"].shift(2), frame["y"]]))

    def by_hand(origin):
        rows = np.arange(origin - horizon - 50, origin - horizon + 1)
        return design[origin] @ highs(design[rows], frame["y"].to_numpy()[rows + horizon], 0.3)[0]

    assert quantavg.predict(frame, "y", **options).iloc[0].tolist() == [
        frame["t"][96 + horizon],
        pytest.approx(by_hand(96)),
    ]
    backtest = backtest_of(frame, **options)["prediction"]
    assert_allclose(backtest[-5:], [by_hand(96 - horizon - back) for back in range(5)][::-1])
    with pytest.raises(InputError, match=f"needs a value up to {frame['t'][96 + horizon]}"):
        quantavg.predict(frame[: 96 + horizon], "y", **options)


def test_what_is_known_for_the_coming_days_skips_the_weekend():
    frame = daily(0, 99)[1].assign(x=np.arange(99) % 4)  # it ends on a Monday
    frame.loc[98, "y"], frame.loc[95, "y"] = np.nan, 1.0
    assert quantavg.predict(frame, "y", known="x", **QR)["t"].tolist() == ["2021-06-07"]


def test_the_target_alone_means_its_own_past():
    frame = monthly(0)[1]
    expected = quantavg.predict(frame[["t", "y"]], "y", **QR)
    pd.testing.assert_frame_equal(quantavg.predict(frame, "y", predictors="y", **QR), expected)


def broken():
    frame = monthly(0)[1].rename(columns={"x": "it's x"})
    parts = frame.assign(year=frame["t"].str[:4], month=frame["t"].str[5:].astype(int)).drop(columns="t")
    two = pd.concat([frame.assign(geo="New Zealand"), frame.assign(geo="Peru", y=frame["z"] ** 2)])
    late = frame.assign(**{"it's x": frame["it's x"][:-2]})
    named = ["--predictor", "it's x", "--predictor", "z"]
    yield parts, ["--time", "year"]
    yield parts, ["--time", "month"]
    yield parts.assign(month=pd.to_datetime(frame["t"]).dt.strftime("%b")), ["--time", "month"]
    yield two, ["--time", "t"]
    yield pd.concat([two.assign(unit="a b"), two.assign(unit="-c")]), ["--time", "t"]
    yield two.melt(["t", "geo"]), ["--time", "t"]
    yield late, ["--time", "t", *named]
    yield frame, ["--time", "t", "--known", "it's x"]
    yield frame.assign(z=frame["z"][:15]), ["--time", "t", *named]
    yield frame.assign(z=[*frame["z"][1:], "-not yet"]), ["--time", "t"]
    yield frame.assign(z=[-2e25, *frame["z"][1:]]), ["--time", "t"]
    yield frame.drop(index=50), ["--time", "t"]
    yield frame.assign(y=frame["y"][:-1], z=frame["z"][:-1]), ["--ignore", "t", *named]


@pytest.mark.parametrize(("frame", "options"), list(broken()))
def test_every_remedy_works_as_it_is_printed(frame, options, folder, capsys):
    frame.to_csv("data.csv", index=False)
    command = ["predict", "data.csv", "--target", "y", "--method", "QR", *options]
    assert main(command) == 2
    word = r"""(?:'[^']*'|"'"|[^\s'])+"""
    option = rf"--allow-gaps|--[a-z]+[ =]{word}"
    remedies = re.findall(rf"(?:{option})(?: (?:{option}))*", capsys.readouterr().err)
    assert remedies
    for remedy in remedies:
        assert main(command + shlex.split(remedy)) == 0, remedy
        result = pd.read_csv(io.StringIO(capsys.readouterr().out))
        assert set(result.iloc[:, 0]) in ({"2008-05"}, {101})
        assert result["q0.5"].notna().all()


def test_a_month_is_not_forecast_for_every_year():
    frame, _ = next(broken())
    with pytest.raises(InputError, match="Leave out --group, and add --time year"):
        quantavg.predict(frame, "y", time="month", group="year")
