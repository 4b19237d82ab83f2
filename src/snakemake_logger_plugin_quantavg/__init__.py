"""Snakemake finds a logger by this package's name: `snakemake --logger quantavg`."""

from quantavg.cli.logger import LogHandler

__all__ = ["LogHandler"]
