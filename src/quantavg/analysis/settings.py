"""The options of an analysis of the user's own table, each declared once. docs/guide.md explains them."""

import re
from dataclasses import MISSING, dataclass, fields, replace
from typing import Any, Self

from quantavg.analysis.options import READING, SERIES, declared, option
from quantavg.errors import InputError, suggest, typed
from quantavg.evaluation.catalogue import OFFERED
from quantavg.evaluation.method import Method
from quantavg.readers.options import Dialect
from quantavg.results.cells import BENCHMARK

TRANSFORMS = ("log", "diff", "growth", "log-growth")
COMBINED = "COMBINED"
_METHODS = (
    f"{', '.join(OFFERED)}, or {COMBINED} to weight the others by their earlier loss (default: in compare a broad "
    "selection, in predict JMA)"
)
_HINTS = {
    ",": "Name each method by itself, as in --method QR --method JMA.",
    "lasso": "Did you mean 'L1QR', the lasso?",
    "ridge": "Did you mean 'L2QR', which is ridge?",
    "lsoma": "LsoMA predicts means, and not quantiles. Use quantavg.LeaveSubjectOutAveraging from Python.",
}


def _is_combined(entry: Any) -> bool:
    name = entry[1] if isinstance(entry, tuple) and len(entry) == 2 else entry
    return isinstance(name, str) and name.upper() == COMBINED


def _forecast(text: str) -> tuple[str, float | None]:
    """A column, and its quantile if that is given."""
    column, _, level = text.rpartition("=")
    if not column or not re.fullmatch(r"None|[-+.\de]*\d%?", level):
        return text, None
    if level != "None" and not (re.fullmatch(r"0?\.\d+|\d(\.\d+)?e-\d+", level) and 0 < float(level) < 1):
        raise InputError(f"A forecast is COLUMN or COLUMN=Q for a quantile, such as desk=0.05; got {text!r}.")
    return column, None if level == "None" else float(level)


def _method(entry: Any) -> Method:
    """The method that a name, a regressor, or a pair of a label and a regressor stands for."""
    from quantavg.regressors import takes_weights  # not at the top, so that the command starts without NumPy

    if isinstance(entry, Method):  # one of the configuration's `extra_methods`, or chosen already
        return entry
    name, regressor = entry if isinstance(entry, tuple) and len(entry) == 2 else (None, entry)
    if isinstance(regressor, str):
        if regressor.upper() not in OFFERED:
            hint = next((hint for word, hint in _HINTS.items() if word in regressor.casefold()), "")
            raise InputError(f"There is no method {regressor!r}. {hint or suggest(regressor, [*OFFERED, COMBINED])}")
        return OFFERED[regressor.upper()]
    if isinstance(regressor, type) or not {"fit", "predict", "get_params"} <= {*dir(regressor), *dir(type(regressor))}:
        raise InputError(
            f"A method is a name such as 'JMA', or a scikit-learn regressor such as Ridge(); got {entry!r}."
        )
    return Method(
        name=str(name or type(regressor).__name__), estimator=regressor, takes_weights=takes_weights(regressor)
    )


