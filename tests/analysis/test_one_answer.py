"""A fitted model reads new rows as it read the old, gives each row one answer, and warns of what is in doubt."""

import contextlib
import pickle
import re
import shlex
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from oracles import highs, with_intercept

import quantavg
from quantavg.cli import main
from quantavg.errors import InputError, QuantavgWarning

QR = {"methods": "QR", "quiet": True, "cores": 1}


@contextlib.contextmanager
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", QuantavgWarning)
        yield


def people(seed, n=200):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(n, 2)), columns=["a", "b"])
    frame["age"] = rng.integers(20, 60, n).astype(float)
    frame["region"] = rng.choice(["NA", "EU", "AS"], n)
    frame["y"] = 10 * frame["a"] + frame["b"] + frame["age"] / 10 + 5 * (frame["region"] == "NA") + rng.normal(size=n)
    return frame


def series(seed, n=120):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"t": pd.period_range("2000-01", periods=n, freq="M").astype(str), "x": rng.normal(size=n)})
    return frame.assign(y=50 + rng.normal(size=n).cumsum())


def panel(groups=("France", "Italy", "Spain")):
    return pd.concat([series(at, 48).assign(g=name) for at, name in enumerate(groups)], ignore_index=True)


@pytest.mark.parametrize(
    ("seed", "options"),
    [
        (0, {"methods": "QR"}),
        (1, {"methods": "JMA", "shortfall": True}),
        (2, {"methods": "QR", "calibrate": True}),
        (3, {"methods": ["QR", "SBIC", "COMBINED"]}),
        (4, {"methods": "QMA"}),
        pytest.param(5, {"methods": "BAG"}, marks=pytest.mark.slow),
    ],
)
def test_a_rows_answer_depends_on_no_other_row(seed, options):
    rng, frame = np.random.default_rng(seed), people(seed, 120)
    frame.loc[:3, "age"] = 999
    model = quantavg.fit(frame, "y", quantiles=[0.2, 0.8], quiet=True, **options)
    new = people(seed + 100, 8).drop(columns="y")
    new = new.mask(rng.random(new.shape) < [0.3, 0.3, 0, 0])
    new.loc[0, "age"] = 999
    together = model.predict(new)
    assert together.notna().all(axis=None)
    pd.testing.assert_frame_equal(pd.concat([model.predict(new[at : at + 1]) for at in range(8)]), together)
    pd.testing.assert_frame_equal(model.predict(new.sample(frac=1, random_state=seed)).sort_index(), together)
    within = quantavg.predict(pd.concat([frame, new]), "y", quantiles=[0.2, 0.8], quiet=True, **options)
    assert within.drop(columns="row").to_numpy() == pytest.approx(together.to_numpy())


def test_a_row_that_lacks_a_value_gets_the_regression_without_that_column():
    frame = people(0).drop(columns="region")
    model = quantavg.fit(frame, "y", quantiles=0.3, **QR)
    new = pd.DataFrame({"a": [2, np.nan], "b": [np.nan, 1], "age": 30.0})
    with pytest.warns(QuantavgWarning) as raised:
        ours = model.predict(new)["q0.3"]
    assert [str(warning.message) for warning in raised] == [
        "predicted without 'b', which is missing: row 1.",
        "predicted without 'a', which is missing: row 2.",
    ]
    assert {warning.filename for warning in raised} == {__file__}
    for at, kept in enumerate([["a", "age"], ["b", "age"]]):
        coefficients = highs(with_intercept(frame[kept]), frame["y"], 0.3)[0]
        assert ours[at] == pytest.approx(coefficients @ [1, *new.loc[at, kept]])


def test_a_groups_forecast_depends_on_no_other_group():
    frame = panel()
    model = quantavg.fit(frame, "y", time="t", group="g", **QR)
    frame.loc[47, "x"] = np.nan
    alone = [model.predict(rows) for _, rows in frame.groupby("g")]
    pd.testing.assert_frame_equal(pd.concat(alone, ignore_index=True), model.predict(frame))


def test_codes_are_those_of_the_training_rows():
    frame = people(0)
    frame["age"] *= 3
    model = pickle.loads(pickle.dumps(quantavg.fit(frame.assign(b=frame["b"].mask(frame.index < 5, -999)), "y", **QR)))
    new = frame[:6].assign(age=[99, 99, 60, 61, 62, 63])
    with no_warnings():
        assert model.predict(new).iloc[0, 0] == pytest.approx(model.predict(new[:1]).iloc[0, 0])
    assert model.predict(new[:1].assign(b=-999)).equals(model.predict(new[:1].assign(b=np.nan)))


def test_the_decimal_mark_and_the_order_of_dates_are_those_of_the_training_file(folder):
    x = np.random.default_rng(0).uniform(500, 5000, 60)
    Path("train.csv").write_text("x;y\n" + "".join(f"{a:.2f};{a / 100:.4f}\n" for a in x).replace(".", ","))
    Path("new.csv").write_text("x;id\n2.500;a\n")
    assert quantavg.predict("train.csv", "y", new="new.csv", **QR)["q0.5"][0] == pytest.approx(25, abs=0.01)
    frame = series(0).assign(t=pd.date_range("2023-09-07", periods=120).strftime("%d/%m/%Y"))
    model = quantavg.fit(frame, "y", time="t", **QR)
    pd.testing.assert_frame_equal(model.predict(frame[-2:]), model.predict())


