"""A fitted model's coefficients and weights, as text and as a data frame."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from quantavg.analysis.model.coefficients import calibrated_tables, linear_methods
from quantavg.analysis.model.fitted import FittedMethods
from quantavg.analysis.model.training import Training
from quantavg.methods.regression import QuantileRegression
from quantavg.methods.resampling import BootstrapResult, table_text
from quantavg.results.cells import number


class Equation(NamedTuple):
    """One method's fit at one horizon and quantile."""

    fitted: FittedMethods
    method: str
    quantile: float
    estimator: Any
    result: BootstrapResult | None  # if it is linear


def equations(training: Training, fits: Sequence[FittedMethods]) -> Iterator[Equation]:
    """Every fit of a model, with the errors of its coefficients."""
    for fitted in fits:
        for method, estimators in fitted.methods.items():
            tables = calibrated_tables(training, fitted, method) if method in linear_methods(fitted) else None
            for quantile, estimator in zip(estimators.quantiles, estimators.each, strict=True):
                yield Equation(fitted, method, quantile, estimator, next(tables) if tables else None)


def equation_notes(fits: Sequence[Equation]) -> list[str]:
    """How the errors were made, and what puts them in doubt."""
    notes = list(dict.fromkeys(note for fit in fits if fit.result for note in fit.result.notes))
    if notes and fits[0].fitted.settings.calibrate:
        notes.append("An intercept includes the calibration's shift, but its error does not.")
    return notes


def coefficient_frame(fits: Sequence[Equation]) -> pd.DataFrame:
    """The linear fits' tables, one beneath another. The horizon and the method are given if there are several."""
    counts = {"horizon": len({fit.fitted.horizon for fit in fits}), "method": len({fit.method for fit in fits})}
    keys = [name for name, count in counts.items() if count > 1]
    columns = [*keys, "quantile", "term", "estimate", "std_error", "lower", "upper"]
    tables = [
        fit.result.table.assign(horizon=fit.fitted.horizon, method=fit.method, quantile=fit.quantile)[columns]
        for fit in fits
        if fit.result
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def summary_parts(fits: Sequence[Equation]) -> Iterator[str]:
    """A paragraph for each fit, and one of notes. A reader who wants inference is first sent to QR."""
    if shrunk := [fit.method for fit in fits if fit.result and type(fit.estimator) is not QuantileRegression]:
        yield (
            f"The coefficients of {', '.join(dict.fromkeys(shrunk))} are made for prediction. For confidence intervals "
            'and tests, fit with methods="QR".'
        )
    several = len({fit.fitted.horizon for fit in fits}) > 1
    for fit in fits:
        title = f"{fit.method} at τ = {number(fit.quantile)}" + (f", horizon {fit.fitted.horizon}" if several else "")
        table = table_text(fit.result.table) if fit.result else "It is not linear, and has no coefficients."
        yield "\n".join([title, table, *_weights_text(fit.estimator, fit.fitted.terms)])
    if notes := equation_notes(fits):
        yield "\n".join(notes)


def _weights_text(estimator: Any, terms: list[str]) -> list[str]:
    """Lines on what an average rests on; none for another estimator."""
    if hasattr(estimator, "subset_size_"):
        return [f"Equal weights on {len(estimator.weights_)} models of {estimator.subset_size_} predictor(s) each."]
    if not hasattr(estimator, "weights_"):
        return []
    models = [f"the curve of {term}" for term in terms]
    if hasattr(estimator, "candidates_"):
        models = [_model_name([terms[j] for j in columns]) for columns in estimator.candidates_]
    pairs = zip(estimator.weights_, models, strict=True)
    return ["Weights:", *(f"  {weight:6.3f}  {model}" for weight, model in pairs if abs(weight) >= 5e-4)]


def _model_name(terms: list[str]) -> str:
    if len(terms) > 4:
        return f"{len(terms)} predictors, from {terms[0]} to {terms[-1]}"
    return " + ".join(terms) or "the intercept alone"
