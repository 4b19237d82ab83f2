"""Seconds to read 200,000 rows and parse every column: python benchmarks/reading.py [OTHER/.venv/bin/python]"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

# Release 50a026d has the reader at another path.
READ = """
import pathlib, sys, timeit
try:
    from quantavg.readers.dates.periods import unbroken_calendar
    from quantavg.readers.table import Table
except ImportError:
    from quantavg.tables.table import Table
    unbroken_calendar = Table.calendar

def read():
    table = Table.read(pathlib.Path(sys.argv[1]), wanted=["x0", "time"])
    numbers = [table.numbers(name) for name in list(table.columns)[1:] if table.kind(name)]
    return unbroken_calendar(table, "time"), numbers

print(f"{timeit.timeit(read, number=1):.2f} s", end="")
"""

if __name__ == "__main__":
    times = pd.date_range("2000-01-01", periods=200_000, freq="h", name="time")
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(len(times), 6)).round(4), times).add_prefix("x")
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(Path(folder, "hours.csv"))
        frame.iloc[:, :2].to_excel(Path(folder, "hours.xlsx"))
        for name in ("hours.csv", "hours.xlsx"):
            runs = ([python, "-c", READ, str(Path(folder, name))] for python in (sys.executable, *sys.argv[1:]))
            print(
                name,
                *(subprocess.run(run, check=True, capture_output=True, text=True).stdout for run in runs),
                sep=" | ",
            )
