"""The package as a whole: its dependencies, its names and its start."""

import ast
import re
import runpy
import subprocess
import sys
import tomllib

import pytest
import yaml

import quantavg
from quantavg.files import project_root


def test_environment_and_lock_file_are_in_step_with_pyproject():
    from packaging.requirements import Requirement

    project = tomllib.loads((project_root() / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((project_root() / "environment.yml").read_text())["dependencies"]
    extras = {"python" + project["requires-python"], "coin-or-cbc", "immutables", "pip"}
    assert {*conda, *pip["pip"]} == {*(name for name in project["dependencies"] if "cbcbox" not in name), *extras}
    run, dev = (
        dict(line.split()[0].split("==") for line in (project_root() / name).read_text().splitlines())
        for name in ("requirements.lock", "requirements-dev.lock")
    )
    for pins, wanted in ((run, project["dependencies"]), (dev, project["optional-dependencies"]["dev"])):
        assert all(pins[requirement.name] in requirement.specifier for requirement in map(Requirement, wanted))


def test_public_names_have_their_real_types(tmp_path):
    from mypy import api

    tree = ast.parse((project_root() / "src/quantavg/__init__.py").read_bytes())
    typed = next(node for node in tree.body if isinstance(node, ast.If)).body
    assert {node.names[0].asname: node.module for node in typed} == quantavg._MODULES
    lines = [f"reveal_type(quantavg.{name})" for name in quantavg.__all__]
    (tmp_path / "use.py").write_text("\n".join(["import quantavg", *lines, "quantavg.Jacknife"]))
    output = api.run([str(tmp_path / "use.py"), "--cache-dir", str(project_root() / ".mypy_cache")])[0]
    assert output.count('Revealed type is "def (') == len(lines)
    assert 'has no attribute "Jacknife"' in output


def test_the_package_and_the_command_line_start_without_the_heavy_libraries():
    code = "import sys, quantavg.cli; print({'numba', 'pandas', 'sklearn'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_the_workflow_starts_without_the_estimators_libraries():
    code = "import sys, quantavg.pipeline.run; print({'numba', 'sklearn', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("machine", "message"),
    [
        (((3, 15), "Linux", "x86_64", True), "this is 3.15"),
        (((3, 10), "Darwin", "arm64", True), "this is 3.10"),
        (((3, 12), "Darwin", "x86_64", True), "Intel Macs"),
        (((3, 13), "Linux", "aarch64", False), "^$"),
        (((3, 14), "Linux", "x86_64", True), "^$"),
        (((3, 14), "Linux", "x86_64", False), "immutables.*C compiler"),
    ],
)
def test_a_machine_that_cannot_work_is_told_so(machine, message):
    assert re.search(message, runpy.run_path(project_root() / "tools/check_machine.py")["obstacle"](*machine))
