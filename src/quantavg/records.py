"""Typed settings from the plain values of a JSON or YAML record. `dataclasses.asdict` goes the other way."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from types import UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Record = TypeVar("Record")


def from_record(kind: type[Record], values: Mapping[str, Any]) -> Record:
    """A dataclass from the values that name its fields. Lists and mappings become what the fields say."""
    hints = get_type_hints(kind)
    return kind(**{name: _convert(hints[name], value) for name, value in values.items() if name in hints})


def _convert(hint: Any, value: Any) -> Any:
    kind = get_origin(hint)
    parts = get_args(hint)
    if kind is UnionType and value is not None:
        return _convert(parts[0], value)
    if isinstance(value, Mapping) and isinstance(hint, type) and is_dataclass(hint):
        return from_record(hint, value)
    if isinstance(value, Mapping) and parts:
        return {key: _convert(parts[-1], item) for key, item in value.items()}
    if isinstance(value, list) and kind in (tuple, list):
        return kind(_convert(parts[0], item) for item in value)
    return value
