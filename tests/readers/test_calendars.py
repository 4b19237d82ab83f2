"""Every way of writing dates that docs/files.md lists gives the forecast of a plainly dated twin."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import quantavg
from quantavg.cli import main
from quantavg.files import project_root

ROMAN = ["I", "II", "III", "IV"]


def fraction(day):
    return f"{day.year + (day.month - 1) / 12:.3f}".rstrip("0") + "0" * (day.month == 1)


def serial(day):
    return f"{(day - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.10g}"


def cdc_week(saturday):
    wednesday = saturday - pd.Timedelta(days=3)
    return wednesday.year, (wednesday.day_of_year - 1) // 7 + 1


def hour_ending(time):
    return f"{time:%m/%d/%Y} {time.hour + 1:02}:00"


CALENDARS = {
    "years": pd.date_range("1950", periods=60, freq="YS"),
    "halves": pd.date_range("1950", periods=60, freq="6MS"),
    "quarters": pd.date_range("1950", periods=60, freq="QS"),
    "two months": pd.date_range("1950", periods=60, freq="2MS"),
    "months": pd.date_range("1950", periods=60, freq="MS"),
    "half-months": pd.date_range("2010-01-15", periods=60, freq="SME"),
    "thirds of months": pd.DatetimeIndex([day for day in pd.date_range("2010", periods=730) if day.day in (1, 11, 21)]),
    "16 days from New Year": pd.DatetimeIndex(
        [d for d in pd.date_range("2010", "2012-12-31") if d.day_of_year % 16 == 1]
    ),
    "28 days": pd.date_range("2015-01-05", periods=60, freq="28D"),
    "weeks": pd.date_range("2019-12-02", periods=120, freq="W-MON"),
    "CDC's weeks": pd.date_range("2014-06-07", periods=120, freq="W-SAT"),
    "trading days": pd.bdate_range("2024-01-01", periods=60),
    "days": pd.date_range("2024-01-01", periods=60).delete([20, 41]),
    "hours": pd.date_range("2024-01-15", periods=120, freq="h").delete([30, 31, 77]),
    "half-hours": pd.date_range("2024-01-15", periods=144, freq="30min").delete([30]),
}
DATED = tuple(name for name in CALENDARS if "hours" not in name)
MONTHLY = ("years", "halves", "quarters", "two months", "months")
TIMED = ("hours", "half-hours")
# For each example in the manual, the calendars that it applies to, and how to write a date in that way.
FORMS = {
    "195001": (MONTHLY[2:], lambda d: f"{d:%Y%m}"),
    "1950-01": (MONTHLY, lambda d: f"{d:%Y-%m}"),
    "1950M01": (MONTHLY, lambda d: f"{d:%YM%m}"),
    "1950:01": (MONTHLY[2:], lambda d: f"{d:%Y:%m}"),
    "Jan 1950": (MONTHLY, lambda d: f"{d:%b %Y}"),
    "1950.01": (["months"], lambda d: f"{d:%Y.%m}"),
    "1950.1": (["months"], lambda d: f"{d:%Y.%m}".rstrip("0")),
    "1950年1月": (MONTHLY, lambda d: f"{d.year}年{d.month}月"),
    "1950.083": (MONTHLY[1:], fraction),
    "1950Q1": (["quarters"], lambda d: f"{d.year}Q{d.quarter}"),
    "19501": (["quarters"], lambda d: f"{d.year}{d.quarter}"),
    "1950:1": (["quarters"], lambda d: f"{d.year}:{d.quarter}"),
    "1950.25": (["halves", "quarters", "months"], lambda d: f"{d.year + (d.month - 1) / 12:.7g}"),
    "1Q1950": (["quarters"], lambda d: f"{d.quarter}Q{d.year}"),
    "1950 IV": (["quarters"], lambda d: f"{d.year} {ROMAN[d.quarter - 1]}"),
    "1950年第1季度": (["quarters"], lambda d: f"{d.year}年第{d.quarter}季度"),
    "1950": (["years"], lambda d: d.year),
    "1950 [YR1950]": (["years"], lambda d: f"{d.year} [YR{d.year}]"),
    "1950H1": (["halves"], lambda d: f"{d.year}H{d.month // 7 + 1}"),
    "2024-W05": (["weeks", "28 days"], lambda d: f"{d:%G-W%V}"),
    "202405": (["weeks"], lambda d: f"{d:%G%V}"),
    "2014W53": (["CDC's weeks"], lambda d: "{}W{:02}".format(*cdc_week(d))),
    "2024-01-31": (DATED, lambda d: f"{d:%Y-%m-%d}"),
    "31/01/2024": (DATED[2:], lambda d: f"{d:%d/%m/%Y}"),
    "45322": (CALENDARS, serial),
    "2024-01-31 23:00": (TIMED, lambda d: f"{d:%Y-%m-%d %H:%M}"),
    "2024-01-31T23:00+01:00": (TIMED, lambda d: f"{d:%Y-%m-%dT%H:%M}+01:00"),
    "1/31/2024 11:00 PM": (TIMED, lambda d: f"{d.month}/{d.day}/{d:%Y %I:%M %p}"),
    "01/31/2024 24:00": (["hours"], hour_ending),
    "31.01.2024 23:00 - 01.02.2024 00:00": (
        ["hours"],
        lambda d: f"{d:%d.%m.%Y %H:%M} - {d + pd.Timedelta(hours=1):%d.%m.%Y %H:%M}",
    ),
    "2024013123": (["hours"], lambda d: f"{d:%Y%m%d%H}"),
    "1706742000": ([*TIMED, "days", "trading days", "weeks"], lambda d: int(d.timestamp())),
}
IN_COLUMNS = [
    ("months", lambda d: {"year": d.year, "month": d.month}),
    ("quarters", lambda d: {"year": d.year, "quarter": d.quarter}),
    ("weeks", lambda d: dict(zip(("year", "week"), d.isocalendar(), strict=False))),
    ("CDC's weeks", lambda d: dict(zip(("year", "week"), cdc_week(d), strict=True))),
    ("days", lambda d: {"year": d.year, "month": d.month, "day": d.day}),
    ("hours", lambda d: {"date": f"{d:%Y-%m-%d}", "hour": d.hour + 1}),
    ("hours", lambda d: {"date": serial(d.normalize()), "hour": d.hour}),
    ("hours", lambda d: {"date": f"{d:%Y-%m-%d}", "clock": f"{d:%H:%M}"}),
    ("half-hours", lambda d: {"date": f"{d:%d/%m/%Y}", "period": 2 * d.hour + d.minute // 30 + 1}),
]


def walk(count, seed=0):
    return np.random.default_rng(seed).normal(size=count).cumsum().round(3)


@pytest.fixture
def forecast(folder, capsys):
    """The public command's row for a series with these columns of dates: its date and its value."""

    def run(dates, *options):
        dates.assign(y=walk(len(dates))).to_csv("series.csv", index=False)
        times = [word for name in dates for word in ("--time", name)]
        status = main(["predict", "series.csv", "--target", "y", *times, "--method", "QR", "--horizon", "2", *options])
        printed = capsys.readouterr()
        assert status == 0, printed.err
        return tuple(pd.read_csv(io.StringIO(printed.out), dtype=str).iloc[0])

    return run


