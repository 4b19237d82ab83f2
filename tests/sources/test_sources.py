"""Downloads run against a loopback server only."""

import gzip
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import samples
from numpy.testing import assert_allclose, assert_array_equal
from samples import fred_reply as body

from quantavg.errors import InputError
from quantavg.pipeline.config import resolve
from quantavg.readers.dates.forms import month_number
from quantavg.sources import derived, stock, store
from quantavg.sources.raw import MACRO_SERIES, SOURCES

KEY = "0123456789abcdef0123456789secret"


@pytest.fixture(params=[True, False], ids=["fredapi", "csv"])
def api(request, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY if request.param else "")
    return request.param


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_success_with_missing_values_after_429(server, api):
    server.replies = [(429, '<error message="Too many"/>'), (200, body(api))]
    checksum = store.update("AAA", server.settings).state
    record, frame = store.load("AAA")
    assert_array_equal(frame["AAA"], [1.5, np.nan, 2.5])
    assert (record.route, record.sha256, len(server.requests)) == ("download", checksum, 2)
    assert (KEY in server.requests[0]) == api
    assert not any(KEY.encode() in content for content in files().values())
    store.update("AAA", server.settings)
    assert len(server.requests) == 2


def test_a_cross_section_that_is_downloaded_is_counted_in_rows(server, monkeypatch, capsys):
    monkeypatch.setitem(SOURCES, "shiller", replace(SOURCES["wage"], columns=("wage",), package=None))
    fields = replace(
        derived.DATASETS["wage"], sources=("shiller",), build=lambda raw, _: raw["shiller"].add_prefix("y")
    )
    monkeypatch.setitem(derived.DATASETS, "fields", fields)
    settings = resolve({}).derive
    with pytest.raises(InputError, match=r"data\.files\.shiller\.$"):  # with no stand-in to offer
        derived.derive("fields", settings, {"shiller": "unavailable"})

    text = "wage,age\n" + "".join(f"{row + 1},30\n" for row in range(40))
    server.replies = [(200, text), (200, text + "7,30\n"), (200, text + "-7,30\n")]
    for _ in range(3):
        store.update("shiller", server.settings, refresh=True)
    said = capsys.readouterr().err
    assert "month" not in said
    assert "-7 in data row 41" in said
    assert derived.derive("fields", settings, {}).about.provenance[0].vintage == "41 rows"


@pytest.mark.parametrize(
    ("reply", "message", "requests"),
    [
        ("no rows", "no data", 1),
        ((200, ""), "no data|not the data", 1),
        ((400, f'<error message="Bad api_key {KEY}"/>'), "status 400", 1),
        ((500, "<html>Oops<br></html>"), "status 500.*2 attempts", 2),
        ((200, "<!DOCTYPE html><html><body><p>Sign in</p></body></html>"), "not a table|not the data", 1),
        ("cut", "cut off", 2),
        ("hang", "did not answer in time", 2),
    ],
    ids=["no rows", "empty", "400", "500", "html", "cut", "hang"],
)
@pytest.mark.slow
def test_a_failure_is_explained_and_leaves_the_earlier_copy(server, api, capsys, reply, message, requests):
    server.replies = [(200, body(api)), (200, body(api, ())) if reply == "no rows" else reply]
    checksum, before = store.update("AAA", server.settings).state, files()
    assert store.update("AAA", server.settings, refresh=True).state == checksum
    said = capsys.readouterr().err
    assert re.search(f"not updated: .*({message}).*stays in use", said)
    assert KEY not in said
    assert files() == before
    assert len(server.requests) == 1 + requests


def test_a_vintage_is_pinned_and_a_change_is_described(server, api, capsys):
    server.replies = [(200, body(api)), (200, body(api, ("1.6", ".", "2.5", "3")).replace("AAA", "AAA_20210930"))]
    store.update("AAA", server.settings)
    store.update("AAA", replace(server.settings, fred_vintage="2021-09-30"))
    assert server.requests[1].count("=2021-09-30") == (2 if api else 1)
    assert "1 month added (2020-04), 1 month revised (2020-01) in AAA" in capsys.readouterr().err


def test_offline_makes_no_request(server, monkeypatch):
    monkeypatch.setenv("QUANTAVG_OFFLINE", "1")
    assert "QUANTAVG_OFFLINE" in store.update("AAA", server.settings).state
    assert not server.requests


def build(name, settings, **options):
    states = {source: store.update(source, settings).state for source in derived.DATASETS[name].sources}
    derived.derive(name, replace(resolve().derive, **options), states)
    return derived.Data.load(name)


