"""Methods that the user adds to a study. They run on the paper's samples, and are scored apart from its methods."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from quantavg.errors import InputError
from quantavg.evaluation.designs import Design
from quantavg.evaluation.extra_estimator import ADAPTER
from quantavg.evaluation.method import Method

TAKES_QUANTILE = "takes_quantile_"  # a measure
# The measures that need nothing but predictions of the test rows, and those that need the training rows' too.
_OF_FORECASTS = ("prediction", "loss", "reversed_loss", "benchmark_loss", "estimation_error", "expected")
_OF_ESTIMATORS = (*_OF_FORECASTS, "in_sample_loss", "in_sample_reversed_loss", "in_sample_estimation_error")


@dataclass(frozen=True, kw_only=True)
class ExtraMethod:
    """An entry of `extra_methods`, for one study: an estimator with its options, or a file of forecasts."""

    estimator: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    forecasts: str = ""

    def method(self, label: str) -> Method:
        if self.forecasts:
            return Method(name=label, estimator=self.forecasts, kind="handed_in")
        return Method(
            name=label,
            estimator=ADAPTER,
            options={"path": self.estimator, "options": dict(self.options)},
            measures=(TAKES_QUANTILE,),
            kind="extra",
            takes_weights=True,
            slow=True,
        )

    def note(self) -> str:
        """What the report says of it, after its label."""
        if self.forecasts:
            return f"forecasts handed in as {self.forecasts}, which we cannot check for look-ahead"
        options = ", ".join(f"{name}={value}" for name, value in self.options.items())
        return self.estimator + (options and f" with {options}")


def joined(designs: Iterable[Design], extras: Mapping[str, ExtraMethod]) -> list[Design]:
    """The designs with the extra methods after the paper's. They stay out of one that scores no prediction."""

    def with_extras(design: Design) -> Design:
        taken = {name.casefold(): name for method in design.methods for name in (method.name, *method.labels)}
        methods = []
        for label, extra in extras.items():
            if label.casefold() in taken:
                name = taken[label.casefold()]
                raise InputError(f"In the configuration, extra_methods.{label} has the label of {name}. Rename it.")
            able = _OF_FORECASTS if extra.forecasts else _OF_ESTIMATORS
            lacks = tuple(name for name in design.measures if name.rpartition(".")[2] not in able)
            if lacks != design.measures:
                methods.append(replace(extra.method(label), lacks=lacks))
        return replace(design, methods=(*design.methods, *methods))

    return list(map(with_extras, designs))
