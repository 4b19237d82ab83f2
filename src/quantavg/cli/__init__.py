"""The `quantavg` command."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

from quantavg.cli.arguments import parse
from quantavg.errors import QuantavgError
from quantavg.files import say


def main(arguments: Sequence[str] | None = None) -> int:
    options = parse(list(sys.argv[1:] if arguments is None else arguments))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # fits are small, and run side by side already
        os.environ.setdefault(name, "1")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    try:
        return import_module(f"quantavg.cli.{options.command}").main(options)
    except QuantavgError as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
