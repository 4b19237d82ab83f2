"""Downloads with a deadline and back-off, by plain HTTP or through fredapi."""

import math
import os
import random
import ssl
import threading
import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from urllib.error import HTTPError, URLError
from urllib.parse import quote, urlsplit
from urllib.request import HTTPSHandler, build_opener, install_opener, urlopen

import certifi

from quantavg.errors import QuantavgError
from quantavg.readers.options import LARGEST_FILE
from quantavg.sources.settings import FetchSettings

PASSING_STATUS = (408, 423, 429, 500, 502, 503, 504)
LONGEST_WAIT = 60  # seconds, whatever Retry-After asks for
TIMED_OUT = "the server did not answer in time"
FRED_SPACING = 0.55  # seconds at least between two requests, since it refuses more than two a second
_FRED_TURN = threading.Lock()
_last_turn = [-math.inf]


class DownloadError(QuantavgError):
    def __init__(self, message: str, passing: bool = False, wait: float = 0.0) -> None:
        super().__init__(message)
        self.passing = passing  # whether trying again may help
        self.wait = wait  # seconds that the server asked for


def offline() -> bool:
    return os.environ.get("QUANTAVG_OFFLINE", "").strip().lower() not in ("", "0", "false", "no")


def fred_key() -> str:
    return os.environ.get("FRED_API_KEY", "").strip()


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.isdecimal():
        return min(int(retry_after), LONGEST_WAIT)
    try:
        return min(parsedate_to_datetime(retry_after).timestamp() - time.time(), LONGEST_WAIT)
    except ValueError:
        return 0.0


def _trust_certifi() -> None:
    """Add certifi's roots to the system's, of which some Pythons find none. fredapi uses the same opener."""
    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    install_opener(build_opener(HTTPSHandler(context=context)))


def _explain(error: BaseException) -> DownloadError:
    # fredapi replaces an HTTP error by whatever reading its body raises, and keeps it only as the context.
    http = error if isinstance(error, HTTPError) else error.__context__
    if isinstance(http, HTTPError):
        detail = f" ({error})" if type(error) is ValueError and error.args[0] else ""
        message = f"the server answered with status {http.code}{detail}"
        return DownloadError(message, http.code in PASSING_STATUS, _seconds_until(http.headers.get("Retry-After", "")))
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, TimeoutError):
        return DownloadError(TIMED_OUT, True)
    if isinstance(cause, ssl.SSLCertVerificationError):
        return DownloadError(
            f"its certificate could not be verified: {cause.verify_message}. Check this machine's clock or, behind a "
            "proxy that inspects traffic, set SSL_CERT_FILE to a file with the proxy's root certificate"
        )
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

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(seconds)
    result = outcome[0] if outcome else _explain(TimeoutError())
    if isinstance(result, DownloadError):
        raise result
    return result


def _jittered(seconds: float) -> float:
    """A little longer, at random, so that several clients do not fall into step."""
    return seconds * random.uniform(1, 1.3)


def _await_turn() -> None:
    with _FRED_TURN:
        if (wait := _last_turn[0] + _jittered(FRED_SPACING) - time.monotonic()) > 0:
            time.sleep(wait)
        _last_turn[0] = time.monotonic()


def _with_back_off(request: Callable[[], bytes], url: str, settings: FetchSettings, *, spaced: bool) -> bytes:
    if offline():
        raise DownloadError("QUANTAVG_OFFLINE forbids downloads")
    host = urlsplit(url).netloc
    _trust_certifi()
    attempt = 1
    while True:
        if spaced:
            _await_turn()
        try:
            return _within(settings.timeout, request)
        except DownloadError as error:
            if not error.passing or attempt >= settings.attempts:
                message = f"{host}: {error}" + (f", in {attempt} attempts" if attempt > 1 else "")
                if key := fred_key():
                    message = message.replace(key, "<FRED_API_KEY>").replace(quote(key, safe=""), "<FRED_API_KEY>")
                raise DownloadError(message) from None
            time.sleep(max(error.wait, _jittered(settings.back_off * 2 ** (attempt - 1))))
        attempt += 1


def download(url: str, settings: FetchSettings, *, spaced: bool = False) -> bytes:
    """The reply's body. The User-Agent is urllib's own, since FRED is reported to ignore others."""

    def request() -> bytes:
        with urlopen(url, timeout=settings.timeout) as reply:
            content = reply.read(LARGEST_FILE)
            if reply.length:  # bytes announced but not received
                raise DownloadError("the reply was cut off", True)
            return content

    return _with_back_off(request, url, settings, spaced=spaced)


def download_fred(series: str, url: str, settings: FetchSettings) -> tuple[bytes, str]:
    """A series as CSV, and the address it came from, which never holds the key."""
    vintage = settings.fred_vintage
    if not fred_key():
        url = url.replace("{series}", series).replace("{vintage}", vintage or "")
        content = download(url, settings, spaced=True)
        host = urlsplit(url).netloc
        if content.strip() and not content.lstrip().startswith(b"<"):
            if not content.endswith(b"\n"):
                raise DownloadError(f"{host}: the reply was cut off")
            # ALFRED may answer a vintage that it lacks with today's data. Only the header shows it.
            if vintage and f"{series}_{vintage.replace('-', '')}".encode() not in content.partition(b"\n")[0]:
                raise DownloadError(
                    f"{host}: the reply is not the vintage of {vintage}. Choose another data.fred_vintage"
                )
        return content, url

    from fredapi import Fred

    def request() -> bytes:
        client = Fred(api_key=quote(fred_key(), safe=""))
        _trust_certifi()  # with a proxy variable set, the client has just installed an opener of its own
        client.root_url = url
        values = client.get_series(series, **({"realtime_start": vintage, "realtime_end": vintage} if vintage else {}))
        rows = [f"{day:%Y-%m-%d},{value if value == value else ''}\n" for day, value in values.items()]
        return "".join([f"observation_date,{series}\n", *rows]).encode()

    origin = f"{url} (series {series}{f', vintage {vintage}' if vintage else ''})"
    return _with_back_off(request, url, settings, spaced=True), origin
