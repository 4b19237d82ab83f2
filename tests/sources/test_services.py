"""How the real services are reported to behave, played by a loopback server."""

import io
import shutil
import ssl
import subprocess
import threading
import time
from dataclasses import replace
from datetime import date
from email.utils import formatdate
from http.server import HTTPServer

import pandas as pd
import pytest
import samples

from quantavg.datasets.data import Data
from quantavg.pipeline.closing import old_data_notes
from quantavg.pipeline.config import resolve
from quantavg.pipeline.fetching import fetch
from quantavg.pipeline.run import Run
from quantavg.sources import derived, download, store

CSV = samples.fred_reply(api=False)


def test_the_user_agent_is_the_librarys_and_a_keyless_failure_names_the_key(server):
    server.replies = [(403, "")]
    assert "FRED_API_KEY" in store.update("AAA", server.settings).state
    assert server.agents[0].startswith("Python-urllib/")


def workbook(frame):
    content = io.BytesIO()
    with pd.ExcelWriter(content) as book:
        frame[::3].rename(columns={"yyyymm": "yyyyq"}).to_excel(book, sheet_name="Quarterly", index=False)
        frame.to_excel(book, sheet_name="Monthly", index=False)
    return content.getvalue()


@pytest.mark.slow
def test_addresses_are_tried_in_order_and_an_older_sheet_replaces_no_newer_one(server):
    addresses = (f"{server.root}/new", f"{server.root}/old")
    settings = replace(server.settings, urls=replace(server.settings.urls, goyal_welch=addresses))
    frame = samples.goyal_welch()
    other_names = frame.rename(columns={"Index": "price", "D12": "d12", "E12": "e12", "CRSP_SPvw": "ret"})
    older = [(404, ""), (200, workbook(frame[:-12]))]
    for replies, rows in ((older, len(frame) - 12), ([(200, workbook(other_names))], len(frame)), (older, len(frame))):
        server.replies = list(replies)
        store.update("goyal_welch", settings, refresh=True)
        assert store.load("goyal_welch")[1]["CRSP_SPvw"].tolist() == frame["CRSP_SPvw"][:rows].tolist()
    assert server.requests == ["/new", "/old", "/new", "/new", "/old"]

    derived.derive("stock", resolve().derive, {})
    about = [Data.load("stock").about]
    assert list(old_data_notes(about, date(1964, 6, 30))) == []
    assert "ends in 1962-12. The newest sheet is linked" in next(old_data_notes(about, date(1964, 7, 1)))


def test_one_address_in_a_configuration_replaces_the_list(folder):
    assert len(resolve().fetch.urls.goyal_welch) == 3
    assert resolve({"data": {"urls": {"goyal_welch": "http://127.0.0.1/a"}}}).fetch.urls.goyal_welch == (
        "http://127.0.0.1/a",
    )


@pytest.mark.parametrize("key", ["", "secret"])
@pytest.mark.parametrize(("header", "seconds"), [("7", 7), ("86400", 60), ("date", 30), ("soon", 0)])
@pytest.mark.slow
def test_retry_after_is_honoured_up_to_a_cap(server, monkeypatch, key, header, seconds):
    waits = []
    monkeypatch.setattr(time, "sleep", waits.append)
    monkeypatch.setenv("FRED_API_KEY", key)
    header = formatdate(time.time() + 30, usegmt=True) if header == "date" else header
    server.replies = [(429, '<error message="Wait"/>', ("Retry-After", header)), (200, samples.fred_reply(api=key))]
    assert not store.update("AAA", server.settings).state.startswith("unavailable")
    assert waits == [pytest.approx(seconds, abs=3)]


@pytest.mark.parametrize("name", ["AAA", "AAA_20261201"])
def test_a_reply_of_another_vintage_is_refused(server, name):
    server.replies = [(200, CSV.replace("AAA", name))]
    assert (
        "not the vintage of 2021-09-30"
        in store.update("AAA", replace(server.settings, fred_vintage="2021-09-30")).state
    )
    assert store.stored("AAA") is None


@pytest.mark.slow
def test_silent_hosts_are_named_first_and_waited_for_side_by_side(server, capsys):
    server.replies = ["hang"]
    settings = replace(server.settings, urls=replace(server.settings.urls, goyal_welch=(f"{server.root}/gw",) * 3))
    request = Run(replace(resolve({"studies": ["bao_stock", "gao_cpi"]}), fetch=settings)).fetch
    fetch(request)
    first_round = server.requests[: len(request.origins)]
    assert len(set(first_round)) == len(request.origins) == 11
    assert len(server.requests) == 11 * settings.attempts  # a silent host's other addresses are not tried
    asked, replaced = capsys.readouterr().err.splitlines()
    assert asked.startswith("Downloading cpi, goyal_welch, AAA, ") and asked.endswith(" from 127.0.0.1.")
    assert replaced == "The real data could not be had, so a stand-in will be used for: cpi, macro."


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_certificate_is_verified_against_certifis_roots_too(server, monkeypatch):
    make = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out root.pem -subj /CN=test -addext"
    subprocess.run([*make.split(), "subjectAltName=IP:127.0.0.1"], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("root.pem", "key.pem")
    server.replies = [(200, CSV)]
    with HTTPServer(("127.0.0.1", 0), server.RequestHandlerClass) as secure:
        secure.socket = context.wrap_socket(secure.socket, server_side=True)
        threading.Thread(target=secure.serve_forever, args=(0.01,), daemon=True).start()
        url = f"https://127.0.0.1:{secure.server_port}/"
        with pytest.raises(download.DownloadError, match=r"could not be verified.*SSL_CERT_FILE"):
            download.download(url, server.settings)
        monkeypatch.setattr("certifi.where", lambda: "root.pem")
        assert download.download(url, server.settings) == CSV.encode()
        # With a proxy variable, fredapi installs its own opener. `no_proxy` exempts this server.
        monkeypatch.setenv("HTTPS_PROXY", server.root)
        monkeypatch.setenv("FRED_API_KEY", "key")
        server.replies = [(200, samples.fred_reply(api=True))]
        assert b"2020-03-01,2.5" in download.download_fred("AAA", url, server.settings)[0]
        secure.shutdown()
