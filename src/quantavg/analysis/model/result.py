"""The fitted model that `quantavg.fit` returns."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from quantavg.analysis.data.rows import TableSource
from quantavg.analysis.model.coefficients import linear_methods
from quantavg.analysis.model.plots import MOST_GROUPS, MOST_TERMS, coefficient_panels, fan_panels
from quantavg.analysis.model.prediction import run_prediction
from quantavg.analysis.model.summary import Equation, coefficient_frame, equation_notes, equations, summary_parts
from quantavg.analysis.model.training import Training
from quantavg.analysis.settings import COMBINED
from quantavg.errors import InputError, warn_of
from quantavg.methods.resampling import Text
from quantavg.results.cells import number
from quantavg.results.exhibits import PlotPanel

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Model:
    """The model that `predict` uses, with its transforms, categories and calibration.

    It pickles, together with its training rows, which the errors in `summary` and `plot` need.
    """

    def __init__(self, training: Training, index: pd.Index | None) -> None:
        self._training = training
        self._index = index  # of the data frame that it was fitted on
        self._fits = training.main_fits()

    def predict(self, new: TableSource | None = None) -> pd.DataFrame:
        """A column such as `q0.05` for each quantile, with the notes in `attrs["notes"]`.

        New rows are read as the training rows were, and no row's answer depends on another. Whatever puts one in doubt
        is raised as a `quantavg.errors.QuantavgWarning`.

        Parameters
        ----------
        new : DataFrame or path, optional
            Rows to predict, which keep their own index; by default those whose target was empty. For a series, a
            history to forecast from, such as a longer one; by default the one that it was fitted on. Nothing is
            refitted, unless a row lacks a column that you did not name: a fit without that column serves it.
        """
        frame, read, made = run_prediction(self._training, new)
        warn_of(made)
        index = self._index if new is None else new.index if isinstance(new, pd.DataFrame) else None
        if index is not None and not self._training.features.settings.time:
            frame = frame.set_axis(frame.pop("row") - 1)
            positions = frame.index if new is None else np.arange(len(index))
            frame = frame.reindex(positions).set_axis(index[positions])
        frame.attrs["notes"] = [*read, *made]
        return frame

    @property
    def _title(self) -> str:
        settings = self._training.features.settings
        name = COMBINED if settings.combined else settings.chosen_methods[0].name
        return f"{name}, calibrated" if settings.calibrate else name

    def _conclusion(self) -> list[str]:
        features = self._training.features
        quantiles = ", ".join(map(number, features.settings.chosen_quantiles))
        notes = dict.fromkeys(note for fitted in self._fits for note in fitted.notes)
        target = features.observations.target
        units = f", predicted as {target.column}" if features.settings.levels and target.transforms else ""
        return [f"{self._title}: quantiles of {target.name} at τ = {quantiles}{units}.", *notes]

    def __repr__(self) -> str:
        return "\n".join(self._conclusion())

    @cached_property
    def _equations(self) -> list[Equation]:
        return list(equations(self._training, self._fits))

    @property
    def coefficients(self) -> pd.DataFrame:
        """The linear methods' coefficients, in the transformed target's units, with the notes in `attrs["notes"]`.

        The columns are `quantile`, `term`, `estimate`, `std_error`, `lower` and `upper`, after `horizon` and `method`
        where there are several. For QR, the last two are a 95% confidence interval; for an average they only show how
        much it varies. A term that the data does not identify has NaN.
        """
        frame = coefficient_frame(self._equations)
        frame.attrs["notes"] = equation_notes(self._equations)
        warn_of(frame.attrs["notes"])
        return frame

    def summary(self) -> str:
        """The `coefficients` at each quantile, an average's weights, and the notes on them, as text."""
        warn_of(equation_notes(self._equations))
        return Text("\n\n".join([repr(self), *summary_parts(self._equations)]))

    @cached_property
    def _panels(self) -> list[PlotPanel]:
        features = self._training.features
        return (
            fan_panels(features, run_prediction(self._training, None).frame, self._title)
            if features.settings.time
            else coefficient_panels(self._training, self._fits[0])
        )

    @property
    def _across(self) -> int:
        if self._training.features.settings.time:
            return 1
        return 2 if len(self._panels) == 4 else min(len(self._panels), 3)

    def plot(self) -> "Figure":
        """A Matplotlib figure.

        For a series it is the fan into the coming periods, in levels where the transform allows. Otherwise it has each
        coefficient against τ, with its band from `lower` to `upper`.
        """
        from matplotlib import pyplot as plt

        from quantavg.report.figures import panel_figure

        figure = panel_figure(self._panels, self._across, make=plt.figure)
        if self._left_out:
            figure.suptitle(self._left_out, size="medium")
        return figure

    @property
    def _left_out(self) -> str:
        """What the picture has no room for."""
        features, terms = self._training.features, len(self._fits[0].terms) + 1
        if not features.settings.time:
            many = terms > MOST_TERMS and linear_methods(self._fits[0])
            return (
                f"The first {MOST_TERMS} of {terms} terms, with dummies last; model.coefficients has all."
                if many
                else ""
            )
        groups = len(features.observations.group_names)
        return f"The first {MOST_GROUPS} of {groups} groups; model.predict() has all." if groups > MOST_GROUPS else ""

    def _table(self) -> pd.DataFrame:
        """A series' forecasts; otherwise the coefficients, with a column for each method and quantile."""
        if self._training.features.settings.time:
            return self.predict()
        fitted, columns = self._fits[0], {}
        for method in linear_methods(fitted):
            for quantile, estimator in zip(*fitted.methods[method][:2], strict=True):
                columns[f"{method}, τ = {number(quantile)}"] = estimator.coef_
        return pd.DataFrame({"term": fitted.terms, **columns})

    def _repr_html_(self) -> str:
        from quantavg.report.figures import panel_image

        lines = "".join(f"<p>{escape(line)}</p>" for line in self._conclusion())
        try:
            table = self._table().to_html(index=False, float_format="{:.4g}".format, na_rep="", max_rows=20)
            caption = f"<p>{escape(self._left_out)}</p>" if self._left_out else ""
            return lines + table + panel_image(self._panels, self._across) + caption
        except InputError as error:  # the coming period lacks a value
            return f"{lines}<p>{escape(str(error))}</p>"
