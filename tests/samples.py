"""Made-up data in the layouts of the real sources and of users' files."""

import numpy as np
import pandas as pd


def goyal_welch(first="1939-01", last="1962-12"):
    months = pd.period_range(first, last, freq="M")
    draws = np.random.default_rng(0).normal(size=(1200, 12))[: len(months)]
    walks = np.exp(0.03 * draws.cumsum(axis=0))
    names = ["Index", "D12", "E12", "b/m", "tbl", "AAA", "BAA", "lty"]
    frame = pd.DataFrame(walks[:, :8] * [1500, 50, 100, 0.6, 0.03, 0.04, 0.09, 0.05], columns=names)
    frame[["ntis", "Rfree", "infl", "CRSP_SPvw"]] = draws[:, 8:] * [0.02, 0.001, 0.003, 0.04]
    frame.insert(0, "yyyymm", months.strftime("%Y%m"))
    return frame.round(8)


def workers(n=80):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"school": rng.integers(8, 19, n), "hours": rng.normal(2000, 300, n).round(1)})
    frame["region"] = rng.choice(["north", "south", "île"], n)
    frame["wage"] = (frame["school"] + 4 * (frame["region"] == "south") + rng.normal(size=n)).round(2)
    return frame


def returns(n=120):
    rng = np.random.default_rng(2)
    signal, noise = rng.normal(size=(2, 400))[:, : n + 1]
    dates = pd.period_range("1950-01", periods=n, freq="M").astype(str)
    return pd.DataFrame({"date": dates, "signal": signal[1:], "y": 2 * signal[:-1] + 0.3 * noise[1:]}).round(5)


def fred_reply(api, values=("1.5", ".", "2.5")):
    rows = [(f"2020-0{month}-01", value) for month, value in enumerate(values, 1)]
    if api:
        return "<observations>" + "".join(f'<observation date="{d}" value="{v}"/>' for d, v in rows) + "</observations>"
    return "observation_date,AAA\n" + "".join(f"{d},{v}\n" for d, v in rows)
