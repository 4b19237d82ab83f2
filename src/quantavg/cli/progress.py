"""How far a run has come: one bar in a terminal, and elsewhere a line now and then."""

import sys
import threading
import time

from tqdm import tqdm

from quantavg.files import say

LINE_SECONDS = 30
SETTLED = 0.02  # the share of the work after which the time left is worth stating


def time_left(seconds: float) -> str:
    """The remaining time in words, no more exactly than it is known."""
    if seconds < 55:
        return f"about {max(10, round(seconds, -1)):.0f} s left"
    minutes = round(seconds / 60)
    return f"about {minutes} min left" if minutes < 100 else f"about {minutes / 60:.1f} h left"


class Progress:
    """Set `doing` and call `advance`; a thread of its own keeps the display current."""

    def __init__(self) -> None:
        self.doing, self.share = "Preparing", 0.0
        self._start: float | None = None  # of the work that `share` measures
        self._end = 0.0
        self._closed = threading.Event()
        self._bar = tqdm(
            total=1, disable=None, leave=False, dynamic_ncols=True, bar_format="{percentage:3.0f}% |{bar:20}| {desc}"
        )
        self._thread = threading.Thread(target=self._keep_current, daemon=True)
        self._thread.start()

    def advance(self, share: float) -> None:
        """The clock starts at the first call. The share shown never falls."""
        now = time.monotonic()
        self._start = self._start or now
        if share > self.share:
            self.share, self._end = share, self._start + (now - self._start) / share

    def status(self) -> str:
        if not SETTLED < self.share < 1:
            return self.doing
        return f"{self.doing}, {time_left(self._end - time.monotonic())}"

    def _keep_current(self) -> None:
        terminal = sys.stderr.isatty()
        while not self._closed.wait(0.5 if terminal else LINE_SECONDS):
            if terminal:
                self._bar.n = self.share
                self._bar.set_description_str(self.status())
            else:
                say(f"{self.share:4.0%} {self.status()}")

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._bar.close()
