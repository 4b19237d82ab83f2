"""The configuration: defaults, the user's changes, validation, and each job's share of it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from quantavg.analysis.settings import OPTIONS, AnalysisSettings
from quantavg.errors import InputError, suggest
from quantavg.evaluation.settings import StudySettings
from quantavg.files import FORMAT, project_root, read_yaml, say
from quantavg.papers.registry import STUDIES
from quantavg.pipeline.extras import extras_by_study
from quantavg.pipeline.request import StudyRequest
from quantavg.records import from_record
from quantavg.sources.derived import DATASETS
from quantavg.sources.prepared import PREDICTORS, check_columns
from quantavg.sources.raw import SOURCES
from quantavg.sources.settings import DeriveSettings, FetchSettings

Document = dict[str, Any]  # YAML as it was read
USER_CONFIG = Path("config/config.yaml")


@dataclass(frozen=True, kw_only=True)
class Config:
    """The validated configuration of one run."""

    scale: str
    refresh: bool
    fetch: FetchSettings
    derive: DeriveSettings
    studies: Mapping[str, StudyRequest]  # those selected, in the order of the report
    notes: tuple[str, ...] = ()  # on settings that have no effect


def _merge(base: Any, changes: Any) -> Any:
    if not isinstance(base, Mapping) or not isinstance(changes, Mapping):
        return changes
    return {**base, **{key: _merge(base.get(key), value) for key, value in changes.items()}}


def _coerce(value: Any, rule: Mapping[str, Any], schema: Mapping[str, Any]) -> Any:
    """Snakemake's --config leaves nested numbers and truth values as text."""
    if "$ref" in rule:
        rule = schema["$defs"][rule["$ref"].rpartition("/")[2]]
    kinds = rule.get("type", [])
    if isinstance(value, dict):
        rules = rule.get("properties", {})
        fallback = rule.get("additionalProperties") or rule.get("items", {})
        return {key: _coerce(item, rules.get(key, fallback), schema) for key, item in value.items()}
    if isinstance(value, str | int | float) and "array" in kinds and "string" not in kinds and value != "null":
        value = [value]
    if isinstance(value, list):
        return [_coerce(item, rule.get("items", {}), schema) for item in value]
    if isinstance(value, str) and "enum" not in rule and ("string" not in kinds or value == "null"):
        try:
            return yaml.safe_load(value) if value else value
        except yaml.YAMLError:
            return value
    return int(value) if isinstance(value, float) and value.is_integer() and "integer" in kinds else value


def _explain(error: ValidationError) -> str:
    where = ".".join(map(str, error.absolute_path))
    rule: Any = error.schema
    if error.validator == "additionalProperties":
        key = next(key for key in error.instance if key not in rule["properties"])
        return f"there is no key {f'{where}.{key}'.lstrip('.')!r}. {suggest(key, rule['properties'])}"
    if error.validator == "enum":
        return f"{where} cannot be {error.instance!r}. {suggest(error.instance, rule['enum'])}"
    if error.validator == "pattern":
        return f"{where}: {error.instance!r} is not {rule['description']}."
    return f"{where}: {error.message}."


def _check_names(config: Document, defaults: Document) -> None:
    named: dict[str, Any] = {"designs": (config["designs"], STUDIES), "data.files": (config["data"]["files"], SOURCES)}
    named |= {f"scales.{scale}": (counts, STUDIES) for scale, counts in config["scales"].items()}
    named["data.prepared"] = (config["data"]["prepared"], PREDICTORS)
    named["scale"] = ([config["scale"]], config["scales"])
    named["studies"] = (config["studies"], {"all": None, **STUDIES, **config["own_studies"]})
    for where, (names, known) in named.items():
        for name in names:
            if name not in known:
                raise InputError(f"In the configuration, {where} cannot name {name!r}. {suggest(name, known)}")
    for scale in ("shards", "compiled"):
        if scale in config["scales"]:
            raise InputError(f"In the configuration, a scale cannot be named {scale!r}. Rename it.")
    for name, design in config["designs"].items():
        usable = [*defaults["designs"].get(name, {}), "options"]
        for key in design:
            if key not in usable:
                problem = f"designs.{name} has no use for {key!r}. {suggest(key, usable)}"
                raise InputError(f"In the configuration, {problem}")
        months = [(key, design[key]) for key in ("first_month", "first_forecast", "last_month") if design.get(key)]
        for (early, start), (late, end) in pairwise(months):
            if start > end:
                problem = f"designs.{name}.{early} ({start}) comes after {late} ({end})"
                raise InputError(f"In the configuration, {problem}. Correct one of them.")
    for group in ("designs", "own_studies"):
        for name, design in config[group].items():
            if method := next((key for key, given in design.get("options", {}).items() if "quantile" in given), None):
                where = f"{group}.{name}"
                fix = f"Remove it, and set {where}.quantiles."
                raise InputError(f"In the configuration, {where}.options.{method} cannot set the quantile. {fix}")
    for name, prepared in config["data"]["prepared"].items():
        check_columns(name, prepared.get("columns", {}), monthly=DATASETS[name].monthly)
    for name in config["own_studies"]:
        if name in STUDIES or name in (*SOURCES, *DATASETS, "all"):
            raise InputError(f"In the configuration, own_studies.{name} has a built-in name. Rename it.")


