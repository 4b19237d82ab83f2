"""Loading and compiling ahead of the jobs."""

from functools import cache
from importlib import import_module

_PLANNING = ("quantavg.pipeline.shards", "pulp")
MODULES = {
    "fetch": ("quantavg.pipeline.fetching",),
    "derive": ("quantavg.pipeline.fetching",),
    "compile_kernels": ("quantavg.methods.jackknife",),  # and so Numba and scikit-learn
    "plan": _PLANNING,
    "estimate": (*_PLANNING, "quantavg.solvers.cbc.audit", "scipy.optimize", "scipy.special"),
    "summarise": (*_PLANNING, "arch.bootstrap"),
    "forecasts": _PLANNING,
    "figures": ("quantavg.report.figures", "matplotlib.backends.backend_pdf", "matplotlib.backends.backend_svg"),
}
KERNEL_GROUPS = ("simplex", "others")  # compiled side by side


def load_kernels(group: str) -> None:
    """Compile a group of kernels, or load them from Numba's cache, by fitting a small example."""
    import numpy as np

    import quantavg
    from quantavg.solvers.cbc.numerals import WIDTH, write_numerals

    X = np.random.default_rng(0).normal(size=(30, 3))
    if group == "simplex":
        estimators = [quantavg.JackknifeAveraging(), quantavg.PenalizedAveraging(), quantavg.SemiparametricAveraging()]
    else:
        estimators = [
            quantavg.BaggedQuantileTrees(n_estimators=1),
            quantavg.RidgeQuantileRegression(cv=2),
            quantavg.LeaveSubjectOutAveraging(),
            quantavg.SemiparametricAveraging(loss="squared"),
        ]
        write_numerals(X[0], np.zeros((3, WIDTH + 1), np.uint8))
    for estimator in estimators:
        estimator.fit(X, X.sum(axis=1) ** 2).predict(X)


@cache
def preload(job: str) -> None:
    """Load what every job of this kind would load."""
    for module in MODULES.get(job, ()):
        import_module(module)
    if job in ("plan", "estimate", "summarise", "forecasts"):
        from quantavg.pipeline.fingerprint import inspect_package

        inspect_package()
    if job == "estimate":
        for group in KERNEL_GROUPS:
            load_kernels(group)
