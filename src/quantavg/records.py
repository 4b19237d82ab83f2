"""Typed settings from the plain values of a JSON or YAML record. `dataclasses.asdict` goes the other way."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

Record = TypeVar("Record")


def from_record(kind: type[Record], values: Mapping[str, Any]) -> Record:
    """A dataclass from the values that name its fields. Lists become tuples and mappings nested dataclasses."""
    hints = get_type_hints(kind)
    return kind(**{name: _convert(hints[name], value) for name, value in values.items() if name in hints})


def _convert(hint: Any, value: Any) -> Any:
    for option in (hint, *get_args(hint)):
        if isinstance(value, Mapping) and isinstance(option, type) and is_dataclass(option):
            return from_record(option, value)
        if isinstance(value, list) and get_origin(option) is tuple:
            return tuple(_convert(get_args(option)[0], item) for item in value)
    return value
