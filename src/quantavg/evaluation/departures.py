"""Find where a run of a study departs from its paper's design."""

from quantavg.evaluation.protocols import RollingWindows
from quantavg.evaluation.study import Outcome, Study
from quantavg.readers.dates.forms import month_label
from quantavg.records import from_record
from quantavg.verdicts.departures import Departures, Scope


def _period(study: Study, outcome: Outcome) -> str:
    """The months that the data really has count, and not those that the settings ask for."""
    scope, settings = study.scope, outcome.context.settings
    design = outcome.designs[0]
    windows = design.protocol
    if design.data == "stand-in" or not isinstance(windows, RollingWindows):
        return ""
    lost = design.label["window"] - windows.window  # to the lags
    first, last = month_label(windows.periods[0] - lost), month_label(windows.periods[-1])
    if settings.first_forecast != scope.first_forecast:
        return (
            f"the forecasts begin in {settings.first_forecast or 'the first month'} in place of {scope.first_forecast}"
        )
    if scope.last_month is None:  # a continuation, which ends where its data does
        return f"the sample is cut off at {last}" if settings.last_month else ""
    if (first, last) != (scope.first_month, scope.last_month):
        asked = (settings.first_month, settings.last_month) != (scope.first_month, scope.last_month)
        usual = f"{scope.first_month} to {scope.last_month}"
        return f"the {'sample' if asked else 'data'} runs from {first} to {last} in place of {usual}"
    return "some months of the sample lack data" if windows.dropped else ""


def departures(study: Study, outcome: Outcome) -> Departures:
    """Set the run's period, windows, sizes, quantiles and options against the study's scope."""
    settings = outcome.context.settings
    options: dict[str, str] = {}
    for method in (method for design in outcome.designs for method in design.methods):
        if given := ", ".join(f"{name}={value}" for name, value in settings.options.get(method.name, {}).items()):
            options |= dict.fromkeys(method.labels, f"{method.name} runs with {given}")
    period = _period(study, outcome) if study.scope.first_month else ""
    return Departures(scope=study.scope, run=from_record(Scope, vars(settings)), period=period, options=options)