@dataclass(frozen=True, kw_only=True)
class AnalysisSettings:
    """The options of `compare` and `predict`, in Python, on the command line or in the configuration.

    Options that clash are refused.
    """

    file: str  # empty for a data frame
    target: str = option(MISSING, "the column to predict", "COLUMN")
    quantiles: tuple[float, ...] = option((), "default: 0.5", "Q", flag="quantile")
    methods: tuple[Any, ...] = option((), _METHODS, "NAME", flag="method")
    predictors: tuple[str, ...] = option(
        (), "default: every usable column; the target alone means only its own past", "COLUMN", flag="predictor"
    )
    forecasts: tuple[str, ...] = option(
        (), "another's forecast of that row's target, for all quantiles or for Q", "COLUMN[=Q]", flag="forecast"
    )
    categories: tuple[str, ...] = option(
        (),
        "its values are labels, of any number and type; each is set against the baseline",
        "COLUMN[=BASELINE]",
        flag="category",
    )
    weights: str | None = option(None, "sampling weights, for the fits and the scores", "COLUMN")
    levels: bool = option(False, "predict in the target's own units, and not the transform's", only_predict=True)
    calibrate: bool = option(False, "correct each quantile by the fit's own out-of-sample errors")
    where: tuple[str, ...] = option((), "keep these rows", "COLUMN=VALUE")
    ignore: tuple[str, ...] = option((), "leave this column out", "COLUMN")
    transform: tuple[str, ...] = option((), "log, diff, or in percent growth or log-growth", "COLUMN=KIND")
    time: tuple[str, ...] = option(
        (), "the dates, or a year and then a month or quarter; predictors are lagged", "COLUMN"
    )
    group: str | None = option(None, "rows of the same subject, firm or region; with a time column, a panel", "COLUMN")
    splits: int | None = option(None, "random splits (default: 20)", "N", least=2, only_compare=True)
    window: int | None = option(None, "train on the latest N periods", "N", SERIES, least=2)
    horizons: tuple[int, ...] = option((), "periods ahead (default: 1)", "N", SERIES, flag="horizon")
    aggregate: str | None = option(None, "predict that of the next N periods", None, SERIES, choices=("sum", "mean"))
    lags: int | None = option(None, "use each predictor's latest N values (default: 1)", "N", SERIES)
    known: tuple[str, ...] = option((), "known in advance: its value in the period predicted is used", "COLUMN", SERIES)
    delay: tuple[str, ...] = option((), "published N periods late; it may be the target", "COLUMN=N", SERIES)
    volatility: bool = option(False, "add measures of the target's recent spread", None, SERIES)
    expanding: bool = option(False, "train on all earlier periods; the window is the first size", None, SERIES)
    step: int | None = option(None, "forecast only one period in N", "N", SERIES, only_compare=True)
    refit: int | None = option(None, "fit every N periods, and forecast in all", "N", SERIES)
    allow_gaps: bool = option(False, "treat skipped periods as missing rows", None, SERIES)
    shortfall: bool = option(False, "also predict the mean outcome beyond each quantile")
    seed: int = option(0, "of all that is random (default: 0)", "N", least=0)
    cores: int | None = option(None, "default: those that the process may use, up to 4", "N")
    encoding: str | None = option(None, "such as cp1252 or gb18030", None, READING)
    decimal: str | None = option(None, "the decimal mark: . or ,", "MARK", READING, choices=(".", ","))
    date_order: str | None = option(None, "of 01/02/2024", None, READING, choices=("day-first", "month-first"))
    sheet: str | None = option(None, "the workbook's sheet, or the file in an archive", None, READING)
    missing: tuple[str, ...] = option((), "a code for missing; `none` looks for no codes", "VALUE", READING)

    @classmethod
    def of(cls, *, file: str, **options: Any) -> Self:
        """Build the settings from options as people give them, with None for the default."""
        values: dict[str, Any] = {}
        for given, value in options.items():
            name = "horizons" if given == "horizon" else given
            if name not in OPTIONS:
                raise InputError(f"There is no option {name!r}. {suggest(name, OPTIONS)}")
            if value is not None:
                value = OPTIONS[name].converted(value)
                values[name] = values[name] + value if name in values else value
        return cls(file=file, **values)

    def __post_init__(self) -> None:
        for name, about in OPTIONS.items():
            for value in self.values(name):
                about.check(value)
        if self.window and not self.group:
            replace(OPTIONS["window"], least=10).check(self.window)
        univariate = self.univariate_methods
        needs_time = [f"The option {o.flag}" for o in OPTIONS.values() if o.section == SERIES and getattr(self, o.name)]
        needs_time += [f"The transform {kind}" for _, kind in self.transforms if kind != "log"] + univariate
        if needs_time and not self.time:
            raise InputError(f"{needs_time[0]} applies to a time series. Name the time column too, with --time.")
        if univariate and self.group:
            raise InputError(
                f"{univariate[0]} fits one series, not a panel. Leave it out, or choose a group with --where."
            )
        if self.weights and self.time:
            raise InputError(
                "Sampling weights apply to a cross-section, with or without --group. Leave out --time or --weights."
            )
        if self.weights and (others := [method.name for method in self.chosen_methods if not method.takes_weights]):
            able = ", ".join(name for name, method in OFFERED.items() if method.takes_weights)
            raise InputError(
                f"{', '.join(others)} cannot use --weights. Choose from {able}, or a regressor whose own fit takes "
                "sample_weight."
            )
        if self.levels and self.shortfall:
            raise InputError("A shortfall is a mean, which --levels cannot convert. Leave out one of the two.")
        if self.splits and self.time:
            raise InputError("The option splits does not apply to a time series. Use window and step.")
        for column, quantile in self.given_forecasts:
            if quantile is not None and quantile not in self.chosen_quantiles:
                fix = f"Add {typed('quantile', f'{quantile:g}')}"
                raise InputError(f"{column!r} is a forecast at τ = {quantile:g}, which is not compared. {fix}")
        if self.combined and len(self.chosen_methods) + len(self.forecasts) < 2:
            raise InputError(f"{COMBINED} weights at least two methods or forecasts. Name another with --method.")
        for text in self.where:
            if not text.partition("=")[0] or "=" not in text:
                raise InputError(f"The option where takes COLUMN=VALUE, such as country=France; got {text!r}.")
        for text in self.delay:
            if not re.fullmatch(r".+=[0-9]{1,6}", text):
                raise InputError(f"A delay is COLUMN=N for a whole number of periods, such as gdp=2; got {text!r}.")

    def values(self, name: str) -> tuple[Any, ...]:
        """What an option holds: nothing, one value or several."""
        value = getattr(self, name)
        if OPTIONS[name].many:
            return value
        return () if value is None else (value,)

    @property
    def dialect(self) -> Dialect:
        return Dialect(**{entry.name: getattr(self, entry.name) for entry in fields(Dialect)})

    @property
    def transforms(self) -> list[tuple[str, str]]:
        """Pairs of a column and a kind, in the order given."""
        pairs = []
        for text in self.transform:
            column, _, kind = text.rpartition("=")
            if not column or kind not in TRANSFORMS:
                hint = suggest(kind, TRANSFORMS) if column else "Name the column too."
                raise InputError(f"A transform is COLUMN=KIND, such as price=log-growth; got {text!r}. {hint}")
            pairs.append((column, kind))
        return pairs

    @property
    def delays(self) -> dict[str, int]:
        return {column: int(periods) for column, _, periods in (text.rpartition("=") for text in self.delay)}

    @property
    def baselines(self) -> dict[str, str]:
        """The columns that are declared to be categories, each with its baseline or else an empty text."""
        pairs = (text.partition("=")[::2] for text in self.categories)
        return {column: " ".join(baseline.split()) for column, baseline in pairs}

    @property
    def named_predictors(self) -> list[str]:
        """The columns that any option asks to use."""
        return [
            *self.predictors,
            *self.known,
            *self.delays,
            *self.baselines,
            *(column for column, _ in self.transforms),
        ]

    @property
    def given_forecasts(self) -> list[tuple[str, float | None]]:
        """Pairs of a column and its quantile, which is None for all."""
        return list(dict.fromkeys(map(_forecast, self.forecasts)))

    @property
    def combined(self) -> bool:
        return any(map(_is_combined, self.methods))

    @property
    def adjusted(self) -> bool:
        """Whether a forecast depends on out-of-sample errors."""
        return self.combined or self.calibrate

    @property
    def chosen_methods(self) -> tuple[Method, ...]:
        """The methods to fit, each once. Regressors of one name are numbered."""
        named = [entry for entry in self.methods if not _is_combined(entry)]
        if not named and self.combined and len(self.forecasts) > 1:
            return ()
        unasked = ("always",) if self.time else ("always", "splits")  # each period of a series is a refit
        chosen: dict[str, Method] = {}
        usual = [m.name for m in OFFERED.values() if m.default in unasked and (m.takes_weights or not self.weights)]
        for method in map(_method, named or usual):
            if method.name in (BENCHMARK, COMBINED) or (method.name in chosen and chosen[method.name] is not method):
                method = replace(method, name=f"{method.name} {len(chosen) + 1}")
            chosen[method.name] = method
        return tuple(chosen.values())

    @property
    def univariate_methods(self) -> list[str]:
        """The names of those that use the target's own past alone."""
        return [method.name for method in self.chosen_methods if method.kind == "univariate"]

    @property
    def uses_predictors(self) -> bool:
        """Whether any method that is fitted looks at the predictors."""
        return len(self.univariate_methods) < len(self.chosen_methods)

    @property
    def chosen_quantiles(self) -> tuple[float, ...]:
        given = [quantile for _, quantile in self.given_forecasts if quantile is not None]
        return tuple(sorted(set(map(float, self.quantiles or given)))) or (0.5,)

    @property
    def chosen_horizons(self) -> tuple[int, ...]:
        return tuple(sorted(set(map(int, self.horizons)))) or (1,)

    def methods_at(self, horizon: int) -> tuple[Method, ...]:
        """The methods for one horizon. GARCH simulates the horizon itself; the others are fitted to its target."""
        options = {"horizon": horizon, "aggregate": self.aggregate}
        return tuple(replace(m, options=options) if m.kind == "univariate" else m for m in self.chosen_methods)


OPTIONS = declared(AnalysisSettings)
