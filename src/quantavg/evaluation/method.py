"""A method: an estimator, its options and its traits. `catalogue` declares each."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import log10
from typing import Any, Literal, NamedTuple

Quantiles = tuple[float | None, ...]
Kind = Literal["single", "average", "program", "univariate", "mean", "extra", "handed_in"]


class Size(NamedTuple):
    """The size of a sample, from which a fit's time is forecast. The formulas are fitted to one 2.5 GHz core."""

    n: int
    p: int
    quantiles: int
    options: Mapping[str, Any]

    def regression(self, columns: float) -> float:
        """Seconds for one quantile regression."""
        return 5e-10 * self.n * (columns + 4) ** 2 * (1 + 1.5 * log10(max(self.n / 150, 1))) * (1 + columns / 60)

    @property
    def nested(self) -> float:
        """Seconds for all nested models."""
        return (self.p + 1) * self.regression(0.6 * self.p)


@dataclass(frozen=True, kw_only=True)
class Method:
    """An estimator under its label. Only what `repr` shows can change a result, and so enters a fit's hash."""

    name: str
    # The path of a class, so that planning a run imports none, or a scikit-learn regressor to copy.
    estimator: Any
    options: Mapping[str, Any] = field(default_factory=dict)
    # Methods that differ from this one only in the last stage of the fit, which is all that they repeat.
    variants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    transformer: str | None = None  # the path of a class that reorders the columns first
    transformer_options: Mapping[str, Any] = field(default_factory=dict)
    measures: tuple[str, ...] = ()  # beyond the design's
    quantiles: Quantiles | None = None  # if not all of the design's
    reseed: int = 0  # above zero, the same fit with other random folds
    cost: Callable[[Size], float] = field(default=lambda size: 2e-4 + size.nested, repr=False)  # seconds a quantile
    # An "average" has weights, which a "program" may get from CBC. A "univariate" method forecasts one series from
    # its own past, to any horizon. The quantiles of a "mean" are all the same, so `compare` does not offer it.
    # The user adds an "extra" estimator to a study, or forecasts that are "handed_in", whose `estimator` is their file.
    kind: Kind = field(default="single", repr=False)
    lacks: tuple[str, ...] = field(default=(), repr=False)  # those of the design's measures that it cannot give
    default: Literal["", "splits", "always"] = field(default="", repr=False)  # when `compare` runs it unasked
    general: Mapping[str, Any] = field(default_factory=dict, repr=False)  # options that suit any units and sizes
    takes_weights: bool = field(default=False, repr=False)  # its `fit` takes `sample_weight`
    seeded: bool = field(default=True, repr=False)  # it draws folds, subsets or the like at random
    slow: bool = field(default=False, repr=False)
    library: str = field(default="", repr=False)  # the package that does the fitting, if another's

    @property
    def labels(self) -> list[str]:
        return list(self.variants) or [self.name]

    def seconds(self, *, n: int, p: int, quantiles: int) -> float:
        """A rough forecast for one sample, for the progress bar and for refusing a job that would take hours."""
        return quantiles * self.cost(Size(n, p, quantiles, self.options))