def period_numbers(calendar):
    """The twin's dates: the periods counted, with a gap where the series has a hole."""
    dates = CALENDARS[calendar]
    holed = calendar in ("days", *TIMED)
    return pd.DataFrame({"t": (dates - dates[0]) // (dates[1] - dates[0]) if holed else range(len(dates))})


def test_the_manual_lists_these_forms():
    rows = re.findall(
        r"^\| (?:Years|Quarters|Months|Weeks|Days|Times)\b.*", (project_root() / "docs/files.md").read_text(), re.M
    )
    assert set(re.findall(r"`(.*?)`", " ".join(rows))) == set(FORMS)


@pytest.mark.parametrize(("example", "calendar"), [(form, name) for form in FORMS for name in FORMS[form][0]])
@pytest.mark.slow
def test_a_form_gives_the_forecast_of_its_twin(example, calendar, forecast):
    written = pd.DataFrame({"t": list(map(FORMS[example][1], CALENDARS[calendar]))})
    assert forecast(written)[1] == forecast(period_numbers(calendar), "--allow-gaps")[1]


@pytest.mark.parametrize(("calendar", "parts"), IN_COLUMNS)
def test_a_date_in_several_columns_gives_the_forecast_of_its_twin(calendar, parts, forecast):
    written = pd.DataFrame(map(parts, CALENDARS[calendar]))
    assert forecast(written)[1] == forecast(period_numbers(calendar), "--allow-gaps")[1]


@pytest.mark.parametrize(
    ("calendar", "label"),
    [
        ("two months", "1960-03"),
        ("half-months", "2012-07-31"),
        ("thirds of months", "2012-01-11"),
        ("16 days from New Year", "2013-01-17"),
        ("28 days", "2019-09-09"),
        ("trading days", "2024-03-22 +2"),
        ("days", "2024-03-02"),
        ("half-hours", "2024-01-18 00:30:00"),
    ],
)
def test_the_period_forecast_has_its_date_where_the_calendar_fixes_it(calendar, label, forecast):
    assert forecast(pd.DataFrame({"t": CALENDARS[calendar]}))[0] == label


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        ("Europe/Berlin", "2023-10-26"),
        ("Europe/London", "2023-03-23"),
        ("America/Chicago", "2023-11-02"),
        ("America/Los_Angeles", "2023-03-09"),
        ("Australia/Sydney", "2023-03-30"),
    ],
)
def test_a_clock_change_is_neither_duplicate_nor_gap(zone, start, step, forecast):
    times = pd.date_range(start, periods=150 if step == "h" else 600, freq=step, tz=zone)
    twin = forecast(pd.DataFrame({"t": range(len(times))}))[1]
    coming = times[-1] + 2 * (times[1] - times[0])
    assert forecast(pd.DataFrame({"t": times})) == (str(coming), twin)
    assert forecast(pd.DataFrame({"t": times.tz_localize(None)})) == (str(coming.tz_localize(None)), twin)
    frame = pd.DataFrame({"y": walk(len(times))}, times.rename("t"))
    aware = quantavg.predict(frame, "y", time="t", horizons=2, methods="QR", quiet=True)
    assert tuple(aware.iloc[0]) == (str(coming), pytest.approx(float(twin)))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_removing_rows_never_changes_which_periods_a_lag_pairs(seed):
    """The target is twice the predictor of `horizon` periods before, so any other pairing leaves an error."""
    rng = np.random.default_rng(seed)
    step, horizon = ["D", "h", "15min", "6h"][seed % 4], int(rng.integers(1, 9))
    times = pd.date_range("2023-10-27", periods=400, freq=step, tz=[None, "Europe/Paris", "UTC"][seed % 3])
    frame = pd.DataFrame({"t": times, "x": rng.normal(size=400)})
    frame["y"] = (2 * frame["x"].shift(horizon)).fillna(0)
    removed = rng.random(400) < rng.uniform(0.02, 0.3)
    removed[:1] = removed[-1:] = False
    options = {"time": "t", "horizons": horizon, "methods": "QR", "quiet": True, "allow_gaps": True}
    result = quantavg.compare(frame[~removed], "y", window=100, refit=50, cores=1, **options)
    ours = result.predictions.query("method == 'QR'")
    assert ours["prediction"].to_numpy() == pytest.approx(ours["actual"].to_numpy(), abs=1e-7)
    blank = frame.assign(x=frame["x"].mask(removed), y=frame["y"].mask(removed))
    absent, empty = (quantavg.predict(table, "y", window=100, **options) for table in (frame[~removed], blank))
    pd.testing.assert_frame_equal(absent, empty)
    assert absent["q0.5"][0] == pytest.approx(2 * frame["x"].iloc[-1])
    assert any("is a hole" in note for note in absent.attrs["notes"])


