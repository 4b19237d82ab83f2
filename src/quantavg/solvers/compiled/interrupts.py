"""Letting Ctrl-C into compiled code, which Python's signal handlers otherwise wait for."""

import threading
from typing import Any

from numba import types
from numba.core import cgutils

from quantavg.solvers.compiled.jit import inlined
from quantavg.solvers.compiled.vectors import intrinsic

PATIENCE = 1e8  # arithmetic operations between two polls: some hundredths of a second


class _Thread(threading.local):
    stop: threading.Event | None = None


_thread = _Thread()


def stop_when(event: threading.Event) -> None:
    """Make the fits of this thread end once `event` is set. Signals reach only the main thread."""
    _thread.stop = event


def poll() -> None:
    """Entering a Python function runs any pending signal handler."""
    if _thread.stop and _thread.stop.is_set():
        raise KeyboardInterrupt


@intrinsic
def _call_poll(_: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        lock = python.gil_ensure()
        module = python.import_module(context.insert_const_string(builder.module, __name__))
        result = python.call_method(module, "poll")
        python.decref(module)
        python.decref(result)
        python.gil_release(lock)
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), build


@inlined
def polled(work: float) -> float:
    """Use as `work = polled(work + operations)`. Polls once enough has been done, and then counts from zero."""
    if work < PATIENCE:
        return work
    _call_poll()
    return 0.0
