"""The result of comparing methods on the user's table."""

import math
import os
from dataclasses import dataclass, replace
from html import escape
from itertools import chain, islice, product
from pathlib import Path

import pandas as pd

from quantavg.analysis.backtest import backtests
from quantavg.analysis.conclusions import best_method, conclusions, predict_commands
from quantavg.analysis.evidence import group_rates
from quantavg.analysis.features import Features
from quantavg.analysis.forecasts import frame_csv, prediction_frame
from quantavg.analysis.last_fits import LastFits, last_fits
from quantavg.analysis.losses import comparison_losses, comparison_notes
from quantavg.analysis.plots import own_plots
from quantavg.analysis.scoring import own_cells
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.standings import Standing, standings
from quantavg.analysis.study import own_study
from quantavg.analysis.windows import OwnWindows, own_protocol
from quantavg.evaluation.study import Outcome
from quantavg.evaluation.summary import Summary, summarise
from quantavg.files import write
from quantavg.report.grids import as_text
from quantavg.report.sections import Chapter, Section, section
from quantavg.results.cells import results_csv
from quantavg.results.exhibits import CellTable, TablePanel
from quantavg.tables.about import About

CSV_FILES = ("results.csv", "predictions.csv", "coefficients.csv")  # that `report` writes
LISTED_GROUPS = 20


@dataclass(kw_only=True, eq=False, repr=False)
class Comparison:
    """What `quantavg.compare` returns. It prints as the command's tables, shows in a notebook, and pickles.

    Attributes
    ----------
    table : DataFrame
        One row for each horizon, quantile and method, best first, with its scores, their errors and tests.
        `beats_benchmark` is true only where the lead is clear, by the rule that the conclusion uses.
    predictions : DataFrame
        Every forecast of every method, and of the benchmark.
    coefficients : DataFrame
        Those of the linear methods on the last training sample.
    conclusions, notes : list of str
        The answer with any doubts about it; and what was skipped or assumed in reading the data.
    """

    table: pd.DataFrame
    predictions: pd.DataFrame
    coefficients: pd.DataFrame
    conclusions: list[str]
    notes: list[str]
    _heading: str
    _settings: AnalysisSettings  # without the methods, since a user's regressor may not pickle
    _target: str
    _summary: Summary
    _commands: tuple[str, ...] = ()

    def _section(self) -> Section:
        return section(own_study(self._summary.study, replace(self._settings, target=self._target)), self._summary)

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report and the CSV files into `folder`. Returns the path of the HTML page."""
        from quantavg.report.document import write_report
        from quantavg.report.figures import write_figures

        folder = Path(folder)
        texts = results_csv(self._summary.rows), frame_csv(self.predictions), frame_csv(self.coefficients)
        for name, text in zip(CSV_FILES, texts, strict=True):
            write(folder / name, text)
        part = self._section()
        write_figures(folder, part.study, part.summary)
        write_report(folder, "", [Chapter(part.study.paper, [part])])
        return folder / "report.html"

    def __repr__(self) -> str:
        parts = [self._heading]
        for shown in self._section().shown:
            if isinstance(shown.exhibit, CellTable):
                parts += [shown.exhibit.title, *as_text(shown.grids[0])]
        parts.append("\n".join(self.conclusions))
        if self._commands:
            parts.append("\n  ".join(self._commands))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        from quantavg.report.figures import panel_image

        shown = self.table.filter(["horizon", "quantile", "method", "loss", "r2", "violation_rate", "beats_benchmark"])
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.conclusions)
        table = shown.to_html(index=False, float_format="{:.4g}".format, na_rep="", max_rows=30)
        return lines + table + panel_image(self._summary.series["fan"][:1], across=1)


def _table(every: list[Standing]) -> pd.DataFrame:
    records, clear = [], []
    for standing in every:
        backtest = standing.backtest
        for method, cells in standing.methods.items():
            record = {"horizon": backtest.design.label.get("horizon"), "quantile": backtest.quantile, "method": method}
            for metric, cell in cells.items():
                record[metric] = cell.value
                if math.isfinite(cell.std_error):
                    record[f"{metric}_se"] = cell.std_error
            records.append(record)
            clear.append(method in standing.clear)
    return pd.DataFrame(records).assign(beats_benchmark=clear)


def _group_panels(every: list[Standing], last: list[LastFits], features: Features) -> list[TablePanel]:
    """A panel's violation rates in the groups that stand out."""
    if not (features.settings.time and features.settings.group):
        return []
    best, names = best_method(every), features.observations.group_names
    panels = []
    for standing, fits in zip(every, last, strict=True):
        rates = {method: group_rates(standing.backtest, method) for method in standing.methods}
        listed = islice(rates.get(best, rates[standing.leader]), LISTED_GROUPS)
        rows = [[names[group], *(own[group] for own in rates.values())] for group in listed]
        panels.append(TablePanel(title=fits.title, header=["Group", *rates], rows=rows))
    return panels