def test_a_window_keeps_its_length_in_time():
    frame = pd.DataFrame({"t": pd.date_range("2024-01-01", periods=100), "y": walk(100)}).drop([80, 90])
    notes = quantavg.predict(frame, "y", time="t", window=30, methods="QR", quiet=True).attrs["notes"]
    assert any("26 rows, with targets from 2024-03-11 to 2024-04-09" in note for note in notes)


@pytest.mark.parametrize("options", [{"lags": 7}, {"lags": 7, "volatility": True, "calibrate": True, "refit": 100}])
def test_a_lag_that_falls_on_a_hole_is_left_out_with_a_warning(options):
    days = pd.date_range("2021-01-01", periods=350)  # to a Thursday
    frame = pd.DataFrame({"t": days, "y": 100 + 40 * (days.day_of_week == 5) + np.diff(walk(351))}).drop(347)
    with pytest.warns(UserWarning, match="without 'y, 2 earlier', since the series has a hole"):
        coming = quantavg.predict(frame, "y", time="t", horizons=[2, 3], methods="QR", quiet=True, cores=1, **options)
    assert coming["q0.5"].to_numpy() == pytest.approx([140, 100], abs=4)


@pytest.mark.parametrize(
    ("options", "doubt"), [({"transform": "y=diff"}, "has a hole there"), ({"lags": 24}, r"so 12 lag\(s\) are used")]
)
def test_holes_lead_to_no_refusal(options, doubt):
    frame = pd.DataFrame({"t": pd.date_range("2024-01-01", periods=400, freq="h"), "y": walk(400)})
    with pytest.warns(UserWarning, match=doubt):
        coming = quantavg.predict(frame.drop(range(18, 400, 20)), "y", time="t", methods="QR", quiet=True, **options)
    assert np.isfinite(coming["q0.5"]).all()