@pytest.mark.slow
def test_order_of_sources_from_stand_in_to_the_users_file(server, monkeypatch, folder):
    frame, server.replies = samples.goyal_welch(), [(404, "")]
    assert build("stock", server.settings).status == "stand-in"
    with pytest.raises(InputError, match=r"status 404.*QUANTAVG_MIRROR"):
        build("stock", server.settings, stand_in=False)

    server.replies = [(200, frame.assign(Index=frame["Index"].map("{:,}".format), extra="NaN").to_csv(index=False))]
    downloaded = build("stock", server.settings)
    (folder / "goyal-welch").mkdir()
    frame.to_excel(folder / "goyal-welch/PredictorData.xlsx", index=False)
    monkeypatch.setenv("QUANTAVG_MIRROR", str(folder))
    mirrored = build("stock", server.settings)
    frame[::-1].to_csv("mine.csv", sep=";", decimal=",", index=False)
    own = build("stock", replace(server.settings, files={"goyal_welch": "mine.csv"}))
    for data, route in ((downloaded, "download"), (mirrored, "mirror"), (own, "file")):
        assert (data.status, data.about.provenance[0].route) == ("rebuilt", route)
        assert data.frame.equals(downloaded.frame)


def test_a_later_format_is_refused_and_a_damaged_copy_replaced(folder):
    settings = resolve().fetch
    store.update("wage", settings)
    (path,) = Path("data/raw/wage").glob("*.csv")
    path.write_text("damaged")
    assert store.stored("wage") is None
    assert build("wage", settings).frame.shape == (526, 11)
    record = Path("data/raw/wage/provenance.json")
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="later quantavg"):
        store.update("wage", settings)


@pytest.mark.parametrize("table", [stock.stock_table, stock.macro_table])
def test_only_the_look_ahead_variant_sees_its_own_month(table):
    def rows(bump):
        market = samples.goyal_welch().drop(columns="yyyymm")
        market.iloc[200:] *= bump
        market.iloc[200:, 1::2] *= bump
        series = {name: market[["Index", "D12"][j % 2]].to_frame(name) for j, name in enumerate(MACRO_SERIES)}
        series["BAA"] = 100 * series["BAA"]
        return table({"goyal_welch": market, **series}).loc[130:200].dropna(axis=1)

    changed = (rows(1) != rows(1.1)).any()
    seen = [name for name in changed.index[changed] if not name.startswith("level:")]
    assert [name.partition(":")[0] for name in seen] == ["y", "look_ahead"]


def test_cpi_as_percent_or_index(folder):
    index = 100 * np.exp(np.random.default_rng(0).normal(0.002, 0.004, 60).cumsum())
    percent = np.append([np.nan] * 12, 100 * (index[12:] / index[:-12] - 1))
    settings = resolve({"data": {"files": {"cpi": "cpi.csv"}}}).fetch
    for values, units in ((percent, "auto"), (percent + 100, "previous_year_100"), (index, "index")):
        samples.returns(60)[["date"]].assign(value=values).to_csv("cpi.csv", index=False)
        assert_allclose(
            build("cpi", replace(settings, cpi_units=units), cpi_units=units).frame["y"], percent, atol=1e-9
        )
    with pytest.raises(InputError, match="cpi_units"):
        build("cpi", settings)


@pytest.mark.slow
def test_the_real_data_covers_the_papers_periods(mirror, monkeypatch, folder):
    monkeypatch.setenv("QUANTAVG_MIRROR", str(mirror))
    settings = resolve().fetch
    for name, first, last, months in (("stock", "1950-01", "2005-12", 672), ("macro", "1994-01", "2021-08", 332)):
        X, _, periods = build(name, settings).between(first, last).arrays()
        assert (X.shape, periods[0]) == ((months, 12), month_number(first))


def test_a_users_own_goyal_welch_file_may_be_untidy(folder, capsys):
    frame = samples.goyal_welch()
    frame.to_csv("clean.csv", index=False)
    untidy = frame.assign(ntis=frame["ntis"].where(frame.index > 4, -999)).to_csv(index=False)
    Path("untidy.csv.gz").write_bytes(
        gzip.compress(f"Monthly, then annual\n\n{untidy}\nAnnual\nyyyy,Index\n1950,20\n".encode())
    )
    clean, read = (
        build("stock", resolve({"data": {"files": {"goyal_welch": name}}}).fetch).frame
        for name in ("clean.csv", "untidy.csv.gz")
    )
    assert read[9:].equals(clean[9:])
    assert read["net_equity_expansion"][:6].isna().all()
    assert "-999 was read as a code for missing in 'ntis'" in capsys.readouterr().err
