"""What the report says of a data set."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class SourceRecord:
    """Whose a raw source is, and which copy was used."""

    source: str
    title: str
    citation: str
    rights: str
    route: str
    origin: str
    retrieved: str
    sha256: str
    access: str = ""  # how to get it
    obtained: str = ""  # the copy's origin, in words
    vintage: str = ""  # the months that it covers, or its package's version
    ends: str = ""  # the last month of a source that has yearly editions
    newer: str = ""  # where to look for the next


@dataclass(frozen=True, kw_only=True)
class About:
    status: str  # original, rebuilt, stand-in, user, or unavailable for an empty table
    notes: tuple[str, ...] = ()
    provenance: tuple[SourceRecord, ...] = ()
    wanted: tuple[SourceRecord, ...] = ()  # the sources in whose place a stand-in is used
    variables: Mapping[str, str] = field(default_factory=dict)
