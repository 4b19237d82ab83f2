"""A study with its settings, as it travels from the configuration to a job."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path

from quantavg.analysis.comparison.study import comparison_study
from quantavg.analysis.data.features import Features, build_features
from quantavg.analysis.data.observations import Observations
from quantavg.analysis.settings import COMBINED, AnalysisSettings
from quantavg.earlier import upgraded_summary
from quantavg.evaluation.extras import ExtraMethod
from quantavg.evaluation.settings import StudySettings
from quantavg.evaluation.study import Study
from quantavg.evaluation.summary import Summary
from quantavg.files import read_record
from quantavg.papers.registry import STUDIES
from quantavg.records import from_record


@dataclass(frozen=True, kw_only=True)
class StudyRequest:
    study: str
    settings: StudySettings
    analysis: AnalysisSettings | None = None  # for a study on the user's file
    extra_methods: Mapping[str, ExtraMethod] = field(default_factory=dict)  # by label

    @cached_property
    def features(self) -> Features:
        """The regression columns of a study on the user's file, once that has been read."""
        assert self.analysis is not None
        return build_features(Observations.load(self.study), self._with_extras(self.analysis))

    def _with_extras(self, analysis: AnalysisSettings) -> AnalysisSettings:
        """Where there is no paper, an extra method is one more among the others."""
        extras = [extra.method(label) for label, extra in self.extra_methods.items()]
        methods = (*analysis.chosen_methods, *extras, *[COMBINED] * analysis.combined)
        return replace(analysis, methods=methods) if extras else analysis

    def declaration(self) -> Study:
        """The built-in study of that name, or the one that the user's settings declare."""
        return (
            comparison_study(self.study, self.analysis, lambda: self.features) if self.analysis else STUDIES[self.study]
        )

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def read_summary(path: Path) -> tuple[Study, Summary]:
    """A summary.json, and the study that it belongs to."""
    record = upgraded_summary(read_record(path))
    return from_record(StudyRequest, record).declaration(), Summary.of(record)
