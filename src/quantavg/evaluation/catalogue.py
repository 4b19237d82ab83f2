"""The methods under their papers' labels."""

from dataclasses import replace
from typing import Any

from quantavg.evaluation.designs import Method


def _method(name: str, path: str, slow: bool = False, **options: Any) -> Method:
    return Method(name=name, estimator=f"quantavg.methods.{path}", options=options, slow=slow)


def with_options(method: Method, **options: Any) -> Method:
    return replace(method, options={**method.options, **options})


QR = _method("QR", "regression.QuantileRegression")
JMA = _method("JMA", "jackknife.JackknifeAveraging")
SAIC = _method("SAIC", "smoothed.SmoothedICAveraging", criterion="aic")
SBIC = _method("SBIC", "smoothed.SmoothedICAveraging", criterion="bic")
QRIC = _method("QRIC", "qric.QRICAveraging")
CV = _method("CV", "selection.ModelSelection", criterion="cv")
AIC = _method("AIC", "selection.ModelSelection", criterion="aic")
BIC = _method("BIC", "selection.ModelSelection", criterion="bic")
CSA = _method("CSA", "complete_subset.CompleteSubsetAveraging", slow=True)
L1QR = _method("L1QR", "lasso.LassoQuantileRegression")
BAG = _method("BAG", "forest.BaggedQuantileTrees", slow=True)
L2QR = _method("L2QR", "ridge.RidgeQuantileRegression")
QMA = _method("QMA", "penalized.PenalizedAveraging", slow=True)
PSMAQP = _method("PSMAQP", "semiparametric.SemiparametricAveraging", slow=True)
SMAQP = replace(with_options(PSMAQP, penalty=None), name="SMAQP")
LSOMA = _method("LsoMA", "leave_subject_out.LeaveSubjectOutAveraging", slow=True)

# For any data: settings that suit all units and sizes, where the papers' own would not.
GENERAL = {
    method.name: method
    for method in (
        QR, JMA, QRIC, SAIC, SBIC, CV, AIC, BIC, with_options(CSA, cv=10), L1QR,
        with_options(L2QR, scale_target=True), with_options(BAG, n_estimators=250), QMA, SMAQP, PSMAQP,
    )
}  # fmt: skip
DEFAULT_METHODS = ("QR", "JMA", "QRIC", "SBIC", "CSA", "L1QR", "L2QR", "BAG", "QMA", "PSMAQP")
# What an analyst would otherwise use. No study of a paper runs them.
RIVALS = {
    "GARCH": replace(_method("GARCH", "garch.FilteredGarch", slow=True), library="arch", univariate=True),
    "GBM": Method(
        name="GBM",
        estimator="sklearn.ensemble.HistGradientBoostingRegressor",
        options={"loss": "quantile", "max_depth": 3, "early_stopping": False},
        slow=True,
        library="scikit-learn",
    ),
}
