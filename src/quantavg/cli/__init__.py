"""The `quantavg` command."""

import codecs
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from quantavg.analysis.settings import OPTIONS
from quantavg.cli.arguments import parse_arguments
from quantavg.errors import WARNING, QuantavgError, QuantavgWarning
from quantavg.files import say
from quantavg.records import from_record


def _dispatch(options: Namespace) -> int:
    """Run the chosen command. Each imports only what it needs."""
    given = {name: value for name, value in vars(options).items() if value is not None}
    if options.command == "run":
        from quantavg.cli.run import RunSettings, run

        return run(from_record(RunSettings, given))

    from quantavg.cli import analyse

    keywords: Any = {name: value for name, value in given.items() if name in OPTIONS and name != "target"}
    if options.command == "compare":
        return analyse.compare(options.file, options.target, keywords, output=options.output)
    return analyse.predict(options.file, options.target, keywords, new=options.new, output=options.output)


def _keep_all_letters() -> None:
    """A locale of plain ASCII, as in many containers, gets UTF-8. Any other shows what it lacks as an escape."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            if codecs.lookup(stream.encoding).name in ("ascii", "utf-8"):
                stream.reconfigure(encoding="utf-8", errors="surrogateescape")
            else:
                stream.reconfigure(errors="backslashreplace")


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"{WARNING}{message}")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    options = parse_arguments(list(sys.argv[1:] if arguments is None else arguments))
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # fits are small, and run side by side already
        os.environ.setdefault(name, "1")
    _keep_all_letters()
    # No Python that we start, on a cluster's nodes either, may take a user's statistics.py for the library's.
    was_safe = os.environ.get("PYTHONSAFEPATH", "")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", QuantavgWarning)
            warnings.showwarning = _show_warning
            return _dispatch(options)
    except QuantavgError as error:
        say(f"Error: {error}")
        return 2
    except KeyboardInterrupt:
        say("Interrupted.")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    finally:
        os.environ["PYTHONSAFEPATH"] = was_safe
