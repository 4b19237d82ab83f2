"""Readable names for the fields and values of `results.csv`, and which way each measure is better."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import numpy as np

from quantavg.arrays import Floats
from quantavg.results.cells import Cell, CellKey

FIELDS = {
    "quantile": "τ", "r2": "R²", "rho": "ρ", "phi": "φ", "rho_root_T": "ρ√T", "window": "Window", "errors": "Errors",
    "method": "Method", "metric": "Measure", "variable": "Variable", "variant": "Predictors", "term": "Weight",
    "dataset": "Data", "form": "Form", "horizon": "Horizon", "interval": "τ",
}  # fmt: skip
METRICS = {
    "r2": "R²",
    "violation_rate": "Violation rate",
    "mean_k": "Mean k",
    "median_k": "Median k",
    "correlation": "Correlation with y",
    "std": "SD",
    "adf_p": "ADF p-value",
    "dm_p": "Diebold-Mariano",
    "mcs_p": "Confidence set",
    "kupiec_p": "Kupiec",
    "christoffersen_p": "Christoffersen",
    "groups_p": "Groups",
    "interval_coverage": "Coverage",
    "interval_width": "Width",
    "interval_score": "Score",
    "fpe": "Average FPE",
    "fpe_sd": "SD",
    "loss_to_csa": "Loss to CSA",
    "relative_fpe": "Normalised FPE",
    "gain_percent": "QMA's gain, percent",
    "relative_median_fpe": "Median FPE ratio",
    "adf_statistic": "ADF statistic",
    "lags": "Lags",
    "predicted_shortfall": "Predicted shortfall",
    "realised_shortfall": "Mean outcome",
    "mean_squared_error_se": "s.e.",
    "median_squared_error_se": "s.e.",
    "msfe": "MSFE",
    "weight_sd": "SD",
    "loss": "Check loss",
    "selection_share": "Share of bootstrap samples",
    "relative_loss": "Loss over the truth's",
    "theorem_ratio": "Loss ratio",
    "excess_ratio": "Excess ratio",
    "share_exact": "Share exact",
    "behind_best": "Loss above the best",
}
for _error, _sample in product(("mpe", "mee"), ("in", "out")):
    METRICS[f"{_error}_{_sample}"] = f"{_error.upper()} {'in' if _sample == 'in' else 'out of'} sample"
    METRICS[f"{_error}_{_sample}_sd"] = "SD"
HIGHER_IS_BETTER = ("r2", "CF", "winning_ratio")
ERRORS = ("fpe", "mpe_in", "mpe_out", "mee_in", "mee_out", "mean_squared_error", "median_squared_error", "loss")
RANKED = (*HIGHER_IS_BETTER, *ERRORS, "violation_rate")  # a table marks the best method by each of these
VALUES = {
    "look_ahead": "Look-ahead (no forecast)",
    "cpi": "CPI",
    "bodyfat": "Body fat",
    "smsa": "SMSA",
    "t3": "t(3)",
    "profocc": "Professional occupation",
    "educ": "Education",
    "servocc": "Service occupation",
    "clerocc": "Clerical occupation",
}


def field_name(name: str) -> str:
    return FIELDS.get(name, name)


def value_name(name: str, value: str) -> str:
    if name in ("method", "term"):
        return value
    plain = value.replace("_", " ")
    return (METRICS if name == "metric" else VALUES).get(value, plain[:1].upper() + plain[1:])


def setting_name(name: str, value: str) -> str:
    """A value with its field, where it does not speak for itself."""
    return f"{field_name(name)} = {value}" if value[:1].isdigit() else value_name(name, value)


def merit(cell: Cell, values: Floats) -> Floats:
    """Values of the cell's measure, turned so that more is better. A p-value is positive if it rejects at 5%."""
    if cell.metric == "violation_rate":
        assert cell.quantile is not None
        return -abs(values - cell.quantile)
    if cell.metric.endswith("_p"):
        return 0.05 - values
    return values if cell.metric in (*HIGHER_IS_BETTER, "selected", "dropped") else -values


def best_cells(cells: Iterable[Cell], *, published: bool = False) -> set[CellKey]:
    """The best method of each setting, by our values or by the paper's."""
    settings: dict[CellKey, dict[CellKey, float]] = defaultdict(dict)
    for cell in cells:
        value = cell.figure if published else cell.value
        if cell.metric in RANKED and math.isfinite(value):
            settings[cell.key._replace(method="")][cell.key] = round(float(merit(cell, np.array(value))), 9)
    return {
        key for merits in settings.values() if len(merits) > 1 for key in merits if merits[key] == max(merits.values())
    }


def by_mean_rank(cells: Iterable[Cell]) -> list[str]:
    """The methods, best first, by their mean rank over the settings."""
    settings: dict[CellKey, list[Cell]] = defaultdict(list)
    for cell in cells:
        settings[cell.key._replace(method="")].append(cell)
    ranks = defaultdict(list)
    for setting in settings.values():
        for rank, cell in enumerate(sorted(setting, key=lambda cell: -float(merit(cell, np.array(cell.value))))):
            ranks[cell.method].append(rank)
    return sorted(ranks, key=lambda method: np.mean(ranks[method]))
