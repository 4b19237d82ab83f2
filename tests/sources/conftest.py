"""Downloads run against a loopback server only."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from samples import fred_reply as body

from quantavg.pipeline.config import resolve


@pytest.fixture
def server(folder, monkeypatch):
    """Answers with `replies` in turn, the last one for ever. A reply is (status, text, *headers), "cut" or "hang"."""
    released = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            http.requests.append(self.path)
            http.agents.append(self.headers["User-Agent"])
            reply = http.replies.pop(0) if len(http.replies) > 1 else http.replies[0]
            if reply == "hang":
                released.wait(10)
                return
            status, text, *headers = (200, body("api" in self.path, ("7", "8", "9"))) if reply == "cut" else reply
            self.send_response(status)
            self.send_header("Content-Length", str(len(text)))
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            content = text if isinstance(text, bytes) else text.encode()
            self.wfile.write(content[:-13] if reply == "cut" else content)

        def log_message(self, *_):
            pass

    monkeypatch.setattr(ThreadingHTTPServer, "request_queue_size", 64)  # sources are asked for side by side
    http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    root, http.requests = f"http://127.0.0.1:{http.server_port}", []
    urls = {
        "goyal_welch": f"{root}/gw",
        "shiller": f"{root}/shiller",
        "fred_api": f"{root}/api",
        "fred_csv": root + "/csv?id={series}",
    }
    urls["fred_vintage_csv"] = root + "/old?id={series}&vintage_date={vintage}"
    http.settings = resolve({"data": {"urls": urls, "timeout": 0.5, "attempts": 2, "back_off": 0.01}}).fetch
    http.root, http.agents = root, []
    monkeypatch.setattr("quantavg.sources.download.FRED_SPACING", 0)
    monkeypatch.delenv("QUANTAVG_OFFLINE")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
    yield http
    released.set()
    http.shutdown()
    http.server_close()
