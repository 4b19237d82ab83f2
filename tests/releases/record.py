"""Record what a release stores and prints, from made-up data. Run it with that release's Python:

    RELEASE/.venv/bin/python tests/releases/record.py tests/releases/COMMIT

`test_releases.py` holds every later version to the record.
"""

import contextlib
import inspect
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import numpy as np
import pandas as pd

import quantavg
from quantavg.files import project_root

ESTIMATORS = [
    ("QuantileRegression", {"quantile": 0.3, "fit_intercept": False}),
    ("JackknifeAveraging", {"quantile": 0.1, "candidates": [["a"], ["a", "c"]], "weight_solver": "cbc"}),
    ("QRICAveraging", {}),
    ("SmoothedICAveraging", {"criterion": "bic"}),
    ("ModelSelection", {"criterion": "cv"}),
    ("CompleteSubsetAveraging", {"cv": 4, "random_state": 0}),
    ("LassoQuantileRegression", {"random_state": 0}),
    ("RidgeQuantileRegression", {"random_state": 0}),
    ("BaggedQuantileTrees", {"n_estimators": 5, "random_state": 0}),
    ("PenalizedAveraging", {"random_state": 0}),
    ("PenalizedAveraging", {"screening": "ordering", "random_state": 0}),
    ("PenalizedAveraging", {"screening": "path", "penalty": "scad", "random_state": 0}),
    ("PenalizedAveraging", {"screening": "path", "path_penalty": "scad", "tuning": "criterion", "random_state": 0}),
    ("SemiparametricAveraging", {"quantile": 0.7}),
    ("SemiparametricAveraging", {"loss": "squared", "random_state": 0}),
    ("LeaveSubjectOutAveraging", {"smooth": ["b"], "n_knots": 3}),
    ("LeaveSubjectOutAveraging", {"time_series": True, "criterion": "jackknife"}),
    ("LeaveSubjectOutAveraging", {"smooth": ["a"], "criterion": "jackknife_weighted"}),
]
COMMANDS = [
    "predict own.csv --target y --time date --quantile 0.1 --quantile 0.9 --window 40 --horizon 2 --allow-gaps",
    "predict own.csv --target y --method CSA --predictor a --predictor b --new own.csv --seed 3 --decimal .",
    "compare own.csv --target y --method JMA --method qr --splits 3 --ignore c --group firm --encoding utf-8",
    "compare own.csv --target y --time date --date-order day-first --window 30 --expanding --step 2 --method QRIC",
    "predict own.csv --target y --time date --transform a=diff --lags 2 --volatility --horizon 1 --horizon 3 "
    "--aggregate sum --ignore firm --missing none --method L1QR",
    "predict panel.csv --target y --time year --group firm --quantile 0.25 --method SBIC",
    "predict sectors.csv --target y --new new_sectors.csv --calibrate --method QR --method JMA --method COMBINED",
]
# Of `quantavg.compare`: splits, a series and a panel.
COMPARISONS = [
    {"frame": "own.csv", "methods": ["JMA", "CSA"], "quantiles": [0.2, 0.8], "splits": 3, "predictors": ["a", "b"]},
    {"frame": "own.csv", "methods": ["QR", "SAIC"], "time": "date", "window": 40, "horizons": [1, 2], "ignore": "firm"},
    {"frame": "panel.csv", "methods": "JMA", "time": "year", "group": "firm", "window": 3, "transform": {"c": "diff"}},
]
# Of `quantavg.fit`: rows with a category, calibrated and combined ones, series, and a panel.
MODELS = [
    {"frame": "sectors.csv", "methods": "QR", "quantiles": [0.25, 0.75]},
    {"frame": "sectors.csv", "methods": ["JMA", "CSA", "COMBINED"], "calibrate": True, "transform": {"size": "log"}},
    {"frame": "own.csv", "time": "date", "ignore": "firm", "lags": 2, "volatility": True, "horizons": [1, 3]},
    {"frame": "own.csv", "time": "date", "predictors": ["a", "b"], "delay": {"b": 1},
     "methods": ["BAG", "PSMAQP", "COMBINED"], "window": 40, "quantiles": 0.2, "shortfall": True},
    {"frame": "panel.csv", "methods": "SBIC", "time": "year", "group": "firm", "transform": {"c": "diff"}},
]  # fmt: skip
METHODS = (
    "fit", "predict", "score", "predict_candidates", "predict_quantiles", "revised", "marginal_curve", "plot_marginals",
)  # fmt: skip
FRAMES = ("table", "predictions", "coefficients")
CONFIG = """\
format: 1
scale: mine
studies: [mine, firms, splits, recent_cpi]
seed: 4
solver: {fits: simplex, weights: cbc, simulation_weights: simplex, audit: 1}
data:
  stand_in: false
  cpi_units: percent
  urls: {fred_csv: "http://127.0.0.1:9/{series}", goyal_welch: "http://127.0.0.1:9/sheet"}
designs:
  recent_cpi: {first_month: 2000-01, first_forecast: 2004-01, last_month: null, windows: [50]}
scales:
  mine:
    recent_cpi: {step: 2, shard: 0, pool_methods: true}
own_studies:
  mine: {file: own.csv, target: y, time: date, window: 40, horizon: 2, methods: [JMA], quantiles: [0.25], shard: 50}
  firms: {file: panel.csv, target: y, time: year, group: firm, window: 3, methods: [QR], transform: {c: diff}}
  splits: {file: own.csv, target: y, group: firm, splits: 3, methods: [SBIC], predictors: [a, b]}
"""


