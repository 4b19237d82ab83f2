"""Errors that the user can act on. Commands print them without a traceback."""

import re
import shlex
from collections.abc import Iterable
from difflib import get_close_matches


class QuantavgError(Exception):
    """The message names the cause and the fix."""


class InputError(QuantavgError, ValueError):
    """The data, an option or the configuration is wrong."""


class SolverError(QuantavgError, RuntimeError):
    """A solver is missing or did not reach an optimum."""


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