def test_true_and_false_mean_the_same_in_a_frame_and_in_its_file(folder):
    frame = people(0).assign(region=lambda table: table["region"] == "NA")
    frame.to_csv("people.csv", index=False)
    for training in (frame, "people.csv"):
        model = quantavg.fit(training, "y", **QR)
        assert model.predict(frame)["q0.5"].tolist() == pytest.approx(model.predict("people.csv")["q0.5"].tolist())


def test_a_frames_types_are_the_users_word():
    frame = people(0).sort_values("y").set_axis(pd.Index(1000 + 3 * np.arange(200), name="customer"))
    frame["job"] = pd.Categorical(np.resize([2, 10, 1], 200))
    frame["shop"] = np.resize(["7", "8"], 200)
    result = quantavg.compare(frame, "y", splits=2, **QR)
    terms = ["a", "b", "age", "region = EU", "region = NA", "job = 2", "job = 10", "shop = 8"]
    assert result.coefficients["term"].tolist() == ["Intercept", *terms]
    assert "Predictors: 'a', 'b', 'age', 'region', 'job', 'shop'." in repr(result)
    named = quantavg.compare(frame, "y", splits=2, predictors="customer", **QR)
    assert named.coefficients["term"].tolist() == ["Intercept", "customer"]


def test_labels_of_rows_and_of_groups_are_no_predictors(folder):
    people(0).drop(columns="region").sample(frac=1, random_state=0).to_csv("r.csv")
    assert "Predictors: 'a', 'b', 'age'." in quantavg.compare("r.csv", "y", splits=2, **QR).notes
    frame, options = panel(), {"time": "t", "group": "g", **QR}
    coded = frame.assign(code=frame["g"].map({"France": "US", "Italy": "01", "Spain": "02"}))
    coded.to_csv("hub.csv", index=False)
    pd.testing.assert_frame_equal(quantavg.predict("hub.csv", "y", **options), quantavg.predict(frame, "y", **options))


def test_a_column_that_begins_late_does_not_shrink_the_count_of_rows():
    frame = series(0, 200)
    frame.loc[:149, "x"] = np.nan
    assert repr(quantavg.compare(frame, "y", time="t", window=30, refit=20, **QR)).startswith("199 rows")


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lags": 4, "horizons": [1, 12]},
        {"transform": "y=log-growth", "delay": "x=3", "lags": 2},
        {"transform": "y=diff", "volatility": True},
        pytest.param({"transform": "y=diff", "methods": "GARCH"}, marks=pytest.mark.slow),
    ],
)
def test_a_shorter_history_gives_the_same_forecast_or_says_what_it_takes(options):
    frame = series(1, 160)
    model = quantavg.fit(frame[:140], "y", time="t", **QR | options)
    with no_warnings():
        whole = model.predict(frame)
    for length in (1, 2, 3, 4, 5, 15, 21, 100):
        try:
            with no_warnings():
                pd.testing.assert_frame_equal(model.predict(frame[-length:]), whole)
        except (InputError, QuantavgWarning) as doubt:
            assert re.search(r"takes (\d+|every period from \d{4})", str(doubt))
            assert length < 6 or "transform" in options


def test_what_is_in_doubt_is_a_warning_of_predict_too():
    frame, options = panel(), {"time": "t", "group": "g", **QR}
    model = quantavg.fit(frame, "y", **options)
    with no_warnings():
        assert model.predict(frame.assign(g=frame["g"].str.upper()))["q0.5"].equals(model.predict()["q0.5"])
    for history, doubt in [
        (frame.replace("Spain", "Chile"), "no row of 'Chile'"),
        (frame.assign(x=frame["x"].mask(frame.index == 95, 500)), "'x, latest' is 500, far outside .* for Italy"),
        (frame.drop([47, 95]), "only 1 of the 3 groups are forecast"),
    ]:
        with pytest.warns(QuantavgWarning, match=doubt):
            model.predict(history)
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 21))).add_prefix("x")
    model = quantavg.fit(wide, "x0", **QR)
    with pytest.warns(QuantavgWarning, match="30 training rows are too few for 20 predictors"):
        model.predict(wide[:1])


@pytest.mark.parametrize("seed", range(5))
def test_returns_with_heavy_tails_raise_no_warning(seed):
    days = pd.bdate_range("2015-01-01", periods=620)
    frame = pd.DataFrame({"t": days, "y": np.random.default_rng(seed).standard_t(3, 620)})
    with no_warnings():
        model = quantavg.fit(frame[:500], "y", time="t", volatility=True, quantiles=0.05, **QR)
        for stop in {*range(500, 620, 40), 501 + frame["y"][500:].abs().argmax()}:
            model.predict(frame[:stop])