@pytest.mark.parametrize(
    "write",
    [
        lambda d: {"t": f"{d:%d/%m/%Y %H:%M:%S (%Z)} - {d + pd.Timedelta(hours=1):%d/%m/%Y %H:%M:%S (%Z)}"},
        lambda d: {"t": f"{d.month}/{d.day}/{d.year} {(d.hour - 1) % 12 + 1} {'ap'[d.hour // 12]}.m. {d:%Z}"},
        lambda d: {"t": int(d.timestamp()) * (1000 if d.day < 27 else 1_000_000)},
        lambda d: {"day": f"{d:%Y-%m-%d}", "hour": 25 if d.fold else d.hour + 1},
    ],
)
def test_operators_spellings_of_the_hour_that_comes_twice(write, forecast):
    times = pd.date_range("2024-10-25", periods=80, freq="h", tz="Europe/Berlin")
    assert forecast(pd.DataFrame(map(write, times)))[1] == forecast(pd.DataFrame({"t": range(80)}))[1]


@pytest.mark.parametrize(("calendar", "parts"), [*IN_COLUMNS, ("half-months", lambda d: {"t": d})])
def test_the_last_rows_alone_are_dated_as_the_model_learnt(calendar, parts):
    frame = pd.DataFrame(map(parts, CALENDARS[calendar][:-20]))
    model = quantavg.fit(frame.assign(y=walk(len(frame))), "y", time=list(frame), methods="QR", quiet=True)
    pd.testing.assert_frame_equal(model.predict(frame.assign(y=walk(len(frame)))[-2:]), model.predict())


def test_json_is_named(folder, capsys):
    pd.DataFrame({"t": range(30), "y": walk(30)}).to_json("records.json", orient="records")
    assert main(["predict", "records.json", "--target", "y", "--time", "t"]) == 2
    assert "is JSON" in capsys.readouterr().err
