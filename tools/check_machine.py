"""Say, before pip would fail, that quantavg cannot be installed with this Python. It runs on any Python 3."""

import platform
import shutil
import sys
import sysconfig
from pathlib import Path


def can_build() -> bool:
    """Whether pip can compile a C extension for this Python."""
    compiler = (sysconfig.get_config_var("CC") or "cc").split()[0]
    return bool(shutil.which(compiler)) and Path(sysconfig.get_path("include"), "Python.h").exists()


def obstacle(version: tuple, system: str, machine: str, compiler: bool) -> str:
    """Why not, or nothing."""
    if not (3, 11) <= version[:2] <= (3, 14):
        return (
            f"quantavg needs Python 3.11 to 3.14, and this is {version[0]}.{version[1]}. "
            "Name another, as in: make PYTHON=python3.13"
        )
    if system == "Windows":
        return "quantavg does not run on Windows itself. Use WSL."
    if (system, machine) == ("Darwin", "x86_64"):
        return (
            "quantavg needs Numba, which has no current wheels for Intel Macs. Use Linux, or a container. "
            "On Apple silicon, name a Python built for arm64 with make PYTHON=..."
        )
    if version[:2] == (3, 14) and not compiler:
        return (
            "On Python 3.14, Snakemake's dependency immutables has no wheel, so pip needs a C compiler and Python's "
            "headers to build it. Install them (apt install gcc python3-dev, dnf install gcc python3-devel, or "
            "xcode-select --install), or name another Python, as in: make PYTHON=python3.13"
        )
    return ""


if __name__ == "__main__":
    sys.exit(obstacle(tuple(sys.version_info), platform.system(), platform.machine(), can_build()) or 0)
