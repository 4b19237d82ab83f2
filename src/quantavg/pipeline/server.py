"""A process that has loaded the libraries, and forks for each job of a local run.

Loading them takes about three seconds, longer than most jobs. A job's own process, launch.py, only hands over its
arguments and waits. Where there is no server (on a cluster, under --use-conda, on macOS), it does the work itself.
"""

import ast
import atexit
import gc
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from quantavg.pipeline.launch import ADDRESS

SETTINGS = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # Otherwise glibc hands each fit's few megabytes back to the system, and the next fit faults them in again.
    "MALLOC_MMAP_THRESHOLD_": str(8 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(32 << 20),
}


def start_server() -> None:
    """Serve the jobs that this process starts, until it ends."""
    if sys.platform != "linux":  # forking after loading system libraries is unsafe on macOS
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="quantavg-")  # readable by this user alone
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(512)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", "quantavg.pipeline.jobs", "--serve", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | SETTINGS,
        )
        atexit.register(server.kill)
        os.environ[ADDRESS] = f"{folder}/jobs"


def _work(connection: socket.socket, folder: str, job: Callable[[], int]) -> None:
    """Run a job in the forked process, which ends with the one that waits for it."""

    def end_with_client() -> None:
        with suppress(OSError):
            connection.recv(1)
        os.kill(os.getpid(), signal.SIGINT)

    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        threading.Thread(target=end_with_client, daemon=True).start()
        os.chdir(folder)
        connection.sendall(bytes([job()]))
    finally:
        os._exit(0)


def serve(descriptor: int, prepare: Callable[[str], None], run: Callable[..., int]) -> None:
    """Answer on the listening socket until standard input closes. `prepare` loads what a kind of job needs."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    listener = socket.socket(fileno=descriptor)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection, connection.makefile("rb") as lines:
            request = lines.readline()
            if not request.endswith(b"\n"):
                continue
            folder, log, job, *arguments = ast.literal_eval(request.decode())
            with suppress(Exception):  # the job meets the same error, and reports it
                prepare(job)
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _work(connection, folder, partial(run, log, job, *arguments))
