"""Readable names for the fields and values of `results.csv`."""

from itertools import product

FIELDS = {
    "quantile": "τ", "r2": "R²", "rho": "ρ", "phi": "φ", "rho_root_T": "ρ√T", "window": "Window", "errors": "Errors",
    "method": "Method", "metric": "Measure", "variable": "Variable", "variant": "Predictors", "term": "Weight",
    "dataset": "Data", "form": "Form", "horizon": "Horizon", "reading": "Reading", "interval": "τ",
}  # fmt: skip
METRICS = {
    "r2": "R²",
    "violation_rate": "Violation rate",
    "mean_k": "Mean of the chosen k",
    "median_k": "Median of the chosen k",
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
    "fpe_sd": "SD of the FPE",
    "loss_to_csa": "Loss to CSA",
    "relative_fpe": "Normalised FPE",
    "relative_fpe_hindsight": "Normalised by each draw's best model",
    "gain_percent": "QMA's gain, percent",
    "relative_median_fpe": "Normalised median FPE",
    "adf_statistic": "ADF statistic",
    "lags": "Lags",
    "predicted_shortfall": "Predicted shortfall",
    "realised_shortfall": "Mean outcome",
    "mean_squared_error_se": "S.e. of the mean",
    "median_squared_error_se": "S.e. of the median",
    "r2_seed_sd": "SD of R²",
    "violation_rate_seed_sd": "SD of the violation rate",
    "weight_seed_sd": "SD of the weight",
    "msfe": "MSFE",
    "weight_sd": "SD",
    "loss": "Check loss",
    "behind_best": "Loss above the best",
}
for _error, _sample, _sign in product(("mpe", "mee"), ("in", "out"), ("", "_reversed")):
    METRICS[f"{_error}_{_sample}{_sign}"] = f"{_error.upper()} {_sample}{_sign.replace('_', ', ')}"
    METRICS[f"{_error}_{_sample}_sd{_sign}"] = f"SD {_sample}{_sign.replace('_', ', ')}"
HIGHER_IS_BETTER = ("r2", "CF")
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
    if name in ("method", "term", "reading"):
        return value
    plain = value.replace("_", " ")
    return (METRICS if name == "metric" else VALUES).get(value, plain[:1].upper() + plain[1:])


def setting_name(name: str, value: str) -> str:
    """A value with its field, where it does not speak for itself."""
    return f"{field_name(name)} = {value}" if value[:1].isdigit() else value_name(name, value)


def in_a_sentence(metric: str) -> str:
    """A measure's name, without the capital that a heading gives it."""
    name = value_name("metric", metric)
    return name[0].lower() + name[1:] if name[1:2].islower() else name
