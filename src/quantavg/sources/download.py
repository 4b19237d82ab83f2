"""Downloads with a deadline and back-off, by plain HTTP or through fredapi."""

import os
import socket
import threading
import time
from collections.abc import Callable
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit
from urllib.request import Request, urlopen

from quantavg.errors import QuantavgError
from quantavg.sources.settings import FetchSettings
from quantavg.tables.table import LARGEST_FILE

PASSING_STATUS = (408, 423, 429, 500, 502, 503, 504)


class DownloadError(QuantavgError):
    def __init__(self, message: str, passing: bool = False) -> None:
        super().__init__(message)
        self.passing = passing  # whether trying again may help


def offline() -> bool:
    return os.environ.get("QUANTAVG_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def fred_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()


def _explain(error: BaseException) -> DownloadError:
    # fredapi replaces an HTTP error by whatever reading its body raises, and keeps it only as the context.
    http = error if isinstance(error, HTTPError) else error.__context__
    if isinstance(http, HTTPError):
        detail = f" ({error})" if type(error) is ValueError and error.args[0] else ""
        return DownloadError(f"the server answered with status {http.code}{detail}", http.code in PASSING_STATUS)
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, TimeoutError):
        return DownloadError("the server did not answer in time", True)
    if isinstance(cause, HTTPException | ConnectionResetError):
        return DownloadError("the reply was cut off", True)
    if isinstance(error, OSError):
        return DownloadError(f"the server could not be reached ({cause})")
    return DownloadError("the reply was not the data asked for")


def _within(seconds: float, request: Callable[[], bytes]) -> bytes:
    """A socket's time-out alone would let a trickling reply go on for ever."""
    outcome: list[bytes | DownloadError] = []

    def attempt() -> None:
        try:
            outcome.append(request())
        except Exception as error:  # fredapi lets out whatever its parser raises
            outcome.append(error if isinstance(error, DownloadError) else _explain(error))

    earlier = socket.getdefaulttimeout()
    socket.setdefaulttimeout(seconds)
    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(seconds)
    socket.setdefaulttimeout(earlier)
    result = outcome[0] if outcome else _explain(TimeoutError())
    if isinstance(result, DownloadError):
        raise result
    return result


def _with_back_off(request: Callable[[], bytes], url: str, settings: FetchSettings) -> bytes:
    if offline():
        raise DownloadError("QUANTAVG_OFFLINE forbids downloads")
    attempt = 1
    while True:
        try:
            return _within(settings.timeout, request)
        except DownloadError as error:
            if not error.passing or attempt >= settings.attempts:
                message = f"{urlsplit(url).netloc}: {error}" + (f", in {attempt} attempts" if attempt > 1 else "")
                if key := fred_key():
                    message = message.replace(key, "<FRED_API_KEY>").replace(quote(key, safe=""), "<FRED_API_KEY>")
                raise DownloadError(message) from None
        time.sleep(settings.back_off * 2 ** (attempt - 1))
        attempt += 1


def download(url: str, settings: FetchSettings) -> bytes:
    def request() -> bytes:
        with urlopen(Request(url, headers={"User-Agent": "quantavg"})) as reply:
            content = reply.read(LARGEST_FILE)
            if reply.length:  # bytes announced but not received
                raise DownloadError("the reply was cut off", True)
            return content

    return _with_back_off(request, url, settings)


def download_fred(series: str, settings: FetchSettings) -> tuple[bytes, str]:
    """A series as CSV, and the address it came from, which never holds the key."""
    urls, vintage = settings.urls, settings.fred_vintage
    if not fred_key():
        url = urls.fred_vintage_csv if vintage else urls.fred_csv
        url = url.replace("{series}", series).replace("{vintage}", vintage or "")
        content = download(url, settings)
        if content.strip() and not content.endswith(b"\n") and not content.lstrip().startswith(b"<"):
            raise DownloadError(f"{urlsplit(url).netloc}: the reply was cut off")
        return content, url

    from fredapi import Fred

    def request() -> bytes:
        client = Fred(api_key=quote(fred_key(), safe=""))
        client.root_url = urls.fred_api
        values = client.get_series(series, **({"realtime_start": vintage, "realtime_end": vintage} if vintage else {}))
        rows = [f"{day:%Y-%m-%d},{value if value == value else ''}\n" for day, value in values.items()]
        return "".join([f"observation_date,{series}\n", *rows]).encode()

    origin = f"{urls.fred_api} (series {series}{f', vintage {vintage}' if vintage else ''})"
    return _with_back_off(request, urls.fred_api, settings), origin
