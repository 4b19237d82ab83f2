"""One run of the workflow as its rules see it: the files to build, and the parameters that decide a rerun."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from quantavg.errors import InputError
from quantavg.evaluation.exports import SERIES_FILES, SPLIT_FILES, WINDOWS
from quantavg.evaluation.extras import ExtraMethod
from quantavg.files import files_hash, project_root, read_record, sha256
from quantavg.pipeline.changes import CODE, pending_file
from quantavg.pipeline.config import Config
from quantavg.pipeline.fetching import SINCE, FetchRequest
from quantavg.pipeline.fingerprint import rule_hash, study_hash
from quantavg.pipeline.plan import shard_folder
from quantavg.pipeline.reference import RECORD
from quantavg.pipeline.user_code import estimator_hash
from quantavg.readers.dates.forms import month_label
from quantavg.readers.table import read_bytes
from quantavg.report.latex import tex_engine
from quantavg.sources.derived import DATASETS, sources_of
from quantavg.sources.prepared import read_prepared
from quantavg.sources.store import copy_files, origin_of


class Run:
    """Reads the user's files and the mirror, and changes nothing."""

    def __init__(self, config: Config) -> None:
        ended = _past_the_prepared_data(config)
        config = replace(config, studies={name: study for name, study in config.studies.items() if name not in ended})
        self.config, self.notes = config, [*config.notes, *ended.values()]
        self.studies = {name: request.declaration() for name, request in config.studies.items()}
        self._needs = {name: study.all_datasets(config.studies[name].settings) for name, study in self.studies.items()}
        self.datasets = sorted({name for names in self._needs.values() for name in names} & set(DATASETS))
        sources = [source for name in self.datasets for source in sources_of(name, config.derive)]
        self.fetch = FetchRequest(
            datasets=tuple(name for name in self.datasets if sources_of(name, config.derive)),
            origins={source: origin_of(source, config.fetch) for source in sources},
            settings=config.fetch,
            refresh=config.refresh and bool(sources),
            stand_in=config.derive.stand_in,
        )
        files = {name: request.analysis.file for name, request in config.studies.items() if request.analysis}
        self.user_files = {name: _file_hash(file) for name, file in files.items()}
        tables = config.derive.prepared
        self.prepared = {name: _file_hash(tables[name].file) if name in tables else "" for name in self.datasets}
        extras = {extra.forecasts or extra.estimator: extra for name in self.studies for extra in self._extras(name)}
        self._extra_hashes = {source: _hash(extra) for source, extra in extras.items()}
        self.plan = f"results/{config.scale}/{{study}}/plan.json"
        self.summary = f"results/{config.scale}/{{study}}/summary.json"
        self.plans = [self.plan.format(study=name) for name in self.studies]
        self.summaries = [self.summary.format(study=name) for name in self.studies]
        self.reports = f"reports/{config.scale}"
        self.changes, self.done = pending_file(config.scale).as_posix(), f"results/{config.scale}/done"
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
        sources = sources_of(dataset, self.config.derive) if dataset else ()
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
        kinds += [WINDOWS] if any(series) and not analysis else []
        files = [f"{self.reports}/forecasts/{study}_{kind}.csv" for kind in kinds]
        return [*files, f"{self.reports}/tables/{study}_predictions.csv"] if analysis else files

    def pictures(self) -> list[str]:
        """The first page's picture and the chart of claims, where the run has something for them."""
        papers = [study for study in self.studies.values() if study.paper.citation]
        names = ["front"] * any(study.datasets for study in papers) + ["claims"] * bool(papers)
        return [f"{self.reports}/figures/{name}.{kind}" for name in names for kind in ("svg", "pdf")]

    def shards(self, plan: str) -> list[str]:
        return list(read_record(Path(plan))["shards"])

    def derive_settings(self) -> str:
        return json.dumps(asdict(self.config.derive))

    def analysis_settings(self, study: str) -> str:
        return json.dumps(asdict(self.config.studies[study])["analysis"])

    def code(self, study: str) -> str:
        """A hash of the study's code, with that of its extra methods, or their forecasts."""
        return study_hash(self.studies[study]) + "".join(self._hashes_of_extras(study).values())

    def _extras(self, study: str) -> list[ExtraMethod]:
        return list(self.config.studies[study].extra_methods.values())

    def _hashes_of_extras(self, study: str) -> dict[str, str]:
        sources = (extra.forecasts or extra.estimator for extra in self._extras(study))
        return {f"Your method {source}": self._extra_hashes[source] for source in sources}

    def hashes(self) -> str:
        """For each study, the hashes of what may explain a change in its results, each under the words for it."""
        found = {}
        for name, study in self.studies.items():
            rules = ("derive_own" if name in self.user_files else "derive", "summarise")
            found[name] = {
                CODE: study_hash(study) + "".join(map(rule_hash, rules)),
                "The table of published figures": self.published(name),
                "Your file": self.user_files.get(name, ""),
                "The setting data.cpi_units": self.config.derive.cpi_units * ("cpi" in self._needs[name]),
                **self._hashes_of_extras(name),
            }
        return json.dumps(found)

    def published(self, study: str) -> str:
        return files_hash(project_root(), f"data/published/{study}.csv")

    def priority(self, study: str, folder: str) -> int:
        """Studies run in the order of the report. Extra methods come first, so that their errors do."""
        if folder in map(shard_folder, self.config.studies[study].extra_methods):
            return len(self.studies) + 1
        return len(self.studies) - list(self.studies).index(study)


def _derived(names: list[str]) -> list[str]:
    return [f"data/derived/{name}.{kind}" for name in names for kind in ("csv", "json")]


def _file_hash(file: str) -> str:
    return sha256(read_bytes(Path(file).expanduser()))


def _hash(extra: ExtraMethod) -> str:
    return _file_hash(extra.forecasts) if extra.forecasts else estimator_hash(extra.estimator)


def _past_the_prepared_data(config: Config) -> dict[str, str]:
    """The continuations that the user's table is too short for, each with a note. Alone, they stay and say so."""
    ended = {}
    for name, request in config.studies.items():
        if (first := request.settings.first_forecast) is None:
            continue
        (dataset,) = request.declaration().datasets
        if table := config.derive.prepared.get(dataset):
            frame = read_prepared(dataset, table, monthly=DATASETS[dataset].monthly).frame
            last = month_label(frame["y"].last_valid_index())
            if last < first:
                ended[name] = f"{name} is left out: it forecasts from {first}, and {table.file} ends in {last}."
    return ended if len(ended) < len(config.studies) else {}
