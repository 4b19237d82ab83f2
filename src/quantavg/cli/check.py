"""`quantavg run --check-against`."""

from collections.abc import Sequence
from pathlib import Path

from quantavg.files import say
from quantavg.pipeline.reference import RECORD, Reference
from quantavg.pipeline.request import read_summary
from quantavg.results.cells import read_results
from quantavg.results.drift import drift

DRIFTED = 3  # the exit status
LISTED = 20


class DriftCheck:
    """Reads the earlier results at once, since the run may replace them."""

    def __init__(self, path: Path, tolerance: float) -> None:
        self._path, self._tolerance = path, tolerance
        self._reference = Reference(path) if path.with_name(RECORD).exists() else None
        self._rows = self._reference.rows if self._reference else read_results(path)

    def report(self, results: Path, summaries: Sequence[Path]) -> int:
        """Say how the finished run compares, and return the exit status."""
        if self._reference is None:
            return self._conclude(drift(self._rows, read_results(results), self._tolerance))
        checks = [self._reference.check(read_summary(path)[1], self._tolerance) for path in summaries]
        width = max(len(check.study) for check in checks)
        say("\n".join(f"{check.study:{width}}  {check.outcome}" for check in checks))
        problems = [line for check in checks for line in check.problems]
        checked = sum(check.checked for check in checks)
        if problems or checked == len(checks):
            return self._conclude(problems)
        say(f"Only {checked} of the {len(checks)} studies could be checked, with no drift.")
        if any("data" in check.outcome for check in checks if not check.checked):
            say(
                f"A study needs the files whose checksums are in {self._path.with_name(RECORD)}: put them in "
                "QUANTAVG_MIRROR, and add --refresh."
            )
        return 0

    def _conclude(self, problems: list[str]) -> int:
        if problems:
            say("\n".join([f"{len(problems)} result(s) drifted from {self._path}:", *problems[:LISTED]]))
            return DRIFTED
        say(f"No result drifted from {self._path}.")
        return 0
