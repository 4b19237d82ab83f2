"""One series in the layouts that real files have. Each must give the result of the plain file."""

import calendar
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import quantavg
from quantavg.errors import InputError

RNG = np.random.default_rng(0)
MONTHS = pd.period_range("1997-01", periods=72, freq="M")
PLAIN = pd.DataFrame({"d": MONTHS.astype(str), "y": RNG.normal(4, 1, 72), "x": RNG.normal(5, 1, 72)}).round(2)
YEARS = PLAIN.drop(columns="d").assign(year=MONTHS.year)
LONG = PLAIN.melt("d", var_name="series")
GRID = pd.DataFrame(
    PLAIN["y"].to_numpy().reshape(6, 12), pd.Index(range(1997, 2003), name="Year"), calendar.month_abbr[1:]
)
ACROSS = PLAIN.set_index("d").T.rename_axis("series").reset_index()
ANNUAL = pd.DataFrame({"year": range(1997, 2003), "period": "M13", "y": 4.0, "x": 5.0})
OTHER = pd.DataFrame({"day": pd.bdate_range("2021-03-01", periods=80).astype(str), "w": RNG.normal(size=80)})
Y_ALONE, TWO = {"predictors": "y"}, {"time": ["year", "month"]}


def csv(frame, **options):
    return frame.to_csv(**{"index": False} | options)


def dated(form):
    return csv(PLAIN.assign(d=MONTHS.strftime(form)))


def under(*header, frame=PLAIN):
    return "\n".join(header) + "\n" + csv(frame, header=False)


def workbook(**sheets):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return content.getvalue()


