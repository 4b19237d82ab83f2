"""The options of an analysis of the user's own table. docs/guide.md explains each."""

from dataclasses import dataclass

from quantavg.errors import InputError, suggest
from quantavg.evaluation.catalogue import DEFAULT_METHODS, GENERAL
from quantavg.evaluation.designs import Method
from quantavg.tables.options import Dialect

SERIES_METHODS = tuple(name for name in DEFAULT_METHODS if name not in ("BAG", "PSMAQP"))  # each period is a refit
SERIES_OPTIONS = ("window", "horizon", "expanding", "step", "allow_gaps")


@dataclass(frozen=True, kw_only=True)
class AnalysisSettings:
    """The same for the command line and for a study in the configuration. Options that clash are refused."""

    file: str
    target: str
    quantiles: tuple[float, ...] = ()
    methods: tuple[str, ...] = ()
    predictors: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    group: str | None = None
    splits: int | None = None
    seed: int = 0
    time: str | None = None
    window: int | None = None
    horizon: int | None = None
    expanding: bool = False
    step: int | None = None
    allow_gaps: bool = False
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None
    missing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name in map(str.upper, self.methods):
            if name not in GENERAL:
                raise InputError(f"There is no method {name!r}. {suggest(name, GENERAL)}")
        if self.time and self.group:
            raise InputError("Choose time (windows of one series) or group (whole groups held out), not both.")
        for option in SERIES_OPTIONS:
            if getattr(self, option) and not self.time:
                raise InputError(
                    f"The option {option} applies to a time series. Name the time column too, with --time."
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
            missing=tuple(map(str, self.missing)),
        )

    @property
    def chosen_methods(self) -> tuple[Method, ...]:
        names = self.methods or (SERIES_METHODS if self.time else DEFAULT_METHODS)
        return tuple(GENERAL[name] for name in dict.fromkeys(map(str.upper, names)))

    @property
    def chosen_quantiles(self) -> tuple[float, ...]:
        return tuple(sorted(set(self.quantiles))) or (0.5,)
