import re
import resource
import selectors
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pulp
import pytest
from numpy.testing import assert_allclose
from oracles import KINDS, hard_problem, highs, linear_data, loss

import quantavg
from quantavg.errors import SolverError
from quantavg.solvers.cbc import process as cbc_process
from quantavg.solvers.cbc.audit import AuditedSimplex
from quantavg.solvers.cbc.backend import CbcSolver
from quantavg.solvers.cbc.numerals import WIDTH, write_numerals
from quantavg.solvers.cbc.problem import DenseProblem
from quantavg.solvers.cbc.process import CbcProcess, working_cbc

NUMERAL = re.compile(rb"([ -]\d\.\d{12}e[+-]\d\d)")


@pytest.mark.parametrize("kind", KINDS)
def test_loss_equals_highs(kind):
    for seed in range(8):
        X, y, quantile, columns, response = hard_problem(kind, seed)
        fitted = quantavg.QuantileRegression(quantile, solver="cbc").fit(X[:, 1:], y).predict(X[:, 1:])
        expected = highs(X / columns, y / response, quantile)[1]
        assert loss(y - fitted, quantile) / response == pytest.approx(expected, rel=1e-5, abs=1e-7)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("JackknifeAveraging", {}),
        ("QRICAveraging", {}),
        ("CompleteSubsetAveraging", {"cv": 3, "random_state": 0}),
        ("LassoQuantileRegression", {"random_state": 0}),
        ("PenalizedAveraging", {"size_penalty": [0.5, 2], "slope_penalty": 1, "cv": 2, "random_state": 0}),
        ("SemiparametricAveraging", {"penalty": None}),
    ],
)
def test_cbc_can_solve_everything(name, options):
    X, y = linear_data(0, n=24, p=2)
    ours, theirs = (getattr(quantavg, name)(0.31, solver=s, **options).fit(X, y) for s in ("simplex", "cbc"))
    assert_allclose(theirs.predict(X[:3]), ours.predict(X[:3]), atol=1e-5)


def test_missing_cbc_says_what_to_do(monkeypatch, tmp_path):
    monkeypatch.setenv("QUANTAVG_CBC", str(tmp_path / "cbc"))
    with pytest.raises(SolverError, match=r"pulp\[cbc\].*weights: simplex"):
        quantavg.QuantileRegression(solver="cbc").fit(*linear_data(0))


def test_temporary_folder_with_a_space(monkeypatch, tmp_path):
    (tmp_path / "a b").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "a b"))
    X, y = linear_data(0, n=61)
    expected = quantavg.QuantileRegression().fit(X, y).coef_
    assert_allclose(quantavg.QuantileRegression(solver="cbc").fit(X, y).coef_, expected, atol=1e-6)


def test_audit_passes_right_answers_and_notices_wrong_ones():
    solver = AuditedSimplex()
    quantavg.JackknifeAveraging(0.3, solver=solver).fit(*linear_data(0))
    assert max(solver.gaps(np.random.default_rng(0), CbcSolver())) < 1e-6
    fits = solver.models[0][-1]
    fits.coef[:] += 0.3
    fits.held_out[:] += 0.5
    solver.programs[0][1].coef[:] = 0.2
    gaps = solver.gaps(np.random.default_rng(0), CbcSolver())
    assert len(gaps) == 3
    assert min(gaps) > 1e-4


def test_a_batch_starts_cbc_once_and_no_solution_depends_on_the_others(wage, monkeypatch):
    starts, start = [], CbcProcess._start
    monkeypatch.setattr(CbcProcess, "_start", lambda self: starts.append(1) or start(self))

    def weights(first, solver):  # on dummies, where optima tie
        rows = slice(first, first + 50)
        return quantavg.JackknifeAveraging(weight_solver=solver).fit(wage[0][rows], wage[1][rows]).weights_.tolist()

    with CbcSolver() as batch:
        together = [weights(first, batch) for first in range(0, 400, 20)]
    assert len(starts) == 1
    assert together == [weights(first, "cbc") for first in range(0, 400, 20)]


def test_a_cbc_that_dies_is_reported(monkeypatch, tmp_path):
    (tmp_path / "cbc").write_text("#!/bin/sh\nexit 0\n")
    (tmp_path / "cbc").chmod(0o755)
    monkeypatch.setenv("QUANTAVG_CBC", str(tmp_path / "cbc"))
    with pytest.raises(SolverError, match="CBC stopped"):
        quantavg.QuantileRegression(solver="cbc").fit(*linear_data(0))


def test_a_cbc_of_another_series_is_started_afresh_for_each_program(monkeypatch, tmp_path):
    script = f'[ "$1" = -quit ] && exit 0\necho start >> "{tmp_path}/starts"\nexec "{working_cbc()}"\n'
    (tmp_path / "cbc").write_text(f"#!/bin/sh\n{script}")
    (tmp_path / "cbc").chmod(0o755)
    monkeypatch.setenv("QUANTAVG_CBC", str(tmp_path / "cbc"))
    with CbcSolver() as batch:
        for seed in range(3):
            X, y = linear_data(seed, n=61)
            expected = quantavg.QuantileRegression().fit(X, y).coef_
            assert_allclose(quantavg.QuantileRegression(solver=batch).fit(X, y).coef_, expected, atol=1e-6)
    assert (tmp_path / "starts").read_text().split() == ["start"] * 3


