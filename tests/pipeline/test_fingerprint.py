"""A fit's hash covers the code that makes that fit, and nothing else."""

import sys
from dataclasses import replace
from functools import partial
from pkgutil import resolve_name

import pytest
import samples
from running import plan

from quantavg.evaluation.catalogue import DECLARED, OFFERED
from quantavg.evaluation.fitting import run_task
from quantavg.papers.beyond import wide
from quantavg.papers.registry import STUDIES
from quantavg.pipeline import fingerprint
from quantavg.pipeline.imports import read_source

FEW = {"count": 2, "step": 7, "few_designs": True}
# What these make is hashed in their place: the settings, and the samples of the user's table.
DECLARATIONS = {"quantavg.evaluation.designs", "quantavg.evaluation.method", "quantavg.analysis.backtest.splitters"}
NEVER = (
    "quantavg.evaluation.catalogue", "quantavg.evaluation.scorer", "quantavg.evaluation.study",
    "quantavg.evaluation.exports", "quantavg.stats.accuracy", "quantavg.stats.standard_errors",
    "quantavg.stats.coverage", "quantavg.report", "quantavg.results", "quantavg.verdicts", "quantavg.analysis.settings",
)  # fmt: skip


@pytest.fixture
def hashed(monkeypatch):
    """Gives the modules whose code enters a batch's key."""
    inspect, seen = fingerprint._inspect, set()
    monkeypatch.setattr("quantavg.pipeline.plan.code_hash", fingerprint.code_hash.__wrapped__)
    monkeypatch.setattr(fingerprint, "_inspect", lambda name: seen.add(name) or inspect(name))

    def modules(batch):
        seen.clear()
        replace(batch).key(batch.tasks[:1])
        return set(seen)

    return modules


def executed(batch):
    """The package's modules in which Python runs anything during one fit."""
    run_task(batch.design, batch.method, batch.tasks[0])  # so that all imports are done
    modules = set()
    sys.setprofile(lambda frame, *_: modules.add(frame.f_globals.get("__name__", "")))
    try:
        run_task(batch.design, batch.method, batch.tasks[0])
    finally:
        sys.setprofile(None)
    return {name for name in modules if name.startswith("quantavg.")}


def one_batch_of_each_method(planned):
    batches = [batch for shard in planned.shards() for batch in shard.batches]
    batches.sort(key=lambda batch: batch.design.shape, reverse=True)
    return {(b.method.name, b.method.estimator, b.design.measures): b for b in batches}.values()


def check_both_directions(planned, hashed):
    estimators = {method.estimator.rpartition(".")[0] for method in DECLARED if not method.library}
    for batch in one_batch_of_each_method(planned):
        covered, run = hashed(batch), executed(batch)
        assert run - DECLARATIONS <= covered, batch.method.name
        assert not [name for name in covered if name.startswith(NEVER)], batch.method.name
        own = {base.__module__ for base in resolve_name(batch.method.estimator).__mro__}
        assert covered & estimators <= own, batch.method.name


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in STUDIES if not name.startswith(("recent", "stock"))])
def test_a_fits_hash_covers_all_the_code_that_it_runs_and_no_other_method(name, folder, hashed):
    small = {method.name: {"n_candidates": 2, "cv": 2} for method in wide.METHODS if "Alg" in method.name}
    check_both_directions(plan(name, FEW, designs={"bao_wide": {"options": small}}), hashed)


@pytest.mark.slow
def test_the_same_holds_in_a_study_on_the_users_file(folder, hashed):
    samples.returns(60).to_csv("own.csv", index=False)
    study = {"file": "own.csv", "target": "y", "time": "date", "window": 40, "methods": list(OFFERED)}
    check_both_directions(plan("mine", own_studies={"mine": study}), hashed)


@pytest.mark.slow
def test_every_solver_is_in_the_hash_of_some_method(folder, hashed):
    planned = [plan(name, FEW) for name in ("all_methods", "gao_cpi")]
    covered = {name for each in planned for batch in one_batch_of_each_method(each) for name in hashed(batch)}
    solvers = {name for name, path in fingerprint._files().items() if ".solvers." in name and path.stem != "__init__"}
    assert solvers - covered == {"quantavg.solvers.cbc.audit", "quantavg.solvers.simplex.reweighting"}  # no fit's


@pytest.mark.parametrize(
    ("code", "module"),
    [
        ("from quantavg.stats.coverage import kupiec", "stats.coverage"),
        ("from quantavg.stats import coverage as c", "stats.coverage"),
        ("from quantavg.stats.coverage import *", "stats.coverage"),
        ("import os, quantavg.stats.coverage", "stats.coverage"),
        ("import quantavg.stats.coverage as c", "stats.coverage"),
        ("from . import qric", "methods.qric"),
        ("from . import A_CONSTANT", "methods"),
        ("from .qric import QRICAveraging", "methods.qric"),
        ("from ..stats import coverage", "stats.coverage"),
        ("from .. import QRICAveraging", "methods.qric"),
        ("from quantavg import *", "methods.qric"),
        ("import quantavg as q\nq.QRICAveraging()", "methods.qric"),
        ("from quantavg import stats\nstats.coverage.kupiec", "stats.coverage"),
        (
            "def f():\n    try:\n        pass\n    except OSError:\n        import quantavg.stats.coverage",
            "stats.coverage",
        ),
        ("if TYPE_CHECKING:\n    pass\nelse:\n    from . import qric", "methods.qric"),
        ("import importlib\nimportlib.import_module('quantavg.stats.coverage')", "stats.coverage"),
        ("from importlib import import_module\nimport_module('.qric', __package__)", "methods.qric"),
        ("from importlib import import_module\nimport_module(f'quantavg.stats.{name}')", "stats.coverage"),
        ("NAME = 'quantavg.stats.coverage'\n__import__(NAME)", "stats.coverage"),
    ],
)
def test_no_form_of_import_escapes(code, module, tmp_path):
    (tmp_path / "quantavg/stats").mkdir(parents=True)
    (tmp_path / "quantavg/methods").mkdir()
    (path := tmp_path / "quantavg/methods/new.py").write_text(code)
    assert f"quantavg.{module}" in fingerprint.modules_behind(read_source(path, "quantavg.methods", "quantavg").names)


def test_comments_docstrings_and_layout_are_not_code(tmp_path):
    def hash_of(code):
        (tmp_path / "a.py").write_text(code)
        return read_source(tmp_path / "a.py", "").hash

    assert hash_of('"""A."""\ndef f(x):\n    "B."\n    return (x)  # C') == hash_of("def f(x): return x")
    assert hash_of("def f(x): return x") != hash_of("def f(x): return -x")


def test_a_study_may_make_its_cells_with_any_callable():
    study = STUDIES["lu_su_wage"]
    assert fingerprint.study_hash(replace(study, cells=partial(study.cells))) == fingerprint.study_hash(study)
