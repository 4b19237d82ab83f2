"""Value-at-Risk from S&P 500 prices alone: the time of a 4,000-day backtest of JMA, and the averages beside GARCH."""

import subprocess
import sys
import tempfile
import time

from arch.data import sp500

import quantavg

if __name__ == "__main__":
    prices = sp500.load()[["Adj Close"]].rename(columns={"Adj Close": "price"})
    with tempfile.TemporaryDirectory() as folder:
        prices.to_csv(f"{folder}/prices.csv")
        options = "--target price --time Date --transform price=log-growth --volatility --window 1000 --quantile 0.05"
        start = time.perf_counter()
        command = [sys.executable, "-m", "quantavg", "compare", "prices.csv", *options.split(), "--method", "JMA"]
        heading = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.splitlines()[0]
        print(f"{heading} The whole command took {time.perf_counter() - start:.1f} s.")
    result = quantavg.compare(
        prices,
        target="price",
        time="Date",
        transform={"price": "log-growth"},
        volatility=True,
        window=1000,
        quantiles=[0.01, 0.05],
        methods=["JMA", "CSA", "QRIC", "GARCH"],
        quiet=True,
    )
    print(result.table.pivot(index="method", columns="quantile", values="r2").round(3))