def test_the_dense_problem_writes_the_file_that_pulp_would(tmp_path):
    rng = np.random.default_rng(0)
    low, high = np.array([-0.3, -np.inf, 0.0, -np.inf, 2.0]), np.array([0.7, 1.0, np.inf, np.inf, 2.0])
    problem = DenseProblem(rng.normal(size=(5, 3)) * [1, 0, 1e-70], rng.normal(size=5), low=low, high=high)
    problem.writeMPS(tmp_path / "theirs")
    ours, theirs = (NUMERAL.split(text) for text in (problem.as_mps(), (tmp_path / "theirs").read_bytes()))
    assert ours[::2] == theirs[::2]
    assert_allclose(np.array(ours[1::2], float), np.array(theirs[1::2], float), rtol=2e-12)


def test_numerals_read_back_to_thirteen_digits():
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-98, 99)
    values = np.concatenate([rng.normal(size=len(powers)) * powers * 2, powers, -powers * (1 - 1e-15), [0.0]])
    lines = np.full((len(values), WIDTH + 1), ord(" "), np.uint8)
    write_numerals(values, lines)
    assert_allclose(np.array(NUMERAL.findall(lines.tobytes()), float), values, rtol=1e-12, atol=1e-99)


@pytest.mark.parametrize("fault", ["prices", "values", "status", "missing"])
def test_a_wrong_answer_is_replaced_by_the_simplexs_and_counted(fault, monkeypatch):
    X, y = linear_data(0, n=61)
    expected, solve = quantavg.JackknifeAveraging(0.3).fit(X, y).weights_, DenseProblem.solve

    def faulty(problem, cbc):
        status = solve(problem, cbc)
        if fault == "values":  # scaled beyond their bounds
            for variable in problem.variables():
                variable.varValue *= 1.01
        elif fault != "status":
            problem.constraints()[0].pi = None if fault == "missing" else problem.constraints()[0].pi + 0.01
        return pulp.LpStatusInfeasible if fault == "status" else status

    monkeypatch.setattr(DenseProblem, "solve", faulty)
    cbc, audited = CbcSolver(), AuditedSimplex()
    assert_allclose(quantavg.JackknifeAveraging(0.3, solver=audited, weight_solver=cbc).fit(X, y).weights_, expected)
    assert cbc.rejected == 1
    assert audited.gaps(np.random.default_rng(0), cbc) == []


def test_right_answers_pass_the_check(wage):
    with CbcSolver() as cbc:
        for first in range(0, 400, 20):
            rows = slice(first, first + 50)
            for kind in (quantavg.JackknifeAveraging, quantavg.QRICAveraging):
                kind(0.05, weight_solver=cbc).fit(wage[0][rows], wage[1][rows])
    assert cbc.rejected <= (0 if cbc_process._is_trusted(working_cbc()) else 4)


def test_a_build_of_the_2_10_series_is_preferred(monkeypatch, tmp_path):
    for name, version in (("boxed", "devel"), ("pulp", "devel"), ("cbc", "2.10.12")):
        (tmp_path / name).write_text(f"#!/bin/sh\necho Version: {version}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setattr(cbc_process, "_boxed", lambda: str(tmp_path / "boxed"))
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(tmp_path / "pulp"))
    monkeypatch.setattr("sys.executable", str(tmp_path / "nowhere/python"))
    monkeypatch.setenv("PATH", str(tmp_path))
    assert cbc_process._find.__wrapped__(None) == str(tmp_path / "cbc")
    (tmp_path / "cbc").unlink()
    assert cbc_process._find.__wrapped__(None) == str(tmp_path / "pulp")


def test_cbc_works_with_over_1024_files_open():
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= hard < 2048:
        pytest.skip("this system allows too few open files")
    X, y = linear_data(0, n=61)
    with ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 2048), hard))
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
        for _ in range(1100):
            stack.enter_context(Path(__file__).open())
        ours = quantavg.QuantileRegression(solver="cbc").fit(X, y).coef_
    assert_allclose(ours, quantavg.QuantileRegression().fit(X, y).coef_, atol=1e-6)


def test_it_needs_no_event_at_the_end_of_the_pipe_which_macos_never_gives(monkeypatch):
    class Deaf(selectors.SelectSelector):
        def select(self, timeout=None):
            time.sleep(min(timeout, 0.001))
            return []

    monkeypatch.setattr(selectors, "DefaultSelector", Deaf)
    X = np.random.default_rng(0).normal(size=(30, 3))
    fits = [quantavg.QuantileRegression(solver=name).fit(X, X.sum(axis=1) ** 2).coef_ for name in ("cbc", "simplex")]
    np.testing.assert_allclose(*fits, atol=1e-5)


def test_a_cbc_that_never_answers_is_stopped(tmp_path, monkeypatch):
    program = tmp_path / "cbc"
    program.write_text('#!/bin/sh\n[ "$1" = -quit ] || exec sleep 100\n')
    program.chmod(0o755)
    monkeypatch.setenv("QUANTAVG_CBC", str(program))
    monkeypatch.setattr("quantavg.solvers.cbc.process.PATIENCE", 0.1)
    X = np.random.default_rng(0).normal(size=(30, 3))
    with pytest.raises(SolverError, match="gave no answer"):
        quantavg.QuantileRegression(solver="cbc").fit(X, X.sum(axis=1) ** 2)
