"""Ways to find few candidate models among many columns (Bao, Cai, Sun and Wang, section 4)."""

from collections.abc import Iterator

import numpy as np

from quantavg.arrays import Floats, Ints, check_loss, sample_quantile
from quantavg.methods.design import RegressionData
from quantavg.methods.ordering import order_by_utility
from quantavg.methods.penalized_weights import SMALLEST_PILOT
from quantavg.solvers.interface import Solver
from quantavg.solvers.penalties.lasso import lasso_path, null_subgradient
from quantavg.solvers.penalties.scad import MAX_STEPS, scad_slopes


def ordered_groups(X: Floats, y: Floats, quantile: float, count: int, solver: Solver) -> list[Ints]:
    """Algorithm 2: `count` disjoint groups down the utility ranking; the remaining columns are dropped.

    A group has at most one column for every twenty rows.
    """
    n, p = X.shape
    size = max(1, min(p // (count + 1), n // 20))
    order = order_by_utility(X, y, quantile, solver)
    return [np.sort(order[start : start + size]) for start in range(0, min(count * size, p), size)]


def equal_groups(X: Floats, y: Floats, count: int, solver: Solver) -> list[Ints]:
    """Algorithm 2 as worded: rank the columns over all quantiles, make `count` + 1 groups, and drop the last."""
    order = order_by_utility(X, y, [k / 10 for k in range(1, 10)], solver)
    return [np.sort(group) for group in np.array_split(order, count + 1)[:count] if len(group)]


def _reweighted_path(
    design: RegressionData, quantile: float, penalties: Floats, kind: str, solver: Solver
) -> Iterator[Floats]:
    """The lasso path, or the adaptive lasso's or SCAD's, each of which starts from the lasso at the same penalty."""
    X, y, free = design.X, design.y, design.free
    sigma = check_loss(y - sample_quantile(y, quantile), quantile).mean() or 1.0
    for penalty, coef in zip(penalties, lasso_path(X, y, quantile, penalties, free, solver), strict=True):
        bend = penalty * sigma / (len(y) * quantile * (1 - quantile))  # as in the weight criterion
        prices: Floats = np.ones(len(coef) - free)
        for _ in range({"lasso": 0, "adaptive_lasso": 1, "scad": MAX_STEPS}[kind]):
            size = np.abs(coef[free:])
            updated = scad_slopes(size, bend) if kind == "scad" else 1 / np.maximum(size / sigma, SMALLEST_PILOT)
            if np.abs(updated - prices).max() < 1e-7:
                break
            prices = updated
            coef = next(lasso_path(X, y, quantile, np.array([penalty]), free, solver, prices))
        yield coef


def path_models(
    X: Floats, y: Floats, quantile: float, *, count: int, intercept: bool, kind: str, solver: Solver
) -> list[Ints]:
    """Algorithm 3: the distinct supports at `count` points of a penalty's path, up to half the rows in size.

    The penalties fall geometrically from the one that admits no column to a tenth of it.
    """
    design = RegressionData(X, y, intercept, standardise=True)
    pull = np.abs(null_subgradient(design.y, quantile, design.free) @ design.X[:, design.free :])
    penalties = pull.max() * np.geomspace(1, 0.1, count + 1)[1:]
    supports: dict[bytes, Ints] = {}
    for coef in _reweighted_path(design, quantile, penalties, kind, solver):
        support = np.flatnonzero(coef[design.free :])
        if len(support) > len(y) / 2:
            break
        if len(support):
            supports[support.tobytes()] = support
    return list(supports.values()) or [np.array([pull.argmax()])]
