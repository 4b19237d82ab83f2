"""The command line's options."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from quantavg import __version__
from quantavg.analysis.options import READING, SERIES, Option
from quantavg.analysis.settings import OPTIONS


def _at_least(least: int) -> Callable[[str], int]:
    def count(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"must be a whole number of at least {least}; got {text!r}")
        return int(text)

    return count


def _quantile(text: str) -> float:
    try:
        if 0 < float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"must lie strictly between 0 and 1, such as 0.05; got {text!r}")


def _name(text: str) -> str:
    """Decode an argument as UTF-8. Under an ASCII locale, Python leaves the bytes of other letters undecoded."""
    return text.encode(errors="surrogateescape").decode(errors="surrogateescape")


def _run(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--scale", help="quick (the default: real data in full), smoke (a check) or paper (everything in full)")
    add("--study", action="append", metavar="NAME", help="run only this study; may be repeated")
    add("--directory", type=Path, default=Path(), metavar="DIR", help="where data, results and reports go")
    add("--cores", type=_at_least(1), metavar="N", help="default: all")
    add("--config-file", type=Path, metavar="FILE", help="YAML with the settings to change")
    add("--refresh", action="store_true", help="get the data again, and say what changed")
    add("--slurm", action="store_true", help="submit the fitting jobs to Slurm")
    add("--check-against", type=Path, metavar="CSV", help="exit with status 3 if results drift from this results.csv")
    add("--tolerance", type=float, default=1e-6, help="of that check, relative to 1 + |value| (default: 1e-6)")


def _analysis_options(parser: ArgumentParser, options: Iterable[Option]) -> None:
    parser.add_argument("file", help="CSV, TSV, a workbook, Stata or Parquet; it may be compressed")
    sections = {"": parser, SERIES: parser.add_argument_group(SERIES), READING: parser.add_argument_group(READING)}
    for option in options:
        about: dict[str, Any] = {"action": "store_true", "help": option.help}
        if option.kind is not bool:
            about = {
                "action": "append" if option.many else "store",
                "help": option.help + ("; repeatable" if option.many else ""),
                "type": {int: _at_least(option.least), float: _quantile}.get(option.kind, _name),
                "choices": option.choices or None,
                "metavar": option.metavar,
                "required": option.name == "target",
            }
        sections[option.section].add_argument(f"--{option.flag}", dest=option.name, **about)


def _compare(parser: ArgumentParser) -> None:
    _analysis_options(parser, [option for option in OPTIONS.values() if not option.only_predict])
    add = parser.add_argument
    add("--output", type=Path, default=Path("quantavg-comparison"), metavar="DIR", help="default: %(default)s")


def _predict(parser: ArgumentParser) -> None:
    _analysis_options(parser, [option for option in OPTIONS.values() if not option.only_compare])
    add = parser.add_argument
    add("--new", metavar="FILE", help="rows to predict (default: rows with an empty target, or the next period)")
    add("--output", type=Path, metavar="CSV", help="default: standard output")


def parse_arguments(arguments: list[str]) -> Namespace:
    """Parse the command line. For `run`, what follows `--` goes to Snakemake."""
    parser = ArgumentParser("quantavg", description="Quantile model averaging, and a replication of five papers on it.")
    parser.add_argument("--version", action="version", version=f"quantavg {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, define, text in (
        ("run", _run, "Replicate the papers and build the report. Options after -- go to Snakemake."),
        ("compare", _compare, "Find which method best predicts the quantiles of a column in your file."),
        ("predict", _predict, "Fit one method to your file, and predict new rows or the next period."),
    ):
        define(commands.add_parser(name, help=text, description=text, allow_abbrev=False))
    cut = arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else len(arguments)
    return parser.parse_args(arguments[:cut], Namespace(snakemake=arguments[cut + 1 :]))
