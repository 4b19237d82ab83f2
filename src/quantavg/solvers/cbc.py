"""PuLP with CBC as a back end.

CBC is given the dual program, max y'z subject to X'z = 0 and −below ≤ z ≤ above, which has one constraint
for each column rather than one for each row. The coefficients are its shadow prices, to about eight digits.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from quantavg.arrays import Floats, Mask
from quantavg.errors import SolverError
from quantavg.solvers.interface import NO_FOLDS, IndexSets, ModelFits, Program, Solution

_ADVICE = (
    "Install one with `pip install 'pulp[cbc]'`, `conda install coin-or-cbc`, `brew install cbc` or "
    "`apt install coinor-cbc`, or name it in QUANTAVG_CBC. To do without CBC, set "
    "`solver: {fits: simplex, weights: simplex, audit: 0}` in the configuration."
)


def _runs(path: str) -> bool:
    try:
        return subprocess.run([path, "-quit"], capture_output=True, timeout=30).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


@cache
def _find(named: str | None) -> str:
    beside_python = shutil.which("cbc", path=Path(sys.executable).parent)
    for path in [named] if named else [pulp.PULP_CBC_CMD.pulp_cbc_path, beside_python, shutil.which("cbc")]:
        if path and _runs(path):
            return path
    raise SolverError(f"No working CBC solver was found{f' at {named}' if named else ''}. {_ADVICE}")


def working_cbc() -> str:
    """The CBC in QUANTAVG_CBC, or else the first that runs of PuLP's own, `pulp[cbc]`'s and PATH's."""
    return _find(os.environ.get("QUANTAVG_CBC"))


def _orthonormal_basis(X: Floats) -> tuple[Floats, Floats]:
    """Q spanning X, and G with Q = XG, whose rows are zero for columns that depend on earlier ones."""
    norms = np.linalg.norm(X, axis=0)
    unit = X / np.where(norms > 0, norms, 1.0)
    kept: Mask = norms > 0
    while True:
        q, r = np.linalg.qr(unit[:, kept])
        dependent = np.append(np.abs(np.diag(r)) <= 1e-10, np.ones(r.shape[1] - len(r), bool))
        if not dependent.any():
            lift = np.zeros((X.shape[1], q.shape[1]))
            lift[kept] = np.linalg.inv(r) / norms[kept, None]
            return q, lift
        kept[np.flatnonzero(kept)[dependent.argmax()]] = False


def _solve_dual(X: Floats, y: Floats, above: Floats, below: Floats) -> tuple[Floats, Floats]:
    problem = pulp.LpProblem("check_loss", pulp.LpMinimize)
    z = [
        problem.add_variable(f"z{i:07}", None if low == np.inf else -low, None if high == np.inf else high)
        for i, (low, high) in enumerate(zip(below.tolist(), above.tolist(), strict=True))
    ]
    problem += pulp.LpAffineExpression(zip(z, (-y).tolist(), strict=True))
    constraints = [pulp.LpAffineExpression(zip(z, column, strict=True)) == 0 for column in X.T.tolist()]
    for constraint in constraints:
        problem += constraint
    command = pulp.COIN_CMD(
        path=working_cbc(), msg=False, mip=False, options=["presolve off", "primalTolerance 1e-9", "dualTolerance 1e-9"]
    )
    # PuLP splits its command line at spaces, so its files must not lie under a path that has one.
    with tempfile.TemporaryDirectory(dir="/tmp" if " " in tempfile.gettempdir() else None) as folder:
        command.tmpDir = folder
        try:
            status = problem.solve(command)
        except pulp.PulpSolverError as error:
            raise SolverError(f"CBC could not run ({error}). {_ADVICE}") from None
    if status != pulp.LpStatusOptimal:
        raise SolverError(f"CBC ended with the status {pulp.LpStatus[status]!r}. Use the simplex solver.")
    return -np.array([constraint.pi for constraint in constraints]), np.array([v.varValue for v in z])


class CbcSolver:
    def fit_models(
        self, X: Floats, y: Floats, quantile: float, models: IndexSets, folds: IndexSets = NO_FOLDS
    ) -> ModelFits:
        count = len(models.sizes)
        coef, held_out = np.zeros((count, X.shape[1])), np.zeros((count, len(y) if len(folds.members) else 0))
        weights = np.ones((1 + len(folds.sizes), len(y)))
        for weight, rows in zip(weights[1:], folds.sets(), strict=True):
            weight[rows] = 0.0
        for m, columns in enumerate(models.sets()):
            fits = self.solve(Program.regression(X[:, columns], y, quantile, weights)).coef
            coef[m, columns] = fits[0]
            for refit, rows in zip(fits[1:], folds.sets(), strict=True):
                held_out[m, rows] = X[rows][:, columns] @ refit
        return ModelFits(coef, held_out)

    def solve(self, program: Program) -> Solution:
        coef, dual = np.zeros((len(program.weights), program.X.shape[1])), np.zeros(len(program.y))
        for step, weights in enumerate(program.weights):
            used = weights * (program.above + program.below) > 0
            q, lift = _orthonormal_basis(program.X[used])
            dual = np.zeros(len(program.y))
            # CBC's tolerances are absolute, so it sees least-squares residuals of size one.
            start = q.T @ program.y[used]
            y = program.y[used] - q @ start
            scale = np.abs(y).mean()
            if q.size and scale > 0:
                above, below = (weights[used] * costs[used] for costs in (program.above, program.below))
                shift, dual[used] = _solve_dual(q, y / scale, above, below)
                start = start + scale * shift
            coef[step] = lift @ start
        return Solution(coef, dual)
