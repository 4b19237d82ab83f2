"""The result of comparing methods on the user's table."""

import math
import os
from dataclasses import dataclass, replace
from html import escape
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from quantavg.analysis.backtest.splitters import RollingOrigins, splitter_of
from quantavg.analysis.comparison.conclusions import best_method, conclusions, predict_commands
from quantavg.analysis.comparison.final_fits import FinalFits, final_fits
from quantavg.analysis.comparison.inference import group_rates
from quantavg.analysis.comparison.plots import comparison_plots
from quantavg.analysis.comparison.prediction_table import frame_csv, prediction_frame
from quantavg.analysis.comparison.ranking import Ranking, rank_methods
from quantavg.analysis.comparison.study import comparison_cells, comparison_study
from quantavg.analysis.data.features import Features
from quantavg.analysis.notes import compared_predictors, comparison_notes, omission_notes
from quantavg.analysis.settings import AnalysisSettings
from quantavg.arrays import distinct
from quantavg.datasets.about import About
from quantavg.errors import plural
from quantavg.evaluation.study import Outcome
from quantavg.evaluation.summary import Summary, summarise
from quantavg.files import write
from quantavg.report.grids import as_text
from quantavg.report.sections import Chapter, Section, section
from quantavg.results.cells import results_csv
from quantavg.results.exhibits import CellTable, TablePanel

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
    _predictors: str = ""

    def _section(self) -> Section:
        return section(
            comparison_study(self._summary.study, replace(self._settings, target=self._target)), self._summary
        )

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
        parts.append("\n".join(filter(None, [self._predictors, *self.conclusions])))
        if self._commands:
            parts.append("\n  ".join(self._commands))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        from quantavg.report.figures import panel_image

        shown = self.table.filter(["horizon", "quantile", "method", "loss", "r2", "violation_rate", "beats_benchmark"])
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.conclusions)
        table = shown.to_html(index=False, float_format="{:.4g}".format, na_rep="", max_rows=30)
        return lines + table + panel_image(self._summary.series["fan"][:1], across=1)


def _table(rankings: list[Ranking]) -> pd.DataFrame:
    records, clear = [], []
    for ranking in rankings:
        backtest = ranking.backtest
        for method, cells in ranking.methods.items():
            record = {"horizon": backtest.design.label.get("horizon"), "quantile": backtest.quantile, "method": method}
            for metric, cell in cells.items():
                record[metric] = cell.value
                if math.isfinite(cell.std_error):
                    record[f"{metric}_se"] = cell.std_error
            records.append(record)
            clear.append(method in ranking.clear)
    return pd.DataFrame(records).assign(beats_benchmark=clear)


def _group_panels(rankings: list[Ranking], last: list[FinalFits], features: Features) -> list[TablePanel]:
    """A panel's violation rates in the groups that stand out."""
    if not (features.settings.time and features.settings.group):
        return []
    best, names = best_method(rankings), features.observations.group_names
    panels = []
    for ranking, fits in zip(rankings, last, strict=True):
        rates = {method: group_rates(ranking.backtest, method) for method in ranking.methods}
        listed = islice(rates.get(best, rates[ranking.leader]), LISTED_GROUPS)
        rows = [[names[group], *(by_group[group] for by_group in rates.values())] for group in listed]
        panels.append(TablePanel(title=fits.title, header=["Group", *rates], rows=rows))
    return panels


def _coefficients(last: list[FinalFits]) -> tuple[pd.DataFrame, list[TablePanel]]:
    """The linear methods' coefficients, as a data frame and as the report's panels."""
    rows, panels = [], []
    for fits in last:
        if linear := fits.coefficients:
            lines = [list(line) for line in zip(fits.terms, *linear.values(), strict=True)]
            panels.append(TablePanel(title=fits.title, header=["Term", *linear], rows=lines))
            for (at, term), method in product(enumerate(fits.terms), linear):
                rows.append((fits.design.label.get("horizon"), fits.quantile, method, term, linear[method][at]))
    return pd.DataFrame(rows, columns=["horizon", "quantile", "method", "term", "coefficient"]), panels


def _counts(rankings: list[Ranking]) -> str:
    """The periods or splits that are scored."""
    counts = sorted({int(ranking.backtest.places.max()) + 1 for ranking in rankings})
    protocol = rankings[0].backtest.design.protocol
    text = f"{' to '.join(f'{count:,}' for count in dict.fromkeys([counts[0], counts[-1]]))} {protocol.describe()}"
    refit = protocol.refit if isinstance(protocol, RollingOrigins) else 1
    return f"{text}, with a fit every {refit} periods" if refit > 1 else text


class Scored(NamedTuple):
    """A comparison's summary, with the rankings and the last fits that it rests on."""

    summary: Summary
    rankings: list[Ranking]
    last: list[FinalFits]


def scored(features: Features, outcome: Outcome) -> Scored:
    """Score and rank every method's forecasts, and draw the conclusions."""
    summary = summarise(outcome, comparison_cells(outcome))
    rankings = rank_methods(outcome.backtests, summary.rows)
    last = list(final_fits(outcome.designs, features))
    horizons = [[backtest for backtest in outcome.backtests if backtest.design is design] for design in outcome.designs]
    summary = replace(
        summary,
        counts={"": _counts(rankings)},
        data={summary.study: About(status="user", notes=tuple(comparison_notes(features, outcome.designs)))},
        series=comparison_plots(horizons, features.observations, last, best_method(rankings)),
        tables={"coefficients": _coefficients(last)[1], "groups": _group_panels(rankings, last, features)},
        conclusions=(*conclusions(rankings, features), *omission_notes(features, outcome.designs[0])),
    )
    return Scored(summary, rankings, last)


def compared(features: Features, outcome: Outcome) -> Comparison:
    """Build the comparison from the forecasts of every method."""
    observations, settings = features.observations, features.settings
    summary, rankings, last = scored(features, outcome)
    protocol = splitter_of(outcome.designs[0])
    training = {choice.left_out: choice.training for choice in map(protocol.choice_of, protocol.tasks)}
    size = f"{len(distinct(np.concatenate(list(training.values()))))} rows, {plural(len(last[0].names), 'predictor')}"
    labels = (", ".join(f"{key} = {value}" for key, value in design.label.items()) for design in outcome.designs)
    unused = [] if settings.time else ["horizon"]
    return Comparison(
        table=_table(rankings).drop(columns=unused),
        predictions=prediction_frame(outcome.backtests, features),
        coefficients=_coefficients(last)[0].drop(columns=unused),
        conclusions=list(summary.conclusions),
        notes=list(summary.data[summary.study].notes),
        _heading=f"{size}; {summary.counts['']} ({'; '.join(labels)}).",
        _settings=replace(settings, methods=()),
        _target=observations.target.name,
        _summary=summary,
        _commands=tuple(predict_commands(rankings, settings)),
        _predictors=compared_predictors(features, outcome.designs[0]),
    )
