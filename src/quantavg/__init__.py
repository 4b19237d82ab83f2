"""Exact quantile model averaging, with scikit-learn's interface."""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Names load on first use: the command line and the workflow start without Numba and scikit-learn.
_MODULES = {
    "BaggedQuantileTrees": "methods.forest",
    "CompleteSubsetAveraging": "methods.complete_subset",
    "JackknifeAveraging": "methods.jackknife",
    "LassoQuantileRegression": "methods.lasso",
    "LeaveSubjectOutAveraging": "methods.leave_subject_out",
    "ModelSelection": "methods.selection",
    "PenalizedAveraging": "methods.penalized",
    "QRICAveraging": "methods.qric",
    "QuantileRegression": "methods.regression",
    "RidgeQuantileRegression": "methods.ridge",
    "SemiparametricAveraging": "methods.semiparametric",
    "SmoothedICAveraging": "methods.smoothed",
    "compare": "analysis.api",
    "predict": "analysis.api",
    "leave_one_out_predictions": "methods.regression",
}
__all__ = [
    "BaggedQuantileTrees",
    "CompleteSubsetAveraging",
    "JackknifeAveraging",
    "LassoQuantileRegression",
    "LeaveSubjectOutAveraging",
    "ModelSelection",
    "PenalizedAveraging",
    "QRICAveraging",
    "QuantileRegression",
    "RidgeQuantileRegression",
    "SemiparametricAveraging",
    "SmoothedICAveraging",
    "compare",
    "leave_one_out_predictions",
    "predict",
]


if TYPE_CHECKING:
    from quantavg.analysis.api import compare, predict
    from quantavg.methods.complete_subset import CompleteSubsetAveraging
    from quantavg.methods.forest import BaggedQuantileTrees
    from quantavg.methods.jackknife import JackknifeAveraging
    from quantavg.methods.lasso import LassoQuantileRegression
    from quantavg.methods.leave_subject_out import LeaveSubjectOutAveraging
    from quantavg.methods.penalized import PenalizedAveraging
    from quantavg.methods.qric import QRICAveraging
    from quantavg.methods.regression import QuantileRegression, leave_one_out_predictions
    from quantavg.methods.ridge import RidgeQuantileRegression
    from quantavg.methods.selection import ModelSelection
    from quantavg.methods.semiparametric import SemiparametricAveraging
    from quantavg.methods.smoothed import SmoothedICAveraging
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'quantavg' has no attribute {name!r}")
        return getattr(import_module(f"quantavg.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
