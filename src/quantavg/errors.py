"""Errors that the user can act on. Commands print them without a traceback."""

import inspect
import re
import shlex
import warnings
from collections.abc import Iterable
from difflib import get_close_matches

WARNING = "Warning: "  # begins each note that puts an answer in doubt


class QuantavgError(Exception):
    """The message names the cause and the fix."""


class InputError(QuantavgError, ValueError):
    """The data, an option or the configuration is wrong."""


class QuantavgWarning(UserWarning):
    """Something puts an answer in doubt."""


class SolverError(QuantavgError, RuntimeError):
    """A solver is missing or did not reach an optimum."""


def warn_of(notes: Iterable[str]) -> None:
    """Raise each note that is a warning as a `QuantavgWarning`, at the line of the caller's own code."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("quantavg."):
        level, frame = level + 1, frame.f_back
    for note in notes:
        if note.startswith(WARNING):
            warnings.warn(note.removeprefix(WARNING), QuantavgWarning, stacklevel=level)


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence offering the nearest choice, or else listing the choices."""
    names = {str(choice).casefold(): str(choice) for choice in choices}
    near = get_close_matches(str(word).casefold(), names, n=1)
    if near:
        return f"Did you mean {names[near[0]]!r}?"
    listed = list(names.values())
    return f"Choose from: {', '.join(listed[:30])}{', ...' if len(listed) > 30 else ''}."


def plural(count: int, noun: str) -> str:
    """A count with its noun, such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def typed(flag: str, *values: object) -> str:
    """An option as a message offers it, once for each value, so that it works when it is pasted into a shell."""
    words = []
    for value in map(str, values):
        like_a_flag = value.startswith("-") and not re.fullmatch(r"-\d*\.?\d+", value)
        words.append(f"--{flag}{'=' if like_a_flag else ' '}{shlex.quote(value)}")
    return " ".join(words)
