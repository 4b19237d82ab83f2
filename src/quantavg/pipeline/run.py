"""One run of the workflow as its rules see it: the files to build, and the parameters that decide a rerun."""

import json
from dataclasses import asdict
from pathlib import Path

from quantavg.errors import InputError
from quantavg.evaluation.exports import SERIES_FILES, SPLIT_FILES
from quantavg.files import files_hash, project_root, read_record, sha256
from quantavg.pipeline.config import Config
from quantavg.pipeline.fetching import SINCE, FetchRequest
from quantavg.pipeline.fingerprint import study_hash
from quantavg.pipeline.reference import RECORD
from quantavg.readers.table import read_bytes
from quantavg.report.latex import tex_engine
from quantavg.sources.derived import DATASETS
from quantavg.sources.store import copy_files, origin_of


class Run:
    """Reads the user's files and the mirror, and changes nothing."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.studies = {name: request.declaration() for name, request in config.studies.items()}
        self._needs = {name: study.all_datasets(config.studies[name].settings) for name, study in self.studies.items()}
        self.datasets = sorted({name for names in self._needs.values() for name in names} & set(DATASETS))
        sources = [source for name in self.datasets for source in DATASETS[name].sources]
        self.fetch = FetchRequest(
            datasets=tuple(self.datasets),
            origins={source: origin_of(source, config.fetch) for source in sources},
            settings=config.fetch,
            refresh=config.refresh and bool(sources),
            stand_in=config.derive.stand_in,
        )
        files = {name: Path(request.analysis.file) for name, request in config.studies.items() if request.analysis}
        self.user_files = {name: sha256(read_bytes(path.expanduser())) for name, path in files.items()}
        self.plan = f"results/{config.scale}/{{study}}/plan.json"
        self.summary = f"results/{config.scale}/{{study}}/summary.json"
        self.plans = [self.plan.format(study=name) for name in self.studies]
        self.summaries = [self.summary.format(study=name) for name in self.studies]
        self.reports = f"reports/{config.scale}"
        if Path(self.reports, RECORD).exists():
            raise InputError(f"{self.reports} holds a recorded run, which this one would overwrite. Rename the scale.")
        self.report_files = [f"{self.reports}/{name}" for name in ("results.csv", "report.html", "report.tex")]
        self.report_files += [
            f"{self.reports}/{name}" for name in ("readings.csv", "claims.csv", "tally.csv", "overview.csv")
        ]
        if tex_engine():
            self.report_files.append(f"{self.reports}/report.pdf")

    def working_files(self) -> list[str]:
        """The files that are asked for by name only so that a deleted one is built again."""
        written = [file for name in self.studies for file in (*self.tables(name), *self.forecasts(name))]
        return self.summaries + self.plans + written + _derived([*self.datasets, *self.user_files])

    def derived_files(self, study: str) -> list[str]:
        return _derived([study] if study in self.user_files else self._needs[study])

    def main_files(self, study: str) -> list[str]:
        """The derived files that the study reads at every scale."""
        return _derived([study] if study in self.user_files else list(self.studies[study].datasets))

    def raw_files(self, dataset: str | None) -> list[str]:
        """What a data set is derived from, once the sources have been fetched. A user's own file has no source."""
        sources = DATASETS[dataset].sources if dataset else ()
        return [str(path) for source in sources for path in copy_files(source)] + [str(SINCE)]

    def figures(self, study: str) -> list[str]:
        names = [f"{self.reports}/figures/{study}_{key}" for key in self.studies[study].pictures]
        return [f"{name}.{kind}" for name in names for kind in ("svg", "pdf")]

    def tables(self, study: str) -> list[str]:
        """The files of each exhibit."""
        declared = self.studies[study]
        return [
            f"{self.reports}/tables/{name}" for exhibit in declared.exhibits for name in declared.table_files(exhibit)
        ]

    def forecasts(self, study: str) -> list[str]:
        """The forecasts or losses, and the weights, of a study on real data. A simulation has no such files."""
        analysis = self.config.studies[study].analysis
        series = (
            [bool(analysis.time)] if analysis else [DATASETS[name].monthly for name in self.studies[study].datasets]
        )
        kinds = sorted({kind for over_time in series for kind in (SERIES_FILES if over_time else SPLIT_FILES)})
        files = [f"{self.reports}/forecasts/{study}_{kind}.csv" for kind in kinds]
        return [*files, f"{self.reports}/tables/{study}_predictions.csv"] if analysis else files

    def claims_chart(self) -> list[str]:
        wanted = any(study.claims for study in self.studies.values())
        return [f"{self.reports}/figures/claims.{kind}" for kind in ("svg", "pdf") if wanted]

    def shards(self, plan: str) -> list[str]:
        return list(read_record(Path(plan))["shards"])

    def derive_settings(self) -> str:
        return json.dumps(asdict(self.config.derive))

    def analysis_settings(self, study: str) -> str:
        return json.dumps(asdict(self.config.studies[study])["analysis"])

    def code(self, study: str) -> str:
        return study_hash(self.studies[study])

    def published(self, study: str) -> str:
        return files_hash(project_root(), f"data/published/{study}.csv")

    def priority(self, study: str) -> int:
        """Studies run in the order of the report."""
        return len(self.studies) - list(self.studies).index(study)


def _derived(names: list[str]) -> list[str]:
    return [f"data/derived/{name}.{kind}" for name in names for kind in ("csv", "json")]
