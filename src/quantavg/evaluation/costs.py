"""Rough running times, for the progress bar and for refusing a job that would take hours.

The formulas are fitted to timings on one 2.5 GHz core. Unlike a timing, they give the same answer everywhere.
"""

from math import comb, log10

from quantavg.evaluation.designs import Method


def _regression(n: int, p: float) -> float:
    return 5e-10 * n * (p + 4) ** 2 * (1 + 1.5 * log10(max(n / 150, 1))) * (1 + p / 60)


def fit_seconds(method: Method, *, n: int, p: int, quantiles: int) -> float:
    """For one sample of n rows and p predictors."""
    nested = (p + 1) * _regression(n, 0.6 * p)
    match method.estimator.rpartition(".")[2]:
        case "BaggedQuantileTrees":  # one forest serves all quantiles
            return 1.2e-8 * method.options.get("n_estimators", 1000) * n * (p + 3) * log10(n + 10) / 2
        case "FilteredGarch":  # so does one fit
            return 0.015 + 5e-6 * n
        case "HistGradientBoostingRegressor":
            each = 0.2 + 3e-6 * n * (p + 10)
        case "CompleteSubsetAveraging":
            most = method.options.get("max_subsets", 100)
            each = 5 * sum(min(comb(p, k), most) * _regression(n, k) for k in range(1, p + 1))
        case "SemiparametricAveraging":
            each = p * (3e-4 + 2.5e-9 * n * n) + 60 * _regression(n, p)
        case "PenalizedAveraging":
            each = 3e-3 + 10 * nested
        case "RidgeQuantileRegression" | "RawRidge":
            each = 1e-3 + 200 * _regression(n, p)
        case "LassoQuantileRegression":
            each = 1e-3 + 1e-6 * n * (6 + p / 10)
        case "LeaveSubjectOutAveraging":
            each = 1e-3 + 5e-6 * n
        case "JackknifeAveraging" | "ModelSelection":
            each = 3e-4 + 5 * nested
        case _:
            each = 2e-4 + nested
    return quantiles * each
