"""A study's cells from its files in the forecasts folder, with pandas alone, as docs/outputs.md describes them."""

import pandas as pd

KEYS = ["design", "quantile", "method"]
METRICS = ("r2", "violation_rate", "loss", "mean_squared_error", "median_squared_error", "mean_k", "median_k")
ERRORS = {
    "mpe_out": "loss",
    "mpe_in": "in_sample_loss",
    "mpe_out_reversed": "reversed_loss",
    "mpe_in_reversed": "in_sample_reversed_loss",
}


def read(path):
    return pd.read_csv(path).fillna({"quantile": -1})


def beside_benchmark(frame, task):
    benchmark = frame[frame["method"] == "Benchmark"].set_index(["design", "quantile", task])["loss"]
    return frame.join(benchmark.rename("benchmark"), on=["design", "quantile", task])


def from_forecasts(path):
    frame = read(path)
    error = frame["actual"] - frame["prediction"]
    frame["violation"] = 1.0 * (error < 0)
    frame["loss"] = (error * (frame["quantile"] - frame["violation"])).where(frame["quantile"] > 0, error**2)
    by_period = frame.groupby([*KEYS, "time"], as_index=False)[["loss", "violation"]].mean()
    groups = beside_benchmark(by_period, "time").groupby(KEYS)
    return {
        "r2": 1 - groups["loss"].sum() / groups["benchmark"].sum(),
        "violation_rate": groups["violation"].mean(),
        "loss": groups["loss"].mean(),
        "mean_squared_error": groups["loss"].mean(),
        "median_squared_error": groups["loss"].median(),
    }


def from_losses(path, pooled):
    """The papers take the mean of each split's R², and a study of the user's own pools the splits."""
    frame = beside_benchmark(read(path), "split")
    groups = frame.assign(r2=1 - frame["loss"] / frame["benchmark"]).groupby(KEYS)
    r2 = 1 - groups["loss"].sum() / groups["benchmark"].sum() if pooled else groups["r2"].mean()
    errors = {metric: 100 * groups[column].mean() for metric, column in ERRORS.items() if column in frame}
    return {"r2": r2, "loss": groups["loss"].mean(), **errors}


def from_weights(path):
    frame = read(path).query("method == 'CSA'")
    size = frame["candidate"].astype(str).str.extract(r"subsets? of (\d+)")[0].astype(float)
    groups = frame.assign(size=size).groupby(KEYS)["size"]
    return {"mean_k": groups.mean(), "median_k": groups.median()}


def recomputed(folder, study):
    """The study's rows of results.csv in `folder` that the files can give, with their value from those as `again`."""
    results = read(folder / "results.csv").query("study == @study and exhibit != 'seeds'")
    results = results[results["metric"].isin([*METRICS, *ERRORS])]
    results.loc[results["exhibit"] == "table_5_log", "design"] += ";part=log"
    found = [from_weights(folder / f"forecasts/{study}_weights.csv")]
    if (path := folder / f"forecasts/{study}_forecasts.csv").exists():
        found.append(from_forecasts(path))
    if (path := folder / f"forecasts/{study}_losses.csv").exists():
        found.append(from_losses(path, pooled=(results["data"] == "user").all()))
    again = {
        (*key, metric): value for each in found for metric, values in each.items() for key, value in values.items()
    }
    keys = results[[*KEYS, "metric"]].itertuples(index=False, name=None)
    return results.assign(again=[again.get(key, float("nan")) for key in keys])
