"""Numba settings for every compiled function of the package."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from quantavg.files import files_hash


class _LowerRolled(Lower):
    def pre_lower(self) -> None:
        super().pre_lower()
        self.function.attributes.add("optsize")


@register_pass(mutates_CFG=True, analysis_only=False)
class _RolledLowering(NativeLowering):
    _name = "quantavg_lowering"
    lowering_class = _LowerRolled


class _RolledCompiler(CompilerBase):
    """Keeps LLVM from unrolling loops. Most are so short that entering an unrolled one costs more than it saves."""

    def define_pipelines(self) -> list[Any]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_RolledLowering if issubclass(step, NativeLowering) else step, about) for step, about in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": _RolledCompiler}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, **_OPTIONS}
_SOURCES = files_hash(Path(__file__).parents[1], "**/*.py")


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a function that Python calls, and keep it on disk where a folder is writable."""
    # Numba checks only the function's own file for changes. The name also covers the helpers it calls.
    function.__qualname__ += "_" + _SOURCES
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
