"""Exact quantile model averaging, with scikit-learn's interface."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Estimators load on first use: the command line and the workflow start without Numba and scikit-learn.
_MODULES = {
    "BaggedQuantileTrees": "forest",
    "CompleteSubsetAveraging": "complete_subset",
    "JackknifeAveraging": "jackknife",
    "LassoQuantileRegression": "lasso",
    "LeaveSubjectOutAveraging": "leave_subject_out",
    "ModelSelection": "selection",
    "PenalizedAveraging": "penalized",
    "QRICAveraging": "qric",
    "QuantileRegression": "regression",
    "RidgeQuantileRegression": "ridge",
    "SemiparametricAveraging": "semiparametric",
    "SmoothedICAveraging": "smoothed",
    "leave_one_out_predictions": "regression",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'quantavg' has no attribute {name!r}")
    return getattr(import_module(f"quantavg.methods.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
