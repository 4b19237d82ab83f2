"""The hash of the user's estimator: its file, the files that it imports, and the versions of installed packages."""

import sys
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

from quantavg.errors import InputError
from quantavg.evaluation.extra_estimator import source_file, split_path
from quantavg.files import sha256
from quantavg.pipeline.fingerprint import code_hash
from quantavg.pipeline.imports import read_source


def _location(top: str, beside: Path | None) -> Path | None:
    """The file or folder of a top-level module, found as the estimator will find it, and without running it."""
    spec = None if top in sys.modules and top.startswith("__") else find_spec(top)
    spec = spec or (PathFinder.find_spec(top, [str(beside)]) if beside else None)
    places = [*(spec.submodule_search_locations or ()), spec.origin] if spec else []
    return Path(places[0]) if places and places[0] else None


@cache
def _records(folder: Path) -> list[bytes]:
    return [path.read_bytes() for path in sorted(folder.glob("*.dist-info/RECORD"))]


def _installed_hash(location: Path) -> str | None:
    """A hash of the checksums that pip or conda recorded for a package's files, if they installed it."""
    start = location.name.encode() + (b"/" if location.is_dir() else b",")
    records = (record for record in _records(location.parent) if start in record)
    lines = [
        line for record in records for line in record.splitlines() if line.startswith(start) and b".pyc" not in line
    ]
    return sha256(b"".join(lines)) if lines else None


def _files(location: Path, name: str) -> Iterator[tuple[Path, str]]:
    """The files that importing a dotted name may run, each with its package."""
    if location.is_file():
        yield location, ""
        return
    for file in sorted(location.rglob("*.py")):
        package = ".".join(file.parent.relative_to(location.parent).parts)
        module = package if file.stem == "__init__" else f"{package}.{file.stem}"
        if f"{name}.".startswith(f"{module}.") or (name.endswith((".", "*")) and module.startswith(name.rstrip("*"))):
            yield file, package


@cache
def estimator_hash(path: str) -> str:
    """Changes whenever the code behind an extra method's estimator does. Data files that it reads are not covered."""
    file = source_file(path)
    beside = file.parent if file else None
    hashes: dict[Path, str] = {}
    names, ours = set() if file else {".".join(split_path(path))}, set()

    def read(source: Path, package: str) -> None:
        if source not in hashes and source.suffix != ".py":
            hashes[source] = sha256(source.read_bytes())
        elif source not in hashes:
            try:
                found = read_source(source, package)
            except (SyntaxError, ValueError) as error:
                line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
                problem = f"{source.name}{line} is not valid Python: {getattr(error, 'msg', error)}"
                raise InputError(f"{problem}. Mend it, and run again.") from None
            hashes[source] = found.hash
            names.update(found.names)

    if file:
        read(file, "")
    while names:
        name = names.pop()
        top = name.partition(".")[0]
        if top == "quantavg":
            ours.add(name)
        elif top.isidentifier() and top not in sys.stdlib_module_names and (location := _location(top, beside)):
            if installed := hashes.get(location) or _installed_hash(location):
                hashes[location] = installed
            else:
                for source, package in _files(location, name):
                    read(source, package)
    own = code_hash(*sorted(ours), "quantavg.methods.") if ours else ""
    return sha256(repr([sorted(hashes.values()), own]).encode())[:16]


def check_estimator(path: str) -> None:
    """Refuse a path that leads nowhere, or to a file that is not Python, without running anything."""
    source, name = split_path(path)
    if not source or not name.isidentifier() or (":" not in path and name == "py"):
        raise InputError(f"{path!r} names no class. Write my_methods.py:MyClass, or package.module.MyClass.")
    if (file := source_file(path)) and not file.is_file():
        raise InputError(f"there is no file {file}. Check the path, which starts from the working folder.")
    top = source.partition(".")[0]
    if not file and not (top.isidentifier() and _location(top, None)):
        raise InputError(f"no package {top!r} is installed. Install it or, for a file, write {top}.py:{name}.")
    estimator_hash(path)
