"""Numba settings for every compiled function of the package."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
_HELPERS = (
    "jit", "vectors", "buffers", "interrupts", "cholesky", "simplex/vertex", "simplex/pivoting", "simplex/band",
    "simplex/known", "simplex/deletion", "simplex/packing",
)  # fmt: skip


@cache
def _sources_digest(path: str) -> str:
    digest = hashlib.sha256(Path(path).read_bytes())
    for helper in _HELPERS:
        digest.update((Path(__file__).parent / f"{helper}.py").read_bytes())
    return digest.hexdigest()[:12]


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep it on disk where a folder is writable."""
    # Numba checks only the function's own file for changes. The name also covers the helpers it calls.
    function.__qualname__ += "_" + _sources_digest(inspect.getfile(function))
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:
        return numba.njit(nogil=True, **_OPTIONS)(function)


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that only compiled code calls."""
    return numba.njit(**_INTERNAL)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A helper that is merged into its caller."""
    return numba.njit(forceinline=True, **_INTERNAL)(function)