def _request(config: Document, name: str) -> StudyRequest:
    common = {"seed": config["seed"], "solver": dict(config["solver"])}
    if name in config["own_studies"]:
        values = common | config["own_studies"][name]
        analysis = AnalysisSettings.of(**{key: values[key] for key in values.keys() - {"solver", "shard", "options"}})
        return StudyRequest(study=name, settings=from_record(StudySettings, values), analysis=analysis)
    if not STUDIES[name].datasets:
        common["solver"]["weights"] = config["solver"]["simulation_weights"]
    values = common | config["designs"].get(name, {})
    for scale in ("paper", config["scale"]):
        values |= config["scales"][scale].get(name, {})
    if "thin_grids" in values:  # a user's file may set it against the default's `few_designs`
        values["few_designs"] = False
    return StudyRequest(study=name, settings=from_record(StudySettings, values))


def _ours(layer: Mapping[str, Any], defaults: Document) -> Document:
    """Leave out the keys of a workflow that has ours as a module, with a word on any that look like a slip."""
    for key in layer.keys() - defaults.keys():
        for meant in get_close_matches(str(key), defaults, n=1, cutoff=0.8):
            say(f"Warning: quantavg leaves the key {key!r} to your workflow. Did you mean {meant!r}?")
    return {key: value for key, value in layer.items() if key in defaults}


def _defaults(keys: Document) -> Document:
    """The package's config.yaml, which a user who works in the checkout may have taken for their own."""
    path = project_root() / USER_CONFIG
    defaults = read_yaml(path)
    needed = {"designs": [name for name, study in STUDIES.items() if study.datasets]}
    needed |= {key: keys[key]["properties"] for key in ("solver", "data")}
    missing = [key for key in keys if key not in defaults]
    missing += [f"{key}.{name}" for key, names in needed.items() for name in names if name not in defaults.get(key, ())]
    missing += [f"scales.paper.{name}" for name in STUDIES if name not in defaults.get("scales", {}).get("paper", ())]
    if missing:
        raise InputError(
            f"{path} must hold every default, but lacks {missing[0]}. Move your changes to a file that you give to "
            "--config-file, and restore this one, as with: git checkout config/config.yaml"
        )
    return defaults


def resolve(*changes: Mapping[str, Any], module: bool = False) -> Config:
    """The defaults, overlaid with the working folder's config/config.yaml and then `changes`, validated.

    As a `module` of another workflow, a config.yaml with any key that is not ours is that workflow's, and is not read.
    """
    schema = read_yaml(project_root() / "workflow/schemas/config.schema.yaml")
    config = defaults = _defaults(schema["properties"])
    folder = read_yaml(USER_CONFIG) if USER_CONFIG.exists() else {}
    if module:
        folder = folder if folder.keys() <= defaults.keys() else {}
        changes = tuple(_ours(layer, defaults) for layer in changes)
    for layer in [folder, *changes]:
        config = _merge(config, layer)
    study_keys = schema["properties"]["own_studies"]["additionalProperties"]["properties"]
    study_keys |= {name: option.schema for name, option in OPTIONS.items()}
    config = _coerce(json.loads(json.dumps(config, default=str)), schema, schema)
    error = min(Draft202012Validator(schema).iter_errors(config), key=lambda error: len(error.path), default=None)
    if error:
        raise InputError(f"In the configuration, {_explain(error)}")
    if config["format"] > FORMAT:
        raise InputError(f"The configuration has format {config['format']}, from a later quantavg. Upgrade quantavg.")
    _check_names(config, defaults)
    requests = {name: _request(config, name) for name in [*STUDIES, *config["own_studies"]]}
    extras = extras_by_study(config["extra_methods"], requests)
    chosen = [name for name in requests if {"all", name} & set(config["studies"])]
    unused = config["extra_methods"].keys() - {label for name in chosen for label in extras[name]}
    return Config(
        scale=config["scale"],
        refresh=config["refresh"],
        fetch=from_record(FetchSettings, config["data"]),
        derive=from_record(DeriveSettings, config["data"]),
        studies={name: replace(requests[name], extra_methods=extras[name]) for name in chosen},
        notes=tuple(
            f"{label} joins none of this run's studies. To add it, name them in extra_methods.{label}."
            for label in sorted(unused)
        ),
    )
