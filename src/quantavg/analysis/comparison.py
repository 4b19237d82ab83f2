"""A study on the user's table, run in this process."""

import os
from dataclasses import replace
from functools import cached_property
from html import escape
from pathlib import Path

import pandas as pd

from quantavg.analysis.conclusions import predict_commands
from quantavg.analysis.forecasts import frame_csv, prediction_frame
from quantavg.analysis.settings import AnalysisSettings
from quantavg.analysis.study import own_study
from quantavg.analysis.workers import fit_all
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Context, Outcome
from quantavg.evaluation.summary import summarise
from quantavg.files import write
from quantavg.report.grids import as_text
from quantavg.report.sections import Chapter, section
from quantavg.results.cells import field_value, parse_number, results_csv
from quantavg.results.exhibits import CellTable
from quantavg.tables.data import Data

NAME = "compare"
CSV_FILES = ("results.csv", "predictions.csv", "coefficients.csv")  # that `report` writes


class Comparison:
    """What `quantavg.compare` returns. It prints as the command's tables, and shows as a table in a notebook.

    Attributes
    ----------
    table : DataFrame
        One row for each horizon, quantile and method, best first, with its scores, their errors and tests.
    predictions : DataFrame
        Every forecast of every method.
    coefficients : DataFrame
        Those of the linear methods on the last training sample.
    conclusions, notes : list of str
        The winners with any doubts about them; and what was skipped or assumed in reading the data.
    """

    def __init__(self, settings: AnalysisSettings, data: Data) -> None:
        self._settings, self._data = settings, data
        self._study = own_study(NAME, replace(settings, target=data.about["target"]), limited=True)
        context = Context(NAME, StudySettings(seed=settings.seed), {NAME: data})
        designs = self._study.designs(context)
        self._outcome = Outcome(context, designs, fit_all(designs))
        self._summary = summarise(self._study, self._outcome, {})
        self._section = section(self._study, self._summary)
        self.conclusions: list[str] = self._section.conclusions
        self.notes: list[str] = data.about["notes"]

    @cached_property
    def table(self) -> pd.DataFrame:
        records: dict[tuple[str, ...], dict[str, object]] = {}
        for row in self._summary.rows:
            keys: dict[str, object] = {"horizon": int(field_value(row, "horizon"))} if self._settings.time else {}
            keys |= {"quantile": float(row["quantile"]), "method": row["method"]}
            record = records.setdefault((row["design"], row["quantile"], row["method"]), keys)
            record[row["metric"]] = parse_number(row["value"])
            if row["std_error"]:
                record[f"{row['metric']}_se"] = parse_number(row["std_error"])
        return pd.DataFrame(list(records.values()))

    @cached_property
    def predictions(self) -> pd.DataFrame:
        return prediction_frame(self._outcome)

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        rows = [
            (panel["horizon"], panel["quantile"], method, term, value)
            for panel in self._summary.series["coefficients"]
            for term, *values in panel["rows"]
            for method, value in zip(panel["header"][1:], values, strict=True)
        ]
        frame = pd.DataFrame(rows, columns=["horizon", "quantile", "method", "term", "coefficient"])
        return frame if self._settings.time else frame.drop(columns="horizon")

    def report(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report and the CSV files into `folder`. Returns the path of the HTML page."""
        from quantavg.report.document import write_report
        from quantavg.report.figures import write_figures

        folder = Path(folder)
        texts = results_csv(self._summary.rows), frame_csv(self.predictions), frame_csv(self.coefficients)
        for name, text in zip(CSV_FILES, texts, strict=True):
            write(folder / name, text)
        write_figures(folder, self._study, self._summary)
        write_report(folder, "", [Chapter(self._study.paper, [self._section])])
        return folder / "report.html"

    def __repr__(self) -> str:
        labels = (", ".join(f"{key} = {value}" for key, value in d.label.items()) for d in self._outcome.designs)
        size = f"{self._data.about['usable']} rows, {len(self._data.predictors())} predictors"
        parts = [f"{size}; {self._summary.counts['']} ({'; '.join(labels)})."]
        for shown in self._section.shown:
            if isinstance(shown.exhibit, CellTable):
                parts += [shown.exhibit.title, *map(as_text, shown.grids)]
        parts.append("\n".join(self.conclusions))
        if self._settings.file and (commands := predict_commands(self._settings, self._summary.rows)):
            parts.append("\n  ".join(["To predict with the winner, fitted as it was scored here:", *commands]))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        shown = self.table.loc[:, ~self.table.columns.str.endswith("_se")]
        lines = "".join(f"<p>{escape(line)}</p>" for line in self.conclusions)
        return lines + shown.to_html(index=False, float_format="{:.4g}".format, na_rep="")