def test_the_remedy_for_a_ragged_panel_forecasts_every_group(folder, capsys):
    panel().drop([47, 94, 95]).to_csv("ragged.csv", index=False)
    command = ["predict", "ragged.csv", "--target", "y", "--time", "t", "--group", "g", "--method", "QR"]
    assert main(command) == 0
    remedy = re.search(r"Warning: only 1 of the 3 groups .* add (.*)", capsys.readouterr().err)[1]
    assert main(command + shlex.split(remedy)) == 0
    assert len(re.findall(r"2004-01,\w+,\d", capsys.readouterr().out)) == 3


@pytest.mark.parametrize("horizon", [1, 4])
def test_a_late_target_is_forecast_as_a_regression_by_hand(horizon):
    frame = series(0)
    frame.loc[118:, "y"] = np.nan
    design = with_intercept(np.column_stack([frame["x"], frame["y"].shift(2)]))
    rows = np.arange(2, 118 - horizon)
    coefficients = highs(design[rows], frame["y"].to_numpy()[rows + horizon], 0.3)[0]
    ours = quantavg.predict(frame, "y", time="t", delay={"y": 2}, horizons=horizon, quantiles=0.3, **QR)
    assert tuple(ours.iloc[0]) == (f"2010-{horizon:02}", pytest.approx(design[-1] @ coefficients))
    assert any("add --delay y=2" in note for note in quantavg.predict(frame, "y", time="t", **QR).attrs["notes"])


def test_a_backtest_never_sees_a_late_target_early():
    frame = series(0, 200)
    options = QR | {"time": "t", "delay": "y=3", "window": 40, "volatility": True, "calibrate": True}
    changed = frame.assign(y=frame["y"].mask(frame.index >= 150, 60 - frame["x"]))
    before, after = (
        quantavg.compare(table, "y", **options).predictions.set_index("origin")["prediction"]
        for table in (frame, changed)
    )
    same = np.isclose(before, after)
    assert same[before.index <= frame["t"][152]].all()
    assert not same[before.index == frame["t"][153]].all()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"forecasts": "x", "horizons": [1, 12]}, "would look ahead"),
        ({"forecasts": "x", "delay": "x=1"}, "neither --known nor --delay"),
        ({"known": "y"}, "add --delay y=1"),
        ({"ignore": "y"}, "cannot be ignored"),
        ({"delay": ["x=1", "X=2"]}, "two delays"),
        ({"delay": "y=1", "methods": "GARCH"}, "takes no --delay"),
    ],
)
def test_an_option_that_cannot_be_obeyed_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        quantavg.compare(series(0), "y", time="t", **QR | options)


def mix(seed):
    """A table and some options, drawn without regard to whether they make sense together."""
    rng = np.random.default_rng(seed)
    frame = panel() if seed % 2 else series(seed, 70).assign(g="one")
    if seed % 3 == 0:
        frame["t"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(pd.factorize(frame["t"])[0], "D")
    frame = frame.assign(z=rng.normal(size=len(frame)), c=rng.choice(["u", "v"], len(frame)))
    for name in rng.choice(["x", "y", "z"], 2):
        frame.loc[len(frame) - rng.integers(1, 5, 2), name] = np.nan

    def column():
        return str(rng.choice(list("xxzzycgt")))

    choices = {
        "predictors": column(), "forecasts": column(), "ignore": column(), "known": column(),
        "delay": f"{column()}={rng.integers(4)}", "transform": f"{column()}={rng.choice(['log', 'diff'])}",
        "window": int(rng.choice([10, 30])), "horizons": [[2], [1, 3]][rng.integers(2)], "aggregate": "sum", "lags": 2,
        "volatility": True, "expanding": True, "step": 2, "refit": 9, "calibrate": True, "allow_gaps": True,
        "where": "c=u", "methods": ["QR", "SBIC", "COMBINED"],
    }  # fmt: skip
    options = {name: value for name, value in choices.items() if rng.random() < 0.17}
    return frame, QR | {"time": "t" if seed % 7 else None, "group": "g" if seed % 2 else None} | options


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_no_mix_of_options_ends_in_a_traceback(seed):
    frame, options = mix(seed)
    with contextlib.suppress(InputError):
        assert np.isfinite(quantavg.compare(frame, "y", **options).table["loss"]).all()
    with contextlib.suppress(InputError):
        assert np.isfinite(quantavg.fit(frame, "y", **options).predict(frame[2:])["q0.5"]).any()


def test_a_name_that_a_message_offers_is_accepted(folder, capsys):
    rows = "".join(f"{t},{x},{y},{x * y}\n" for t, x, y in series(0).to_numpy())
    Path("prices.csv").write_text(f"Price,Close,Close,Open\nTicker,AAA,BBB,AAA\nDate,,,\n{rows}")
    command = ["predict", "prices.csv", "--time", "Date", "--method", "QR", "--target"]
    assert main([*command, "AAA"]) == 2
    offered = re.findall(r"'(.*?)'", capsys.readouterr().err.partition("any of")[2])
    assert [main([*command, name]) for name in offered] == [0, 0]
