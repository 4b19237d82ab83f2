import gc
import json
import shlex
import sys
from pathlib import Path

gc.set_threshold(200_000)  # collecting while pandas loads would slow every start

from quantavg.datasets.derived import DATASETS
from quantavg.datasets.sources import SOURCES
from quantavg.datasets.store import fingerprint
from quantavg.datasets.table import read_bytes
from quantavg.errors import QuantavgError
from quantavg.files import project_root, read_record, say, sha256
from quantavg.pipeline.closing import announce, list_outputs
from quantavg.pipeline.config import resolve, selected_studies, study_settings
from quantavg.pipeline.fingerprint import PACKAGE, code_hash, files_hash, study_hash
from quantavg.pipeline.session import state_file, take_lock, update_sources
from quantavg.report.exhibits import figure_files
from quantavg.report.latex import tex_engine
from quantavg.studies.catalogue import GENERAL
from quantavg.studies.registry import find_study


def stop(error):
    say(f"Error: {error}")
    raise WorkflowError("quantavg cannot go on; see the message above.") from None


WORKING = workflow.is_main_process and not workflow.output_settings.dryrun

try:
    CONFIG = resolve(config)
    SETTINGS = {name: study_settings(CONFIG, name) for name in selected_studies(CONFIG)}
    STUDIES = {name: find_study(name, settings) for name, settings in SETTINGS.items()}
    DATA = sorted({name for study in STUDIES.values() for name in study.datasets} & set(DATASETS))
    ORIGINS = {s: fingerprint(s, CONFIG["data"]) for name in DATA for s in DATASETS[name].sources}
    OWN_FILES = {
        name: sha256(read_bytes(Path(settings["file"]).expanduser()))
        for name, settings in SETTINGS.items()
        if name in CONFIG["own_studies"]
    }
    if WORKING:
        take_lock()
        update_sources([DATASETS[name].sources for name in DATA], CONFIG["data"], CONFIG["refresh"])
except QuantavgError as error:
    stop(error)

SCALE = CONFIG["scale"]
ENVIRONMENT = str(project_root() / "environment.yml")
# Jobs run in the Python that runs Snakemake. Under --use-conda, that of the rule's environment.
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
PYTHON = "python" if USES_CONDA else shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}")
# `job` is a shell function rather than a parameter, so that moving the environment reruns nothing.
shell.prefix(f'set -euo pipefail; job() ( exec {PYTHON} -m quantavg.pipeline.jobs "$@" ); ')
PLAN = f"results/{SCALE}/{{study}}/plan.json"
SUMMARY = f"results/{SCALE}/{{study}}/summary.json"
SUMMARIES = expand(SUMMARY, study=STUDIES)
# Asked for by name, so that one that was deleted is built again.
WORKING_FILES = SUMMARIES + expand(PLAN, study=STUDIES)
WORKING_FILES += expand("data/derived/{name}.{kind}", name=DATA + list(OWN_FILES), kind=["csv", "json"])
REPORTS = f"reports/{SCALE}"
FIGURES = {name: figure_files(name, study.exhibits) for name, study in STUDIES.items()}
REPORT_FILES = [f"{REPORTS}/{name}" for name in ("results.csv", "report.html", "report.tex")]
REPORT_FILES += [f"{REPORTS}/report.pdf"] if tex_engine() else []
if WORKING:
    list_outputs(SUMMARIES, REPORT_FILES)


wildcard_constraints:
    study="|".join(STUDIES),
    source="[A-Za-z0-9_]+",


def derived_files(wildcards):
    return expand("data/derived/{name}.{kind}", name=STUDIES[wildcards.study].datasets, kind=["csv", "json"])


def source_states(wildcards):
    return [str(state_file(source)) for source in DATASETS[wildcards.dataset].sources]


def source_settings(wildcards):
    """Only what concerns this source, so that a change to another leaves it alone."""
    data, source = CONFIG["data"], wildcards.source
    keys = [] if SOURCES[source].package else ["urls", "fred_vintage", "timeout", "attempts", "back_off"]
    return json.dumps({"files": {source: data["files"].get(source)}, **{key: data[key] for key in keys}})


def dataset_settings(wildcards):
    return json.dumps({key: CONFIG["data"][key] for key in DATASETS[wildcards.dataset].settings})


def planned_shards(wildcards):
    try:
        return list(read_record(Path(checkpoints.plan.get(study=wildcards.study).output[0]))["shards"])
    except QuantavgError as error:
        stop(error)


def settings_of(wildcards):
    return json.dumps(SETTINGS[wildcards.study])


def code_of(wildcards):
    return study_hash(STUDIES[wildcards.study])


def slow_first(wildcards):
    """Long jobs start first, so that no core idles at the end of a run."""
    return 1 if wildcards.method in GENERAL and not GENERAL[wildcards.method].slow else 2
