"""Value-at-Risk from prices alone: the time of a 4,000-day backtest of JMA, and the averages beside GARCH."""

import subprocess
import sys
import tempfile
import time

from arch.data import nasdaq, sp500, wti

import quantavg

SERIES = {"S&P 500": sp500.load()["Adj Close"], "NASDAQ": nasdaq.load()["Adj Close"], "WTI": wti.load()["DCOILWTICO"]}

if __name__ == "__main__":
    prices = sp500.load()[["Adj Close"]].rename(columns={"Adj Close": "price"})
    with tempfile.TemporaryDirectory() as folder:
        prices.to_csv(f"{folder}/prices.csv")
        options = "--target price --time Date --transform price=log-growth --volatility --window 1000 --quantile 0.05"
        start = time.perf_counter()
        command = [sys.executable, "-m", "quantavg", "compare", "prices.csv", *options.split(), "--method", "JMA"]
        heading = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.splitlines()[0]
        print(f"{heading} The whole command took {time.perf_counter() - start:.1f} s.")
    for name, series in SERIES.items():
        result = quantavg.compare(
            series.dropna().to_frame("price"),
            target="price",
            time="Date",
            transform={"price": "log-growth"},
            volatility=True,
            window=1000,
            refit=5,
            quantiles=[0.01, 0.05],
            methods=["JMA", "CSA", "GARCH", "COMBINED"],
            quiet=True,
        )
        r2 = result.table.pivot(index="quantile", columns="method", values="r2").drop(columns="Benchmark")
        r2["against the best"] = r2["COMBINED"] / r2.drop(columns="COMBINED").max(axis=1) - 1
        print(name, r2.round(3), *result.conclusions, sep="\n", flush=True)
