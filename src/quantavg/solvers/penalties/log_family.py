"""Quasi-likelihood in the logarithmic tick-exponential family of Komunjer (2005).

Its loss is ρ_τ(g(y) − g(η)) with g(u) = s · sgn(u) ln(1 + |u/s|^α). That is not convex in η.
"""

from dataclasses import dataclass, replace

import numpy as np

from quantavg.arrays import Floats
from quantavg.solvers.interface import Program, Solver


@dataclass(frozen=True)
class LogFamily:
    scale: float
    power: float

    def link(self, values: Floats) -> Floats:
        return self.scale * np.sign(values) * np.log1p(np.abs(values / self.scale) ** self.power)

    def slope(self, values: Floats) -> Floats:
        size = np.abs(values / self.scale)
        return self.power * size ** (self.power - 1) / (1 + size**self.power)

    def solve(self, program: Program, data_rows: int, solver: Solver) -> Floats:
        """A local optimum of each program with the link applied to its first `data_rows` rows.

        From the check-loss solution, it solves the linearised program and halves the step until the true
        objective falls.
        """
        coef = solver.solve(program).coef
        for step in range(len(coef)):
            single = replace(program, weights=program.weights[step, None])
            coef[step] = self._improve(single, data_rows, coef[step], solver)
        return coef

    def _linearise(self, program: Program, n: int, coef: Floats) -> Program:
        """The program whose objective has the true value and slope at `coef`."""
        X, y = program.X.copy(), program.y.copy()
        fitted = X[:n] @ coef
        slope = self.slope(fitted)
        X[:n] *= slope[:, None]
        y[:n] = self.link(y[:n]) - self.link(fitted) + slope * fitted
        return replace(program, X=X, y=y)

    def _improve(self, program: Program, n: int, coef: Floats, solver: Solver) -> Floats:
        local = self._linearise(program, n, coef)
        value = local.objective(coef[None])[0]
        for _ in range(100):
            direction = solver.solve(local).coef[0] - coef
            for length in 0.5 ** np.arange(12):
                trial = coef + length * direction
                trial_local = self._linearise(program, n, trial)
                trial_value = trial_local.objective(trial[None])[0]
                if trial_value < value * (1 - 1e-9):
                    coef, local, value = trial, trial_local, trial_value
                    break
            else:
                break
        return coef