LAYOUTS = {
    "year and month": (csv(YEARS.assign(month=MONTHS.month)), TWO),
    "month name, then year": (csv(YEARS.assign(month=MONTHS.strftime("%B"))), {"time": ["month", "year"]}),
    "year only in its first row": (
        csv(YEARS.assign(month=MONTHS.month, year=YEARS["year"].where(MONTHS.month == 1))),
        TWO,
    ),
    "short year and month": (csv(YEARS.assign(month=MONTHS.month, year=MONTHS.year % 100)), TWO),
    "year, month and day": (csv(YEARS.assign(month=MONTHS.month, day=1)), {"time": ["day", "month", "year"]}),
    "periods with the yearly mean": (
        csv(pd.concat([YEARS.assign(period=MONTHS.strftime("M%m")), ANNUAL]), sep="\t"),
        {"time": ["year", "period"]},
    ),
    "grid": ("Series:,y\n\n" + csv(GRID.assign(Annual=4), index=True), {"time": "Year"} | Y_ALONE),
    "grid with the coming year": (csv(GRID.reindex(range(1997, 2004)), index=True), {"time": "Year"} | Y_ALONE),
    "grid of two series": (
        csv(pd.concat({"y": GRID, "z": GRID[::-1].set_axis(GRID.index)}, names=["series"]), index=True),
        {"time": "Year"} | Y_ALONE,
    ),
    **{
        f"short year {form}": (dated(form), {})
        for form in ("%b-%y", "%y-%b", "01-%b-%y", "%m/28/%y", "%y-%m-01", "%yM%m")
    },
    "long": (csv(LONG), {}),
    "long, shuffled, with units and flags": (
        csv(
            LONG.assign(unit="%", flag=None).sample(frac=1, random_state=0)[::-1].sort_values("series", ascending=False)
        ),
        {},
    ),
    "long, by place": (csv(LONG), {"time": "1"}),
    "long, one series kept": (csv(LONG), {"target": "value", "where": {"series": "Y"}, "predictors": "value"}),
    "long, one country kept": (
        csv(pd.concat([LONG.assign(geo="FR", value=1.5), LONG.assign(geo="DE")])),
        {"where": "geo=DE"},
    ),
    "long, with years and quarters": (
        csv(pd.concat([pd.DataFrame({"d": ["1997", "1998 Q1"], "series": "y", "value": 4.0}), LONG])),
        {},
    ),
    "long, with a year and a period": (
        csv(LONG.assign(year=LONG["d"].str[:4], period="M" + LONG["d"].str[5:]).drop(columns="d")),
        {"time": ["year", "period"]},
    ),
    "across, one country kept": (
        csv(
            pd.concat([ACROSS[::-1].assign(series=["y", "x"]), ACROSS], keys=["FR", "DE"], names=["geo"]).reset_index(
                "geo"
            )
        ),
        {"where": {"geo": "DE"}},
    ),
    "across and cut off": (
        csv(ACROSS.assign(series=["A,U,y", "A,U,x"]).rename(columns={"series": "kind,unit,name"}), sep="\t")
        + "A,U,z\t1\t2",
        {},
    ),
    "stacked frequencies": (under("d,y,x", "1997,4,5", "1998,4,5", "1997 Q1,4,5", "1997 Q2,4,5"), {}),
    "stack of labels": (under("Name,Widgets,Gadgets", "Code,y,x", "Prefix,,", "Issued,03-02-2017,03-02-2017"), {}),
    "status beside the values": (
        under(
            "A database",
            ",y,x",
            "Unit:,[%],[%]",
            ",,,state,remark",
            frame=PLAIN.assign(s=["F"] * 69 + ["P"] * 3, r=None),
        ),
        {},
    ),
    "named status": (csv(PLAIN.assign(OBS_STATUS=["A"] * 69 + ["E"] * 3, s=["final"] * 70 + ["provisional"] * 2)), {}),
    "title of two lines": (under(",y", frame=PLAIN[["d", "y"]]) + "\nYearly:\nCalendar\n,y\n1997,5\n1998,6\n", Y_ALONE),
    "side by side": (csv(pd.concat([PLAIN.assign(**{"": None}), OTHER], axis=1)), {}),
    "side by side, without a gap": (csv(pd.concat([OTHER, PLAIN], axis=1)), {}),
    "side by side, dates last": (csv(pd.concat([PLAIN, OTHER[["w", "day"]]], axis=1)), {}),
    "side by side, day numbers": (
        csv(pd.concat([PLAIN.assign(**{"": None}), OTHER[:72].assign(day=range(44256, 44328))], axis=1)),
        {},
    ),
    "words for missing": (csv(PLAIN) + "2003-01,no data,Not available\n", {}),
    "contents first": (workbook(Contents=pd.DataFrame({"d": ["y", "x"], "Count": 72}), Data=PLAIN), {}),
    "few periods first": (workbook(Yearly=ACROSS.iloc[:, :5], Monthly=ACROSS), {}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_the_plain_files_forecast(name, folder):
    content, options = LAYOUTS[name]
    Path("file").write_bytes(content if isinstance(content, bytes) else content.encode())
    ours = quantavg.predict("file", **{"target": "y", "time": "d", "methods": "QR", "quiet": True} | options)
    plain = PLAIN[["d", "y"]] if "predictors" in options else PLAIN
    expected = quantavg.predict(plain, "y", time="d", methods="QR", quiet=True)
    assert ours.to_numpy().tolist() == [["2003-01", pytest.approx(expected["q0.5"][0])]]


def panel(names):
    frame = pd.concat([PLAIN.assign(g=name, y=PLAIN["y"] + at) for at, name in enumerate(names)], ignore_index=True)
    return frame, {"time": "d", "group": "g", "methods": "QR"}


def test_spellings_of_a_group_are_one_group_unless_they_share_a_date():
    frame, options = panel(["North", "South"])
    expected = quantavg.predict(frame, "y", **options)
    frame.loc[[0, 71], "g"] = ["NORTH", " north"]
    ours = quantavg.predict(frame, "y", **options)
    pd.testing.assert_frame_equal(ours, expected)
    assert "'NORTH' as 'North'" in " ".join(ours.attrs["notes"])
    assert quantavg.predict(panel(["aB", "Ab"])[0], "y", **options)["g"].tolist() == ["aB", "Ab"]


def test_several_values_of_one_column_are_all_kept():
    frame, options = panel(["a", "b", "c"])
    expected = quantavg.predict(frame[frame["g"] != "b"], "y", **options)
    pd.testing.assert_frame_equal(quantavg.predict(frame, "y", where={"g": ["a", "c"]}, **options), expected)
    with pytest.raises(InputError, match=r"'g' is 'cc'\. Did you mean 'c'"):
        quantavg.predict(frame, "y", where={"g": "cc"}, **options)


def test_a_sheet_without_the_column_names_the_others(folder):
    Path("book.xlsx").write_bytes(workbook(First=PLAIN, **{"Second one": OTHER}))
    with pytest.raises(InputError, match="--sheet 'Second one'"):
        quantavg.predict("book.xlsx", "z", time="d")


@pytest.mark.slow
def test_names_keep_their_letters_under_an_ascii_locale(folder):
    panel(["Север", "Île"])[0].rename(columns={"y": "größe"}).to_csv("größe.csv", index=False)
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "quantavg", "predict", "größe.csv", "--target=größe", "--time=d", "--group=g"]
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert pd.read_csv(io.BytesIO(done.stdout))["g"].tolist() == ["Север", "Île"]
