"""A dense linear program in PuLP, without the bookkeeping that PuLP does for sparse ones."""

import math
from itertools import chain
from pathlib import Path
from typing import Any

import pulp
from pulp.mps_lp import writeMPSBoundLines

from quantavg.arrays import Floats


class _Variable(pulp.LpVariable):
    """PuLP reads a variable's hash and name once for each coefficient. As plain attributes they take half the time."""

    __hash__ = object.__hash__
    name = ""


class DenseProblem(pulp.LpProblem):
    """Minimise cost'z subject to X'z = 0 and low ≤ z ≤ high. An infinite bound is none."""

    def __init__(self, X: Floats, cost: Floats, *, low: Floats, high: Floats) -> None:
        super().__init__("check_loss", pulp.LpMinimize)
        self._known: list[_Variable] = []
        for i, (a, b) in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
            bounds = None if a == -math.inf else a, None if b == math.inf else b
            self._known.append(_Variable(f"z{i:07}", *bounds, _skip_v4_deprecation=True))
        self.setObjective(pulp.LpAffineExpression(zip(self._known, cost.tolist(), strict=True)))
        for j, column in enumerate(X.T.tolist()):
            constraint = pulp.LpConstraint(sense=pulp.LpConstraintEQ, name=f"c{j:07}", rhs=0)
            self.addConstraint(constraint)  # while it is empty, so that PuLP does not register every variable again
            constraint.expr.update(zip(self._known, column, strict=True))

    def variables(self) -> list[_Variable]:
        return self._known

    def variablesDict(self) -> dict[str, _Variable]:
        return {variable.name: variable for variable in self._known}

    def writeMPS(self, filename: Path, **_: Any) -> list[_Variable]:
        """The file that PuLP would write, with all coefficients formatted in one call."""
        constraints = self.constraints()
        names = [constraint.name for constraint in constraints]
        entries = "".join(f"    *  {name:8}  % .12e\n" for name in [*names, "OBJ"])
        values = zip(*(constraint.expr.values() for constraint in constraints), self.objective.values(), strict=True)
        parts = [
            f"*SENSE:Minimize\nNAME          {self.name}\nROWS\n N  OBJ\n",
            *(f" E  {name}\n" for name in names),
            "COLUMNS\n",
            "".join([entries.replace("*", z.name) for z in self._known]) % tuple(chain.from_iterable(values)),
            "RHS\n",
            *(f"    RHS       {name}  {0: .12e}\n" for name in names),
            "BOUNDS\n",
            *chain.from_iterable(writeMPSBoundLines(z.name, z, False) for z in self._known),
            "ENDATA\n",
        ]
        filename.write_text("".join(parts))
        return self._known
