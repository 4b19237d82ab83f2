"""Hashes of the code that a job runs. Snakemake itself does not notice a change in an imported module."""

import ast
from collections.abc import Iterator
from functools import cache
from importlib.metadata import version
from pathlib import Path

from quantavg.evaluation.study import Study
from quantavg.files import files_hash, sha256

PACKAGE = Path(__file__).resolve().parents[1]
NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "pulp")
INERT = {"quantavg", "quantavg.errors", "quantavg.files"}  # no result depends on them
# The modules that each rule's job starts from. Its hash covers all that they import.
RULE_MODULES = {
    "derive": ("quantavg.sources.derived",),
    "derive_own": ("quantavg.analysis.data.loading", "quantavg.analysis.data.features"),
    "summarise": ("quantavg.evaluation.replication", "quantavg.analysis.comparison.result"),
    "figures": ("quantavg.report.figures",),
}


def _path(module: str) -> Path:
    return PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all statements within it. `ast.walk` would visit every expression too, at each start of a run."""
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield from _statements(statement)


@cache
def _inspect(module: str) -> tuple[str, frozenset[str]]:
    """A module's hash, which ignores comments, docstrings and layout, and the package modules it imports."""
    tree = ast.parse(_path(module).read_bytes())
    imports = set()
    for node in _statements(tree):
        if isinstance(node, ast.ImportFrom) and node.module and node.module.startswith("quantavg"):
            imports |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            node.body = node.body[1:]
    return sha256(ast.dump(tree).encode()), frozenset(name for name in imports - INERT if _path(name).exists())


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in NUMERICAL_LIBRARIES]


@cache
def code_hash(*modules: str, without: tuple[str, ...] = ()) -> str:
    """Hash `modules` and all they import from the package, not following those that begin with `without`."""
    seen = set()
    pending = list(modules)
    while pending:
        if (module := pending.pop()) not in seen:
            seen.add(module)
            pending += [name for name in _inspect(module)[1] if not name.startswith(without)]
    return sha256(repr([_library_versions(), [_inspect(name)[0] for name in sorted(seen)]]).encode())[:16]


def rule_hash(rule: str) -> str:
    """Hash the code that a rule's job runs. The report, which is quick to render, depends on all of it."""
    return files_hash(PACKAGE, "**/*.py", "report/templates/*") if rule == "report" else code_hash(*RULE_MODULES[rule])


def study_hash(study: Study) -> str:
    """Hash the code that plans and summarises the study, and every estimator that it may name."""
    modules = (study.cells.__module__, "quantavg.pipeline.plan", "quantavg.evaluation.fitting")
    return code_hash(*modules, without=("quantavg.papers.registry",)) + _estimators_hash()


@cache
def _estimators_hash() -> str:
    return files_hash(PACKAGE, "methods/*.py", "solvers/**/*.py", "stats/autocorrelation.py", "extremes.py")


@cache
def inspect_package() -> None:
    """Hash every module that a fit may run, so that later calls need not."""
    _library_versions()
    for pattern in ("*", "evaluation/*", "stats/*", "methods/*", "solvers/**/*", "papers/*/processes"):
        for path in PACKAGE.glob(f"{pattern}.py"):
            _inspect(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
