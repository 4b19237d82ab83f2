"""Regressors, ours or anyone's, at one quantile or several."""

from collections.abc import Callable, Mapping, Sequence
from inspect import signature
from typing import Any, NamedTuple, Self

import numpy as np

from quantavg.arrays import Floats
from quantavg.errors import SolverError

QUANTILE_OPTIONS = ("quantile", "default_quantiles")  # the second is quantile-forest's
LOSS_OPTIONS = ("alpha", "quantile_alpha")  # under a quantile loss; the second is XGBoost's
OTHER_LOSSES = ("squared", "absolute", "poisson", "gamma")  # under which a `quantile` option does nothing


def quantile_options(regressor: Any) -> list[str]:
    """The options that set a regressor's quantile, also inside a pipeline or a search."""
    return quantile_options_among(regressor.get_params())


def quantile_options_among(options: Mapping[str, Any]) -> list[str]:
    """The same, from the regressor's options and their values."""
    found = []
    for prefix in dict.fromkeys(path.removesuffix(path.rpartition("__")[2]) for path in options):
        loss = options.get(f"{prefix}loss") or options.get(f"{prefix}objective")
        on_check_loss = isinstance(loss, str) and "quantile" in loss
        if not (isinstance(loss, str) and loss.startswith(OTHER_LOSSES)):
            names = QUANTILE_OPTIONS + LOSS_OPTIONS if on_check_loss else QUANTILE_OPTIONS
            named = [prefix + name for name in names if prefix + name in options]
            if on_check_loss and not named:  # LightGBM and XGBoost list that option only once it has been given
                named = [prefix + ("quantile_alpha" if loss == "reg:quantileerror" else "alpha")]
            found += named
    return found


def deaf_to_quantile(regressor: Any) -> str:
    """Why a regressor's predictions will not be of the quantile asked for, as the rest of a sentence. Or nothing."""
    options, told = regressor.get_params(), quantile_options(regressor)
    if not told:
        same = "so it gives the same value at every quantile."
        if loss := next(
            (value for name, value in options.items() if name.endswith("loss") and isinstance(value, str)), ""
        ):
            return f"has the loss {loss!r}, {same} If it has a quantile loss, choose that."
        return f"has no quantile option, {same}"
    for name in (name for name in options if name.endswith("final_estimator")):
        if not any(option.startswith(f"{name}__") for option in told):
            return "has a final_estimator without a quantile option, which undoes the others'. Give it one that has."
    for name, member in options.get("estimators") or () if "final_estimator" not in options else ():
        if member != "drop" and not any(option.startswith(f"{name}__") for option in told):
            return f"averages in {name!r}, which has no quantile option, so its quantiles lie too close together."
    return ""


def takes_weights(regressor: Any) -> bool:
    """Whether a regressor's `fit` takes `sample_weight`."""
    return "sample_weight" in signature(regressor.fit).parameters


class QuantileFits(NamedTuple):
    """One method, fitted at several quantiles."""

    quantiles: tuple[Any, ...]  # None stands for the mean
    each: list[Any]  # the fitted estimators
    shared: bool  # one fit serves all the quantiles

    @classmethod
    def of(cls, fit: Callable[[Any], Any], quantiles: Sequence[Any], *, may_share: bool) -> Self:
        """Call `fit` at each quantile. If they `may_share`, one estimator with `predict_quantiles` serves all."""
        first = fit(quantiles[0])
        shared = may_share and hasattr(first, "predict_quantiles")
        return cls(tuple(quantiles), [first, *(first if shared else fit(q) for q in quantiles[1:])], shared)

    def predict(self, X: Any, later: Floats | None = None) -> Floats:
        """Predict X, with a row for each quantile. GARCH first takes in `later`, the series' values since its fit."""
        if not self.shared:
            return np.array([np.ravel(estimator.predict(X)) for estimator in self.each])
        estimator = self.each[0]
        if later is not None and hasattr(estimator, "after"):
            estimator = estimator.after(later[None])
        return estimator.predict_quantiles(X, list(self.quantiles))


def check_predictions(predictions: Floats, *, method: str, quantile: float | None, rows: int) -> None:
    """Refuse a prediction that is no finite number. `rows` is the size of the training sample."""
    if not np.isfinite(predictions).all():
        where = "" if quantile is None else f" at τ = {quantile:g}"
        raise SolverError(
            f"{method} predicted a value that is no finite number{where}, after a fit on {rows:,} rows. "
            "Look for values of extreme size in the data, or leave that method out."
        )
