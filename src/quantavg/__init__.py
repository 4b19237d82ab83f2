"""Exact quantile model averaging, with scikit-learn's interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from quantavg import errors as errors
from quantavg.earlier import install as _keep_old_pickles_opening
from quantavg.evaluation.catalogue import DECLARED as _DECLARED

__version__ = "0.1.0"
_keep_old_pickles_opening()

# Names load on first use: the command line and the workflow start without Numba and scikit-learn.
_PATHS = [
    *(method.estimator for method in _DECLARED if not method.library),
    "quantavg.analysis.api.compare",
    "quantavg.analysis.api.fit",
    "quantavg.analysis.api.predict",
    "quantavg.methods.regression.quantile_process",
    "quantavg.methods.resampling.bootstrap",
    "quantavg.methods.calibration.Calibrated",
    "quantavg.methods.regression.leave_one_out_predictions",
]
_MODULES = {name: module for module, _, name in (path.rpartition(".") for path in _PATHS)}

if TYPE_CHECKING:  # the same names for type checkers, which a test holds to those above
    from quantavg.analysis.api import compare as compare
    from quantavg.analysis.api import fit as fit
    from quantavg.analysis.api import predict as predict
    from quantavg.methods.calibration import Calibrated as Calibrated
    from quantavg.methods.complete_subset import CompleteSubsetAveraging as CompleteSubsetAveraging
    from quantavg.methods.forest import BaggedQuantileTrees as BaggedQuantileTrees
    from quantavg.methods.jackknife import JackknifeAveraging as JackknifeAveraging
    from quantavg.methods.lasso import LassoQuantileRegression as LassoQuantileRegression
    from quantavg.methods.leave_subject_out import LeaveSubjectOutAveraging as LeaveSubjectOutAveraging
    from quantavg.methods.penalized import PenalizedAveraging as PenalizedAveraging
    from quantavg.methods.qric import QRICAveraging as QRICAveraging
    from quantavg.methods.regression import QuantileRegression as QuantileRegression
    from quantavg.methods.regression import leave_one_out_predictions as leave_one_out_predictions
    from quantavg.methods.regression import quantile_process as quantile_process
    from quantavg.methods.resampling import bootstrap as bootstrap
    from quantavg.methods.ridge import RidgeQuantileRegression as RidgeQuantileRegression
    from quantavg.methods.selection import ModelSelection as ModelSelection
    from quantavg.methods.semiparametric import SemiparametricAveraging as SemiparametricAveraging
    from quantavg.methods.smoothed import SmoothedICAveraging as SmoothedICAveraging
else:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'quantavg' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return [*sorted(_MODULES), "__version__"]
