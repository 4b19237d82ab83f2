"""Start a job: `python -P launch.py LOG JOB ARGUMENT...`.

Hundreds of jobs start in a run, so this script loads nothing of quantavg until it knows that no server takes the job.
"""

import os
import socket
import sys

ADDRESS = "QUANTAVG_JOB_SERVER"


def delegate(arguments: list[str]) -> int | None:
    """Have the server run a job, and return its exit status. None if there is no server."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
        except (KeyError, OSError):
            return None
        try:
            connection.sendall(f"{[os.getcwd(), *arguments]!a}\n".encode())  # noqa: PTH109
            status = connection.recv(1)
        except (KeyboardInterrupt, OSError):
            return 1
    return status[0] if status else 1


def run_here() -> None:
    """Run the job in this process, with the package that holds this script.

    Under --use-conda, Python has the dependencies but not quantavg. Putting the package's folder on the path would
    bring its neighbours too.
    """
    import runpy
    from importlib.util import module_from_spec, spec_from_file_location
    from pathlib import Path

    specification = spec_from_file_location("quantavg", Path(__file__).resolve().parents[1] / "__init__.py")
    assert specification is not None and specification.loader is not None
    sys.modules["quantavg"] = module_from_spec(specification)
    specification.loader.exec_module(sys.modules["quantavg"])
    runpy.run_module("quantavg.pipeline.jobs", run_name="__main__")


if __name__ == "__main__":
    if (status := delegate(sys.argv[1:])) is not None:
        os._exit(status)
    run_here()
