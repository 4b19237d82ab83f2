"""What a Python file does, as a hash, and what it imports, read from its source without running it."""

import ast
import re
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

from quantavg.files import sha256

_IMPORTS_BY_NAME = re.compile(rb"import_module|__import__|resolve_name")


class Source(NamedTuple):
    """One file of code."""

    hash: str  # which ignores comments, docstrings, layout and what only type checkers read
    names: frozenset[str]  # the full dotted names of all that it may import. One that ends in a dot is any below it


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """The node and all statements within it that run. `ast.walk` would visit every expression too, which is slow."""
    if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
        node.body = node.body[1:]
    if isinstance(node, ast.If) and ast.unparse(node.test) in ("TYPE_CHECKING", "typing.TYPE_CHECKING"):
        node.body = []
    yield node
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield from _statements(statement)


def _absolute(name: str, package: str) -> str:
    try:
        return resolve_name(name, package)
    except ImportError:  # it reaches above the top, so Python will refuse it too
        return ""


def _attributes(tree: ast.AST, bound: dict[str, str]) -> Iterator[str]:
    """The names that are reached through an imported one, as in `quantavg.JackknifeAveraging`."""
    for node in ast.walk(tree):
        parts = []
        while isinstance(node, ast.Attribute):
            parts.append(node.attr)
            node = node.value
        if parts and isinstance(node, ast.Name) and node.id in bound:
            yield ".".join([bound[node.id], *reversed(parts)])


def _texts(tree: ast.AST, package: str) -> Iterator[str]:
    """The texts that could be given to `import_module`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and re.fullmatch(r"\.*\w[\w.:]*", node.value):
            yield _absolute(node.value.replace(":", "."), package)


def read_source(path: Path, package: str, top: str = "") -> Source:
    """Read a file of that package. If only the names under `top` matter, a file that binds none is read faster."""
    content = path.read_bytes()
    tree = ast.parse(content, path)
    names, bound = set(), {}
    for node in _statements(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                names.add(alias.name)
                first = alias.name.partition(".")[0]
                bound[alias.asname or first] = alias.name if alias.asname else first
        elif isinstance(node, ast.ImportFrom):
            module = _absolute("." * node.level + (node.module or ""), package)
            for alias in node.names:
                names.add(f"{module}.{alias.name}")
                bound[alias.asname or alias.name] = f"{module}.{alias.name}"
    folder = path.parents[package.count(".") + 1] if top else None
    if folder is None or any(
        name.startswith(top) and folder.joinpath(*name.split(".")).is_dir() for name in bound.values()
    ):
        names.update(_attributes(tree, bound))
    if _IMPORTS_BY_NAME.search(content):
        names.update(_texts(tree, package))
    return Source(sha256(ast.dump(tree).encode()), frozenset(filter(None, names)))
