"""The configuration's `extra_methods`: which studies each joins, and what is refused."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from quantavg.analysis.settings import COMBINED
from quantavg.errors import InputError, suggest
from quantavg.evaluation.catalogue import DECLARED
from quantavg.evaluation.extras import ExtraMethod
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.request import StudyRequest
from quantavg.pipeline.user_code import check_estimator
from quantavg.records import from_record
from quantavg.results.cells import BENCHMARK

LABEL = re.compile(r"[^\W\d_](?:[\w .+()-]{0,22}[\w+)])?")
# GARCH and GBM are in no paper's study, so their labels are free.
TAKEN = (*(method.name for method in DECLARED if not method.library), BENCHMARK, COMBINED, "all")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One entry, as the user wrote it."""

    estimator: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    studies: tuple[str, ...] | None = None
    forecasts: Mapping[str, str] = field(default_factory=dict)  # a file for each study

    def check(self, studies: Mapping[str, StudyRequest]) -> None:
        if bool(self.estimator) == bool(self.forecasts):
            raise InputError("give it either `estimator` or `forecasts`.")
        if self.forecasts and (self.options or self.studies):
            raise InputError("`options` and `studies` belong to an estimator. Remove them.")
        if "quantile" in self.options:
            raise InputError("each fit is given its study's quantile. Remove `quantile` from the options.")
        for name in self.studies or self.forecasts:
            if name not in studies and (name != "all" or self.forecasts):
                raise InputError(f"there is no study {name!r}. {suggest(name, studies)}")
        for name in self.forecasts:
            if studies[name].analysis:
                raise InputError(f"put the forecasts in a column of your file, named in own_studies.{name}.forecasts.")
            if not STUDIES[name].datasets:
                raise InputError(f"{name} exports no draws, so only an `estimator` can join it.")
        if self.estimator:
            check_estimator(self.estimator)

    def joins(self, request: StudyRequest) -> bool:
        if self.forecasts:
            return request.study in self.forecasts
        if self.studies is not None:
            return bool({"all", request.study} & set(self.studies))
        return bool(request.analysis or (STUDIES[request.study].datasets and request.settings.quantiles))


def _check_label(label: str, earlier: list[str]) -> None:
    if not LABEL.fullmatch(label):
        raise InputError(
            "a label begins with a letter, and has at most 24 letters, digits, spaces and _.+()-. Rename it."
        )
    for name in (*TAKEN, *earlier):
        if name.casefold() == label.casefold():
            raise InputError(f"the label {name} is taken. Rename it.")


def extras_by_study(
    entries: Mapping[str, Mapping[str, Any]], studies: Mapping[str, StudyRequest]
) -> dict[str, dict[str, ExtraMethod]]:
    """For each study, the methods that join it, by their label."""
    found: dict[str, dict[str, ExtraMethod]] = {name: {} for name in studies}
    for at, (label, values) in enumerate(entries.items()):
        entry = from_record(Entry, values)
        try:
            _check_label(label, list(entries)[:at])
            entry.check(studies)
        except InputError as error:
            raise InputError(f"In the configuration, extra_methods.{label}: {error}") from None
        for name in (name for name, request in studies.items() if entry.joins(request)):
            file = entry.forecasts.get(name, "")
            found[name][label] = ExtraMethod(estimator=entry.estimator, options=entry.options, forecasts=file)
    return found
