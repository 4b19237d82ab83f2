"""Hashes of the code that a job runs. Snakemake itself does not notice a change in an imported module."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from quantavg import _MODULES as MODULE_OF
from quantavg.evaluation.study import Study
from quantavg.files import files_hash, sha256
from quantavg.pipeline.imports import read_source

PACKAGE = Path(__file__).resolve().parents[1]
NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "pulp")
INERT = {"quantavg", "quantavg.earlier", "quantavg.errors", "quantavg.files"}  # no new result depends on them
# The modules that each rule's job starts from. Its hash covers all that they import.
RULE_MODULES = {
    "derive": ("quantavg.sources.derived",),
    "derive_own": ("quantavg.analysis.data.loading", "quantavg.analysis.data.features"),
    "summarise": ("quantavg.evaluation.replication", "quantavg.analysis.comparison.result"),
    "forecasts": ("quantavg.evaluation.exports", "quantavg.analysis.comparison.prediction_table"),
    "figures": ("quantavg.report.figures",),
}


@cache
def _files() -> dict[str, Path]:
    """Every module of the package, by its name."""
    names = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    return {name.removesuffix(".__init__"): path for name, path in names.items()}


def modules_behind(names: Iterable[str]) -> set[str]:
    """The package's modules that hold these dotted names. One that ends in a dot stands for all below it."""
    modules = set()
    for name in (name for name in names if name.startswith("quantavg.")):
        public = name.split(".")[1]
        if name.endswith("."):
            modules |= {module for module in _files() if module.startswith(name)}
        elif public == "*" or public in MODULE_OF:
            modules |= {module for key, module in MODULE_OF.items() if public in (key, "*")}
        else:
            while name not in _files():
                name = name.rpartition(".")[0]
            modules.add(name)
    return modules - INERT


@cache
def _inspect(module: str) -> tuple[str, frozenset[str]]:
    """A module's hash, and the package's modules that it imports."""
    path = _files()[module]
    source = read_source(path, ".".join(path.parent.relative_to(PACKAGE.parent).parts), top="quantavg")
    return source.hash, frozenset(modules_behind(source.names))


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in NUMERICAL_LIBRARIES]


@cache
def code_hash(*names: str, without: tuple[str, ...] = ()) -> str:
    """Hash the modules that hold these names, and all that they import from the package, except those `without`."""
    seen = set()
    pending = list(modules_behind(names))
    while pending:
        if (module := pending.pop()) not in seen:
            seen.add(module)
            pending += [name for name in _inspect(module)[1] if name not in without]
    return sha256(repr([_library_versions(), [_inspect(name)[0] for name in sorted(seen)]]).encode())[:16]


def rule_hash(rule: str) -> str:
    """Hash the code that a rule's job runs. The report, which is quick to render, depends on all of it."""
    return files_hash(PACKAGE, "**/*.py", "report/templates/*") if rule == "report" else code_hash(*RULE_MODULES[rule])


def study_hash(study: Study) -> str:
    """Hash the code that plans the study and makes its cells, and every estimator that it may name."""
    modules = (f"quantavg.papers.{study.paper.key}", "quantavg.pipeline.plan", "quantavg.evaluation.fitting")
    return code_hash(*modules, without=("quantavg.papers.registry",)) + _estimators_hash()


@cache
def _estimators_hash() -> str:
    """Those that are named by their path, and all that they import."""
    return code_hash("quantavg.methods.")


@cache
def inspect_package() -> None:
    """Hash every module that a fit may run, so that later calls need not."""
    processes = [name for name in _files() if name.endswith(".processes")]
    code_hash("quantavg.methods.", "quantavg.evaluation.fitting", "quantavg.evaluation.weights", *processes)
