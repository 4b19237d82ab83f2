"""Errors that the user can act on. Commands print them without a traceback."""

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
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
