"""Finding the CBC program, and having one run of it solve a whole batch of PuLP problems.

Starting CBC takes longer than solving a weight program. So it is started once and given the programs one after
another at its prompt. They are never merged into one, since CBC's choice among tied optima would then depend on which
programs share a batch.
"""

import io
import os
import platform
import selectors
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pulp

from quantavg.errors import SolverError
from quantavg.solvers.cbc.problem import DenseProblem

BATCH = 500  # programs before CBC is started afresh, which bounds its memory
PATIENCE, BYTES_A_SECOND = 60, 300_000  # CBC has so many seconds for a program, and more by the size of its file
SETTINGS = ("log 0", "presolve off", "primalTolerance 1e-9", "dualTolerance 1e-9", "printingOptions all")
_ADVICE = (
    "Install one with `pip install 'pulp[cbc]'`, `conda install coin-or-cbc`, `brew install cbc` or "
    "`apt install coinor-cbc`, or name it in QUANTAVG_CBC. To do without CBC, set "
    "`solver: {fits: simplex, weights: simplex, audit: 0}` in the configuration."
)


@cache
def _banner(path: str) -> bytes | None:
    """What the program prints on starting, or None if it does not run."""
    try:
        command = [path, "-quit"]
        return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=30, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None


def _boxed() -> str | None:
    """The CBC of the package cbcbox, on Apple silicon, where PuLP's own is for another processor."""
    if (sys.platform, platform.machine()) != ("darwin", "arm64") or not find_spec("cbcbox"):
        return None
    return str(import_module("cbcbox").cbc_bin_path())


def _is_trusted(program: str) -> bool:
    """Builds after the 2.10 series keep state between programs, and even alone call some wrong answers optimal."""
    return b"Version: 2.10" in (_banner(program) or b"")


@cache
def _find(named: str | None) -> str:
    beside_python = shutil.which("cbc", path=Path(sys.executable).parent)
    paths = [named] if named else [pulp.PULP_CBC_CMD.pulp_cbc_path, beside_python, shutil.which("cbc"), _boxed()]
    working = []
    for path in paths:
        if path and (program := shutil.which(path)) and _banner(program) is not None:
            if _is_trusted(program):
                return program
            working.append(program)
    if not working:
        raise SolverError(f"No working CBC solver was found{f' at {named}' if named else ''}. {_ADVICE}")
    return working[0]


def working_cbc() -> str:
    """The CBC in QUANTAVG_CBC, or else the first that runs of PuLP's own, PATH's and cbcbox's. A 2.10 is preferred."""
    return _find(os.environ.get("QUANTAVG_CBC"))


class CbcProcess(pulp.COIN_CMD):
    """PuLP's CBC solver, kept running between problems until `close`."""

    def __init__(self) -> None:
        super().__init__(msg=False, mip=False)
        self._process: subprocess.Popen[bytes] | None = None
        self._solved = 0
        self.spare: list[Any] = []  # variables, which each problem takes over from the last

    def _start(self) -> "subprocess.Popen[bytes]":
        program = Path(working_cbc()).absolute()
        self._folder = tempfile.TemporaryDirectory()
        self._pipe, self._file = Path(self._folder.name, "solution"), Path(self._folder.name, "program.mps")
        os.mkfifo(self._pipe)
        self._file.touch()
        self._process = subprocess.Popen(
            [program],
            cwd=self._folder.name,
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        return self._process

    def close(self) -> None:
        """Stop CBC and remove its files. The next problem starts it again."""
        if self._process:
            with self._process:
                self._process.kill()
            self._folder.cleanup()
        self._process, self._solved = None, 0

    def actualSolve(self, lp: DenseProblem, **_: Any) -> int:
        """Solve one problem. `LpProblem.solve` calls this."""
        process = self._process or self._start()
        with self._file.open("r+b") as file:  # emptying the file first would make the disk flush it
            size = file.truncate(file.write(lp.as_mps()))
        commands = [*(() if self._solved else SETTINGS), "import program.mps", "initialSolve", "solution solution"]
        try:
            lp.take_solution(_converse(process, commands, self._pipe, PATIENCE + size / BYTES_A_SECOND))
        except BaseException:  # a late answer must not pass for the next program's
            self.close()
            raise
        self._solved += 1
        if self._solved == BATCH or not _is_trusted(working_cbc()):
            self.close()
        return int(lp.status)


def _converse(process: "subprocess.Popen[bytes]", commands: list[str], pipe: Path, seconds: float) -> bytes:
    """Type the commands, and return what CBC then writes to the named pipe within so many seconds."""
    assert process.stdin is not None
    deadline = time.monotonic() + seconds
    parts: list[bytes] = []
    with (
        io.FileIO(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader,
        selectors.DefaultSelector() as watch,
    ):
        watch.register(reader, selectors.EVENT_READ)
        with suppress(BrokenPipeError):
            process.stdin.write("".join(f"{command}\n" for command in commands).encode())
        while time.monotonic() < deadline:
            running = process.poll() is None
            # macOS reports a named pipe only while it holds bytes, and never its end. Only reading shows that.
            watch.select(0.001 if parts else 0.05)
            while part := reader.read(1 << 16):  # None if the writer has written no more yet
                parts.append(part)
            if parts and part is not None:
                return b"".join(parts)
            if not running:
                raise SolverError(f"CBC stopped with status {process.returncode}. {_ADVICE}")
    raise SolverError(f"CBC gave no answer in {seconds:.0f} seconds, and was stopped. {_ADVICE}")
