"""The options of an analysis of the user's own table. docs/guide.md explains each."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Self

from quantavg.errors import InputError, suggest
from quantavg.evaluation.catalogue import DEFAULT_METHODS, GENERAL, RIVALS
from quantavg.evaluation.designs import Method
from quantavg.tables.options import Dialect

METHODS = GENERAL | RIVALS
SERIES_METHODS = tuple(name for name in DEFAULT_METHODS if name not in ("BAG", "PSMAQP"))  # each period is a refit
SERIES_OPTIONS = ("window", "horizons", "aggregate", "expanding", "step", "allow_gaps", "lags", "volatility")
TRANSFORMS = ("log", "diff", "growth", "log-growth")
CHOICES = {"aggregate": ("sum", "mean"), "decimal": (".", ","), "date_order": ("day-first", "month-first")}
LISTS = ("quantiles", "methods", "predictors", "ignore", "transform", "horizons", "missing")


def _listed(value: Any) -> tuple[Any, ...]:
    if isinstance(value, Mapping):
        return tuple(value.items())
    return (
        tuple(value)
        if isinstance(value, Iterable) and not isinstance(value, str) and not hasattr(value, "fit")
        else (value,)
    )


def _check_count(name: str, value: Any, least: int) -> None:
    if value is not None and (not isinstance(value, Integral) or int(value) < least):
        raise InputError(f"The option {name} must be a whole number of at least {least}; got {value!r}.")


def _method(entry: Any) -> Method:
    """From a name, a regressor, or a pair of a label and a regressor."""
    name, regressor = entry if isinstance(entry, tuple) and len(entry) == 2 else (None, entry)
    if isinstance(regressor, str):
        if regressor.upper() not in METHODS:
            raise InputError(f"There is no method {regressor.upper()!r}. {suggest(regressor, METHODS)}")
        return METHODS[regressor.upper()]
    if isinstance(regressor, type) or not all(hasattr(regressor, part) for part in ("fit", "predict", "get_params")):
        raise InputError(
            f"A method is a name such as 'JMA', or a scikit-learn regressor such as Ridge(); got {entry!r}."
        )
    return Method(name=str(name or type(regressor).__name__), estimator="", template=regressor)


@dataclass(frozen=True, kw_only=True)
class AnalysisSettings:
    """The same for Python, the command line and a study in the configuration. Options that clash are refused."""

    file: str  # empty for a data frame
    target: str
    quantiles: tuple[float, ...] = ()
    methods: tuple[Any, ...] = ()
    predictors: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    transform: tuple[str, ...] = ()  # COLUMN=KIND
    shortfall: bool = False
    group: str | None = None
    splits: int | None = None
    seed: int = 0
    time: str | None = None
    window: int | None = None
    horizons: tuple[int, ...] = ()
    aggregate: str | None = None
    lags: int | None = None
    volatility: bool = False
    expanding: bool = False
    step: int | None = None
    allow_gaps: bool = False
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From options as people give them: None for the default, one value for a list, a mapping for `transform`."""
        values: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
        if "horizon" in values:
            values["horizons"] = _listed(values.pop("horizon")) + _listed(values.get("horizons", ()))
        known = [field.name for field in fields(cls)]
        for name in values:
            if name not in known:
                raise InputError(f"There is no option {name!r}. {suggest(name, known[1:])}")
        if isinstance(values.get("transform"), Mapping):
            values["transform"] = [f"{column}={kind}" for column, kind in values["transform"].items()]
        values |= {name: _listed(values[name]) for name in LISTS if name in values}
        values |= {
            name: tuple(map(str, values[name])) for name in ("predictors", "ignore", "missing") if name in values
        }
        values |= {name: str(values[name]) for name in ("target", "time", "group") if name in values}
        return cls(**values)

    def __post_init__(self) -> None:
        for quantile in self.quantiles:
            if not isinstance(quantile, Real) or not 0 < quantile < 1:
                raise InputError(f"A quantile must lie strictly between 0 and 1, such as 0.05; got {quantile!r}.")
        for name, least in (("splits", 2), ("seed", 0), ("window", 2 if self.group else 10), ("lags", 1), ("step", 1)):
            _check_count(name, getattr(self, name), least)
        for horizon in self.horizons:
            _check_count("horizon", horizon, 1)
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"The option {name} cannot be {value!r}. {suggest(value, choices)}")
        needs_time = [
            f"The option {name.removesuffix('s') if name == 'horizons' else name}"
            for name in SERIES_OPTIONS
            if getattr(self, name)
        ]
        needs_time += [f"The transform {kind}" for _, kind in self.transforms if kind != "log"]
        univariate = [method.name for method in self.chosen_methods if method.univariate]
        needs_time += univariate
        if needs_time and not self.time:
            raise InputError(f"{needs_time[0]} applies to a time series. Name the time column too, with --time.")
        if univariate and self.group:
            raise InputError(
                f"{univariate[0]} fits one series, not a panel. Leave it out, or keep the rows of one group."
            )
        if self.splits and self.time:
            raise InputError("The option splits does not apply to a time series. Use window and step.")

    @property
    def dialect(self) -> Dialect:
        return Dialect(
            encoding=self.encoding,
            decimal=self.decimal,
            date_order=self.date_order,
            sheet=self.sheet,
            missing=self.missing,
        )

    @property
    def transforms(self) -> list[tuple[str, str]]:
        """Pairs of a column and a kind, in the order given."""
        pairs = []
        for text in self.transform:
            column, _, kind = str(text).rpartition("=")
            if not column or kind not in TRANSFORMS:
                raise InputError(
                    f"A transform is COLUMN=KIND, such as price=log-growth; got {text!r}. {suggest(kind, TRANSFORMS)}"
                )
            pairs.append((column, kind))
        return pairs

    @property
    def chosen_methods(self) -> tuple[Method, ...]:
        """Each once. Regressors of one name are numbered."""
        chosen: dict[str, Method] = {}
        for method in map(_method, self.methods or (SERIES_METHODS if self.time else DEFAULT_METHODS)):
            if method.name == "Benchmark" or (method.name in chosen and chosen[method.name] is not method):
                method = replace(method, name=f"{method.name} {len(chosen) + 1}")
            chosen[method.name] = method
        return tuple(chosen.values())

    @property
    def chosen_quantiles(self) -> tuple[float, ...]:
        return tuple(sorted(set(map(float, self.quantiles)))) or (0.5,)

    @property
    def chosen_horizons(self) -> tuple[int, ...]:
        return tuple(sorted(set(map(int, self.horizons)))) or (1,)

    def methods_at(self, horizon: int) -> tuple[Method, ...]:
        """A univariate method simulates the horizon itself; the others are fitted to its target."""
        options = {"horizon": horizon, "aggregate": self.aggregate}
        return tuple(replace(m, options=options) if m.univariate else m for m in self.chosen_methods)