def _coefficients(last: list[LastFits]) -> tuple[pd.DataFrame, list[TablePanel]]:
    """For Python, and for the report."""
    rows, panels = [], []
    for fits in last:
        if linear := fits.coefficients:
            lines = [list(line) for line in zip(fits.terms, *linear.values(), strict=True)]
            panels.append(TablePanel(title=fits.title, header=["Term", *linear], rows=lines))
            for (at, term), method in product(enumerate(fits.terms), linear):
                rows.append((fits.design.label.get("horizon"), fits.quantile, method, term, linear[method][at]))
    return pd.DataFrame(rows, columns=["horizon", "quantile", "method", "term", "coefficient"]), panels


def _counts(every: list[Standing]) -> str:
    """The periods or splits that are scored."""
    counts = sorted({int(standing.backtest.places.max()) + 1 for standing in every})
    protocol = every[0].backtest.protocol
    text = f"{' to '.join(f'{count:,}' for count in dict.fromkeys([counts[0], counts[-1]]))} {protocol.describe()}"
    refit = protocol.refit if isinstance(protocol, OwnWindows) else 1
    return f"{text}, with a fit every {refit} periods" if refit > 1 else text


def compared(features: Features, outcome: Outcome) -> Comparison:
    """From the scores of every method."""
    observations, settings = features.observations, features.settings
    horizons = [list(backtests(features, design, outcome.scores)) for design in outcome.designs]
    summary = summarise(outcome, chain(*map(own_cells, horizons)))
    every = standings(list(chain(*horizons)), summary.rows)
    last = list(last_fits(outcome.designs, features))
    notes = comparison_notes(features, outcome.designs)
    coefficients, panels = _coefficients(last)
    summary = replace(
        summary,
        counts={"": _counts(every)},
        data={summary.study: About(status="user", notes=tuple(notes))},
        series=own_plots(horizons, observations, last),
        tables={"coefficients": panels, "groups": _group_panels(every, last, features)},
        conclusions=(*conclusions(every, features), *comparison_losses(features, outcome.designs[0])),
    )
    protocol = own_protocol(outcome.designs[0])
    size = f"{len(protocol.choice_of(protocol.tasks[-1]).training)} rows, {len(last[0].names)} predictors"
    labels = (", ".join(f"{key} = {value}" for key, value in design.label.items()) for design in outcome.designs)
    unused = [] if settings.time else ["horizon"]
    return Comparison(
        table=_table(every).drop(columns=unused),
        predictions=prediction_frame([standing.backtest for standing in every], features),
        coefficients=coefficients.drop(columns=unused),
        conclusions=list(summary.conclusions),
        notes=notes,
        _heading=f"{size}; {summary.counts['']} ({'; '.join(labels)}).",
        _settings=replace(settings, methods=()),
        _target=observations.target.name,
        _summary=summary,
        _commands=tuple(predict_commands(every, settings)),
    )
