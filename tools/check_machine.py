"""Say, before pip would fail, that quantavg cannot be installed with this Python. It runs on any Python 3."""

import platform
import sys


def obstacle(version: tuple, system: str, machine: str) -> str:
    """Why not, or nothing."""
    if not (3, 11) <= version[:2] <= (3, 13):
        return (
            f"quantavg needs Python 3.11, 3.12 or 3.13, and this is {version[0]}.{version[1]}. "
            "Name another, as in: make PYTHON=python3.13"
        )
    if system == "Windows":
        return "quantavg does not run on Windows itself. Use WSL."
    if (system, machine) == ("Darwin", "x86_64"):
        return (
            "quantavg needs Numba, which has no current wheels for Intel Macs. Use Linux, or a container. "
            "On Apple silicon, name a Python built for arm64 with make PYTHON=..."
        )
    return ""


if __name__ == "__main__":
    sys.exit(obstacle(tuple(sys.version_info), platform.system(), platform.machine()) or 0)
