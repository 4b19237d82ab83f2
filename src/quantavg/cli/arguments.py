"""The command line's options."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

from quantavg import __version__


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


def _own_file(parser: ArgumentParser, methods: str) -> None:
    add = parser.add_argument
    add("file", help="CSV, TSV, a workbook, Stata or Parquet; it may be compressed")
    add("--target", required=True, metavar="COLUMN", help="the column to predict")
    add("--quantile", dest="quantiles", action="append", type=_quantile, metavar="Q", help="repeatable (default: 0.5)")
    names = "QR, JMA, QRIC, SAIC, SBIC, CV, AIC, BIC, CSA, L1QR, L2QR, BAG, QMA, SMAQP, PSMAQP, GARCH or GBM"
    add("--method", dest="methods", action="append", metavar="NAME", help=f"{names} ({methods})")
    add("--predictor", dest="predictors", action="append", metavar="COLUMN", help="repeatable (default: all usable)")
    add("--ignore", action="append", metavar="COLUMN", help="leave this column out; repeatable")
    add("--group", metavar="COLUMN", help="rows of the same subject, firm or region; with --time, a panel")
    kinds = "log, diff, or in percent growth or log-growth"
    add("--transform", action="append", metavar="COLUMN=KIND", help=f"{kinds}; repeatable; for the target too")
    add("--shortfall", action="store_true", help="also predict the mean outcome beyond each quantile")
    add("--seed", type=_at_least(0), default=0, metavar="N", help="default: 0")
    add = parser.add_argument_group("time series").add_argument
    add("--time", metavar="COLUMN", help="the dates; predictors are then lagged, and the target's own past is one")
    add("--window", type=_at_least(2), metavar="N", help="train on the latest N periods")
    add("--expanding", action="store_true", help="train on all earlier periods; in compare, --window is the first size")
    add("--horizon", dest="horizons", action="append", type=_at_least(1), metavar="N", help="repeatable (default: 1)")
    add("--aggregate", choices=["sum", "mean"], help="the target over the next N periods, rather than in the Nth")
    add("--lags", type=_at_least(1), metavar="N", help="use each predictor's latest N values (default: 1)")
    add("--volatility", action="store_true", help="add measures of the target's recent spread")
    add("--allow-gaps", action="store_true", help="treat skipped periods as missing rows")
    add = parser.add_argument_group("if the file is ambiguous").add_argument
    add("--encoding", help="such as cp1252 or gb18030")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--date-order", choices=["day-first", "month-first"])
    add("--sheet", help="the workbook's sheet, or the file in an archive")
    add("--missing", action="append", metavar="VALUE", help="a code for missing; repeatable. `none`: look for no codes")


def _compare(parser: ArgumentParser) -> None:
    _own_file(parser, "repeatable; default: a broad selection")
    add = parser.add_argument_group("comparison").add_argument
    add("--splits", type=_at_least(2), metavar="N", help="random splits (default: 20)")
    add("--step", type=_at_least(1), metavar="N", help="with --time: forecast only one period in N")
    add("--output", type=Path, default=Path("quantavg-comparison"), metavar="DIR", help="default: %(default)s")


def _predict(parser: ArgumentParser) -> None:
    _own_file(parser, "default: JMA")
    add = parser.add_argument_group("prediction").add_argument
    add("--new", metavar="FILE", help="rows to predict (default: rows with an empty target, or the next period)")
    add("--output", type=Path, metavar="CSV", help="default: standard output")


def parse_arguments(arguments: list[str]) -> Namespace:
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
