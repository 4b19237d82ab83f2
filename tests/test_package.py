"""The package as a whole: its dependencies, its names and its start."""

import ast
import subprocess
import sys
import tomllib
from collections import Counter

import yaml

import quantavg
from quantavg.files import project_root


def test_environment_and_lock_file_are_in_step_with_pyproject():
    from packaging.requirements import Requirement

    project = tomllib.loads((project_root() / "pyproject.toml").read_text())["project"]
    *conda, pip = yaml.safe_load((project_root() / "environment.yml").read_text())["dependencies"]
    extras = {"python" + project["requires-python"], "coin-or-cbc", "pip"}
    assert {*conda, *pip["pip"]} == {*project["dependencies"], *extras}
    lines = (project_root() / "requirements.lock").read_text().splitlines()
    pins = dict(line.split()[0].split("==") for line in lines)
    for requirement in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert pins[requirement.name] in requirement.specifier


def test_public_names_have_their_real_types(tmp_path):
    from mypy import api

    lines = [f"reveal_type(quantavg.{name})" for name in quantavg.__all__]
    (tmp_path / "use.py").write_text("\n".join(["import quantavg", *lines, "quantavg.Jacknife"]))
    output = api.run([str(tmp_path / "use.py"), "--cache-dir", str(project_root() / ".mypy_cache")])[0]
    assert output.count('Revealed type is "def (') == len(lines)
    assert 'has no attribute "Jacknife"' in output


def test_the_package_and_the_command_line_start_without_the_heavy_libraries():
    code = "import sys, quantavg.cli; print({'numba', 'pandas', 'sklearn'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_no_two_classes_share_a_name():
    modules = [ast.parse(path.read_bytes()) for path in (project_root() / "src").rglob("*.py")]
    names = Counter(node.name for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
