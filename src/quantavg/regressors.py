"""How a scikit-learn regressor is told its quantile."""

from typing import Any

OWN_OPTIONS = ("quantile", "default_quantiles")  # the second is quantile-forest's
LOSS_OPTIONS = ("alpha", "quantile_alpha")  # under a quantile loss; the second is XGBoost's


def quantile_options(regressor: Any) -> list[str]:
    """The options that set a regressor's quantile, also inside a pipeline or a search."""
    options = regressor.get_params()
    found = []
    for prefix in dict.fromkeys(path.removesuffix(path.rpartition("__")[2]) for path in options):
        loss = options.get(f"{prefix}loss") or options.get(f"{prefix}objective")
        on_check_loss = isinstance(loss, str) and "quantile" in loss
        if loss is None or on_check_loss:
            names = OWN_OPTIONS + LOSS_OPTIONS if on_check_loss else OWN_OPTIONS
            own = [prefix + name for name in names if prefix + name in options]
            if on_check_loss and not own:  # LightGBM and XGBoost list that option only once it has been given
                own = [prefix + ("quantile_alpha" if loss == "reg:quantileerror" else "alpha")]
            found += own
    return found
