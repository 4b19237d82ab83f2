"""Every method, under its paper's label. The package's names, the help and the defaults of `compare` follow."""

from dataclasses import replace
from functools import partial
from math import comb, log10
from typing import Any

from quantavg.evaluation.method import Method, Size

DECLARED: list[Method] = []


def _declare(name: str, path: str, **traits: Any) -> Method:
    DECLARED.append(Method(name=name, estimator=path if "sklearn" in path else f"quantavg.methods.{path}", **traits))
    return DECLARED[-1]


def with_options(method: Method, **options: Any) -> Method:
    return replace(method, options={**method.options, **options})


def _refits(s: Size) -> float:
    return 3e-4 + 5 * s.nested


def _subsets(s: Size) -> float:
    return 5 * sum(min(comb(s.p, k), s.options.get("max_subsets", 100)) * s.regression(k) for k in range(1, s.p + 1))


def _forest(s: Size) -> float:
    return 6e-9 * s.options.get("n_estimators", 1000) * s.n * (s.p + 3) * log10(s.n + 10) / s.quantiles


def _curves(s: Size) -> float:
    return s.p * (3e-4 + 2.5e-9 * s.n**2) + 60 * s.regression(s.p)


_unseeded = partial(_declare, seeded=False)
_SMOOTHED, _SELECTION = "smoothed.SmoothedICAveraging", "selection.ModelSelection"
_CURVES = "semiparametric.SemiparametricAveraging"
# fmt: off
QR = _unseeded("QR", "regression.QuantileRegression", default="always", takes_weights=True)
JMA = _unseeded("JMA", "jackknife.JackknifeAveraging", kind="program", default="always", cost=_refits,
                takes_weights=True)
QRIC = _unseeded("QRIC", "qric.QRICAveraging", kind="program", default="always")
SAIC = _unseeded("SAIC", _SMOOTHED, kind="average", options={"criterion": "aic"})
SBIC = _unseeded("SBIC", _SMOOTHED, kind="average", options={"criterion": "bic"}, default="always")
CV = _unseeded("CV", _SELECTION, options={"criterion": "cv"}, cost=_refits)
AIC = _unseeded("AIC", _SELECTION, options={"criterion": "aic"}, cost=_refits)
BIC = _unseeded("BIC", _SELECTION, options={"criterion": "bic"}, cost=_refits)
CSA = _declare("CSA", "complete_subset.CompleteSubsetAveraging", kind="average", default="always", slow=True,
               general={"cv": 10}, measures=("subset_size_",), cost=_subsets, takes_weights=True)
L1QR = _declare("L1QR", "lasso.LassoQuantileRegression", default="always",
                cost=lambda s: 1e-3 + 1e-6 * s.n * (6 + s.p / 10))
L2QR = _declare("L2QR", "ridge.RidgeQuantileRegression", default="always", general={"scale_target": True},
                cost=lambda s: 1e-3 + 200 * s.regression(s.p))
BAG = _declare("BAG", "forest.BaggedQuantileTrees", default="splits", slow=True, general={"n_estimators": 250},
               cost=_forest)
QMA = _declare("QMA", "penalized.PenalizedAveraging", kind="program", default="always", slow=True,
               cost=lambda s: 3e-3 + 10 * s.nested)
SMAQP = _declare("SMAQP", _CURVES, kind="program", options={"penalty": None}, slow=True, cost=_curves)
PSMAQP = _declare("PSMAQP", _CURVES, kind="program", default="splits", slow=True, cost=_curves)
LSOMA = _declare("LsoMA", "leave_subject_out.LeaveSubjectOutAveraging", kind="mean", slow=True,
                 cost=lambda s: 1e-3 + 5e-6 * s.n)
# What an analyst would otherwise use. No study of a paper runs them.
_declare("GARCH", "garch.FilteredGarch", kind="univariate", library="arch", slow=True,
         cost=lambda s: (0.015 + 5e-6 * s.n) / s.quantiles)
_declare("GBM", "sklearn.ensemble.HistGradientBoostingRegressor", library="scikit-learn", slow=True,
         options={"loss": "quantile", "max_depth": 3, "early_stopping": False},
         cost=lambda s: 0.2 + 3e-6 * s.n * (s.p + 10))
# fmt: on

# As `compare` and `predict` run them, and the package's own among those.
OFFERED = {method.name: with_options(method, **method.general) for method in DECLARED if method.kind != "mean"}
GENERAL = {name: method for name, method in OFFERED.items() if not method.library}