def made_up():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.normal(size=(70, 3)), columns=list("abc"))
    frame["y"] = frame["a"] + frame["b"] ** 2 + rng.normal(size=70)
    return frame.round(4).assign(date=pd.period_range("2000-01", periods=70, freq="M"), firm=np.arange(70) % 10)


def command(line, folder, **environment):
    arguments = [sys.executable, "-m", "quantavg", *line.split()]
    environment = os.environ | {"QUANTAVG_OFFLINE": "1"} | environment
    return subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True, check=True).stdout


def signatures():
    found = {name: getattr(quantavg, name) for name in quantavg.__all__}
    for name, kind in list(found.items()):
        for method in METHODS:
            if hasattr(kind, method):
                found[f"{name}.{method}"] = getattr(kind, method)
    return {
        name: [[p.name, p.kind.name, repr(p.default)] for p in inspect.signature(function).parameters.values()]
        for name, function in found.items()
    }


def comparisons(work):
    with contextlib.chdir(work):
        results = [quantavg.compare(target="y", quiet=True, **options) for options in COMPARISONS]
    return [
        {"options": options} | {name: getattr(result, name).to_csv(index=False) for name in FRAMES}
        for options, result in zip(COMPARISONS, results, strict=True)
    ]


def pickled_results(work):
    """Each model with new rows and its answer for them, and each comparison with its printed form."""
    models = []
    with contextlib.chdir(work):
        for options in MODELS:
            model = quantavg.fit(target="y", quiet=True, **options)
            new = None if "time" in options else "new_sectors.csv"
            models.append((options, pickle.dumps(model), new, model.predict(new).to_csv(index=False)))
        results = [quantavg.compare(target="y", quiet=True, **options) for options in COMPARISONS]
    return {"models": models, "comparisons": [(pickle.dumps(result), repr(result)) for result in results]}


def record(folder):
    frame, work = made_up(), folder / "work"
    for name in ("config", "mirror/fred"):
        (work / name).mkdir(parents=True)
    frame.to_csv(work / "own.csv", index=False)
    frame.drop(columns="date").assign(year=2001 + frame.index // 10).to_csv(work / "panel.csv", index=False)
    sectors = frame[["a", "b", "y"]].assign(size=np.exp(frame["c"]).round(3), sector=np.resize(list("NSW"), 70))
    sectors[:60].to_csv(work / "sectors.csv", index=False)
    sectors[60:].drop(columns="y").to_csv(work / "new_sectors.csv", index=False)
    frame[["date", "y"]].to_csv(work / "mirror/fred/CPALTT01CNM659N.csv", index=False)
    (work / "config/config.yaml").write_text(CONFIG)
    shutil.copy(project_root() / "config/config.yaml", folder / "defaults.yaml")
    command("run", work, QUANTAVG_MIRROR="mirror")
    X = frame[list("abc")]
    fitted = [getattr(quantavg, name)(**options).fit(X, frame["y"]) for name, options in ESTIMATORS]
    (folder / "estimators.pickle").write_bytes(pickle.dumps([(model, model.predict(X)) for model in fitted]))
    (folder / "results.pickle").write_bytes(pickle.dumps(pickled_results(work)))
    flags = {
        name: re.findall(r"^  (--[\w-]+)", command(f"{name} -h", work), re.M) for name in ("run", "compare", "predict")
    }
    outputs = {line: command(line, work) for line in COMMANDS}
    interface = {"signatures": signatures(), "flags": flags, "outputs": outputs, "comparisons": comparisons(work)}
    interface["keywords"] = list(get_type_hints(quantavg.compare)["options"].__args__[0].__annotations__)
    (folder / "interface.json").write_text(json.dumps(interface))
    (work / "reports/mine/results.csv").rename(folder / "results.csv")
    for name in (".snakemake", "logs", "mirror", "reports", "results/compiled", "quantavg-comparison"):
        shutil.rmtree(work / name)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
