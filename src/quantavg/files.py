"""Files that are written whole or not at all, and the project's own files."""

import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any

from quantavg.errors import InputError, QuantavgError

FORMAT = 1  # of provenance, derived tables, plans, shards and summaries


def project_root() -> Path:
    """The folder with the Snakefile, config and published tables: inside the wheel, or the checkout."""
    package = Path(__file__).resolve().parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def say(message: str) -> None:
    """Tell the user something. Standard output is kept for results."""
    if sys.stderr.isatty():
        message = f"\r\x1b[K{message}"  # over the progress bar, which draws itself again below
    print(f"{message}\n", end="", file=sys.stderr, flush=True)  # in one piece, since threads speak too


def sha256(content: bytes) -> str:
    """The SHA-256 of some bytes, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def write(path: Path, content: bytes | str) -> None:
    """Replace `path` in one step, so that a crash or a full disk leaves the earlier file."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("wb") as file:
                file.write(content.encode(errors="surrogateescape") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise QuantavgError(
            f"Could not write {path}: {error.strerror}. Check the free space and the permissions there, "
            "then run the same command again; finished work is kept."
        ) from None


def write_record(path: Path, record: dict[str, Any]) -> None:
    """Write a record as JSON, with its format number, and with arrays as lists."""
    text = json.dumps({"format": FORMAT, **record}, indent=1, ensure_ascii=False, default=lambda array: array.tolist())
    write(path, text + "\n")


def check_format(path: Path, version: int) -> None:
    """Refuse a file that a later quantavg wrote."""
    if version > FORMAT:
        raise InputError(
            f"{path} has format {version}, from a later quantavg; this one reads format {FORMAT}. "
            "Upgrade quantavg, or work in another folder."
        )


def read_record(path: Path) -> dict[str, Any]:
    """Read a JSON record that `write_record` wrote. One of a later format is refused."""
    try:
        record = json.loads(path.read_bytes())
        version = int(record.pop("format"))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise QuantavgError(f"{path} is missing or damaged. Delete it and run the same command again.") from None
    check_format(path, version)
    return record


def read_yaml(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML file."""
    import yaml

    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader)) or {}
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except (yaml.YAMLError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{where} is not valid YAML: {getattr(error, 'problem', error)}.") from None
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys and values, such as `scale: quick`.")
    return content


def files_hash(folder: Path, *patterns: str) -> str:
    """A hash of the exact bytes of the files that match the patterns."""
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return sha256(b"".join(path.read_bytes() for path in paths))[:16]
