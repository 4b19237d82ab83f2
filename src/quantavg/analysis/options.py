"""How an option of `compare` and `predict` is declared, and the checks and the schema that follow from that."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, get_args, get_origin, get_type_hints

from quantavg.errors import InputError, suggest

SERIES, READING = "time series", "if the file is ambiguous"  # sections of the help. The first needs a time column.


def _listed(value: Any) -> tuple[Any, ...]:
    several = isinstance(value, Iterable) and not isinstance(value, str) and not hasattr(value, "fit")
    return tuple(value) if several else (value,)


@dataclass(frozen=True)
class Option:
    """One option's help text, type and limits."""

    help: str
    metavar: str | None = None  # one with "=" may be given as a mapping
    section: str = ""
    flag: str = ""  # if it is not the name
    least: int = 1  # of a whole number
    choices: tuple[str, ...] = ()
    only_compare: bool = False
    only_predict: bool = False
    # From the field that holds it.
    name: str = ""
    kind: Any = str
    many: bool = False

    def converted(self, value: Any) -> Any:
        """Convert a value as people give it: one for a list, a mapping for pairs, a number for a name."""
        if self.metavar == "COLUMN" and not self.many and hasattr(value, "shape") and value.shape:
            raise InputError(
                f"The option {self.name} takes a column's name, and not its values. Put them in the table."
            )
        if not self.many:
            return str(value) if self.kind is str else value
        if not isinstance(value, Mapping):
            return tuple(map(str, _listed(value))) if self.kind is str else _listed(value)
        if self.kind is not str:
            return tuple(value.items())
        pairs = ((key, item) for key, items in value.items() for item in _listed(items))
        return tuple(str(key) if item is None and "[=" in str(self.metavar) else f"{key}={item}" for key, item in pairs)

    def check(self, value: Any) -> None:
        """Refuse a value that the option cannot take. The only options that are fractions are quantiles."""
        if self.kind is float and not (isinstance(value, Real) and 0 < float(value) < 1):
            raise InputError(f"A quantile must lie strictly between 0 and 1, such as 0.05; got {value!r}.")
        if self.kind is int and not (isinstance(value, Integral) and int(value) >= self.least):
            raise InputError(f"The option {self.flag} must be a whole number of at least {self.least}; got {value!r}.")
        if self.choices and value not in self.choices:
            raise InputError(f"The option {self.name} cannot be {value!r}. {suggest(value, self.choices)}")

    @property
    def documentation(self) -> str:
        """The option's entry in the docstring of `compare`."""
        kind = " or ".join(map(repr, self.choices)) or self.metavar or self.kind.__name__
        return f"{self.name} : {kind}{', or a list' if self.many else ''}\n    {self.help}"

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON schema of the option's key in the configuration."""
        kinds = {bool: "boolean", int: "integer", float: "number", str: "string", Any: "string"}
        rule: dict[str, Any] = {"type": ["string", "number"] if self.metavar == "VALUE" else kinds[self.kind]}
        if self.choices:
            rule = {"enum": list(self.choices)}
        if not self.many:
            return rule
        return {"type": ["array", "object"] if "=" in str(self.metavar) else "array", "items": rule}


def option(default: Any, *about: Any, **more: Any) -> Any:
    """A field of the settings, with the arguments of its `Option`."""
    return field(default=default, metadata={"option": Option(*about, **more)})


def declared(settings: type) -> dict[str, Option]:
    """The options of a dataclass, by name."""
    hints = get_type_hints(settings)
    options = {}
    for entry in filter(lambda entry: entry.metadata, fields(settings)):
        hint, about = hints[entry.name], entry.metadata["option"]
        flag = about.flag or entry.name.replace("_", "-")
        kind = (*get_args(hint), hint)[0]
        options[entry.name] = replace(about, name=entry.name, flag=flag, kind=kind, many=get_origin(hint) is tuple)
    return options
