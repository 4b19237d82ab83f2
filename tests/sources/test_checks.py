"""A copy that is cut off, in other units or another series never replaces a good one."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import samples
from running import plan

from quantavg.errors import InputError
from quantavg.pipeline.config import resolve
from quantavg.sources import download, store

MARKET = samples.goyal_welch().assign(last=0.01)
GOOD = MARKET.to_csv(index=False)
MONTHS = pd.date_range("1999-01", periods=200, freq="MS", name="observation_date")
CPI = pd.Series(2 + 3 * np.sin(np.arange(200) / 9), MONTHS, name="value").round(1)


def files():
    return {path: path.read_bytes() for path in Path("data").rglob("*.*")}


def offer(route, name, text, server, monkeypatch, **data):
    path = Path("mirror", {"cpi": "fred/CPALTT01CNM659N.csv", "goyal_welch": "goyal-welch/monthly.csv"}[name])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    server.replies = [(200, text)]
    monkeypatch.setenv("QUANTAVG_MIRROR", "mirror" * (route == "mirror"))
    data |= {"files": {name: str(path)} if route == "file" else {}, "urls": vars(server.settings.urls)}
    return store.update(name, resolve({"data": data}).fetch, refresh=True)


@pytest.mark.parametrize("route", ["file", "mirror", "download"])
@pytest.mark.parametrize(
    ("name", "text", "message", "even_at_first"),
    [
        ("goyal_welch", GOOD[:-9], "looks cut off", True),
        ("goyal_welch", MARKET[:-5].to_csv(index=False), "only the start of the stored copy", False),
        ("goyal_welch", MARKET[:-5].round(7).to_csv(index=False), "ends in 1962-07, and the stored copy in", False),
        ("goyal_welch", MARKET.assign(CRSP_SPvw=100 * MARKET["CRSP_SPvw"]).to_csv(index=False), "as fractions", True),
        ("goyal_welch", MARKET.assign(AAA=MARKET["BAA"]).to_csv(index=False), "another series", False),
        ("goyal_welch", MARKET.assign(tbl=MARKET["tbl"][:9]).to_csv(index=False), "lacks 279 values of tbl", False),
        ("cpi", CPI.to_csv()[:-3], "cut off", True),
        ("cpi", (CPI / 100).to_csv(), "never exceeds 0.05 in size", True),
        ("cpi", (CPI + 100).to_csv(), "data.cpi_units", True),
        ("cpi", CPI.rename("UNRATE").to_csv(), "holds the series UNRATE", True),
        ("cpi", (CPI + 5).to_csv(), "another series", True),
    ],
    ids=range(11),
)
def test_a_bad_copy_is_refused(server, monkeypatch, capsys, route, name, text, message, even_at_first):
    def refusal():
        try:
            outcome = offer(route, name, text, server, monkeypatch)
        except InputError as error:
            return str(error)
        assert route == "download"
        return capsys.readouterr().err if outcome.failed else outcome.state

    if even_at_first:
        assert message in refusal()
        assert not files()
    offer(route, name, GOOD if name == "goyal_welch" else CPI.to_csv(), server, monkeypatch)
    before = files()
    assert message in refusal()
    assert files() == before


def test_revisions_pass_and_the_provenance_keeps_them(server, monkeypatch):
    revised = MARKET.assign(ntis=MARKET["ntis"].mask(MARKET.index == 3, 0.03))
    for frame in (MARKET[:-24], revised, revised.drop(100), MARKET[:-24]):
        offer("mirror", "goyal_welch", frame.to_csv(index=False), server, monkeypatch)
    history = json.loads(Path("data/raw/goyal_welch/provenance.json").read_text())["history"]
    assert [revision["change"] for revision in history[:3]] == [
        "the first copy",
        "24 months added (1961-01 to 1962-12), 1 month revised (1939-04) in ntis",
        "1 month removed (1947-05)",
    ]
    assert all(Path(f"data/raw/goyal_welch/{revision['sha256'][:16]}.csv").exists() for revision in history)


@pytest.mark.slow
def test_the_2022_and_2024_editions_follow_each_other_either_way(mirror, folder):
    editions = [(mirror / "goyal-welch" / name) for name in ("PredictorData2022.xlsx", "monthly.csv")]
    for edition in (*editions, editions[0]):
        Path("edition").write_bytes(edition.read_bytes() + b"\n" * (edition.suffix == ".csv"))
        store.update("goyal_welch", resolve({"data": {"files": {"goyal_welch": "edition"}}}).fetch)
    assert store.stored("goyal_welch")[0].history[1].change.startswith("24 months added (2023-01 to 2024-12)")


def test_messages_name_what_a_run_can_change(folder):
    own = {"data": {"files": {"cpi": "cpi.csv"}}}
    CPI.drop(MONTHS[150]).to_csv("cpi.csv")
    assert plan("gao_cpi", **own).main.designs[0].protocol.dropped.startswith("7 months dropped")
    with pytest.raises(InputError, match=r"first_month \(2010-01\) comes after last_month"):
        resolve({"designs": {"gao_cpi": {"first_month": "2010-01", "last_month": "2005-01"}}})
    with pytest.raises(InputError, match="no complete month"):
        plan("gao_cpi", designs={"gao_cpi": {"first_month": "2030-01", "last_month": None}}, **own)
    with pytest.raises(InputError, match="look like percent changes"):
        plan("gao_cpi", data=own["data"] | {"cpi_units": "index"})
    CPI.astype(object).mask(MONTHS[7] == MONTHS, "see note").to_csv("cpi.csv")
    with pytest.raises(InputError, match="'see note' is not a finite number") as refused:
        plan("gao_cpi", **own)
    assert "--" not in str(refused.value)


def test_months_before_the_first_or_after_the_last_complete_one_are_no_warning(folder):
    CPI[12:].to_csv("cpi.csv")
    planned = plan("all_methods", {"step": 23}, data={"files": {"cpi": "cpi.csv"}})
    assert planned.main.of("cpi")[0].protocol.dropped == ""


def test_requests_to_fred_and_their_retries_are_spaced(server, monkeypatch):
    """The waits are recorded on a clock of our own, so that nothing is timed."""
    clock, turns = [0.0], []
    monkeypatch.setattr(download, "FRED_SPACING", 0.55)
    monkeypatch.setattr(download, "_last_turn", [-1.0])
    fake = type("Time", (), {"monotonic": lambda: clock[0], "time": lambda: 0, "sleep": lambda s: wait(s)})
    monkeypatch.setattr(download, "time", fake)

    def wait(seconds):
        if download._FRED_TURN.locked() and seconds > 0.1:
            clock[0] += seconds
            turns.append(seconds)

    server.replies = [(429, "")]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: store.update(name, server.settings), ["AAA", "BAA", "GS10", "UNRATE"]))
    assert len(turns) == len(server.requests) - 1 == 7
    assert min(turns) > 0.5
    assert len(set(turns)) > 1
