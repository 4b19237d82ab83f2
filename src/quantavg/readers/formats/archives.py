"""Compressed files. Nothing is unpacked beyond the size limit."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

from quantavg.errors import InputError, suggest, typed
from quantavg.readers.options import LARGEST_FILE, FileContext, some

COMPRESSED: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)},
}
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
MARKUP = 5  # a workbook's XML takes about this many times the room of the same table as text
LAYERS = 3


def _too_large(file: FileContext, limit: int) -> InputError:
    return InputError(f"{file.name} is over the limit of {limit >> 20} MB once unpacked. Keep fewer rows or columns.")


def _read(stream: Any, file: FileContext) -> bytes:
    with stream:
        content = stream.read(LARGEST_FILE + 1)
    if len(content) > LARGEST_FILE:
        raise _too_large(file, LARGEST_FILE)
    return content


def _member(archive: zipfile.ZipFile, file: FileContext) -> zipfile.ZipInfo:
    """The file that is asked for, or else the one that names most of the wanted columns, or else the largest."""
    files = [member for member in archive.infolist() if not member.is_dir()]
    members = {member.filename: member for member in files if not PurePosixPath(member.filename).name.startswith(".")}
    if not members:
        raise InputError(f"{file.name} is an empty archive. Pack the table again.")
    if len(members) == 1:
        return next(iter(members.values()))
    if name := file.dialect.sheet:
        if name not in members:
            raise InputError(f"{file.name} holds no file {name!r}. {suggest(name, members)}")
        return members[name]

    def merit(member: zipfile.ZipInfo) -> tuple[bool, int, int]:
        with archive.open(member) as stream:
            start = stream.read(20_000).decode(errors="replace").casefold()
        about = PurePosixPath(member.filename).name.casefold().startswith(("readme", "metadata", "licen"))
        return not about, sum(word.casefold() in start for word in file.wanted), member.file_size

    chosen = max(sorted(members.values(), key=lambda member: -member.file_size)[:50], key=merit)
    file.notes.append(f"{file.name} holds {len(members)} files; {chosen.filename!r} was read. --sheet names another.")
    others = [typed("sheet", name) for name in members if name != chosen.filename]
    file.hints.append(f"Of its {len(members)} files, {chosen.filename!r} was read. For another, add {some(others)}")
    return chosen


def unpack(content: bytes, file: FileContext) -> bytes:
    """What is inside any zip, gzip, bzip2 or xz layers. A workbook, itself a zip, is left whole."""
    for _ in range(LAYERS + 1):
        opener = next((opener for mark, opener in COMPRESSED.items() if content.startswith(mark)), None)
        if opener:
            content = _read(opener(io.BytesIO(content)), file)
        elif content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if WORKBOOK_PARTS.intersection(archive.namelist()):
                    if sum(member.file_size for member in archive.infolist()) > MARKUP * LARGEST_FILE:
                        raise _too_large(file, MARKUP * LARGEST_FILE)
                    return content
                content = _read(archive.open(_member(archive, file)), file)
        else:
            return content
    raise InputError(f"{file.name} is packed more than {LAYERS} times over. Unpack it first.")
