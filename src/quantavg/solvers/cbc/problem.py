"""A dense linear program in PuLP, without the bookkeeping that PuLP does for sparse ones."""

import math
from functools import lru_cache
from itertools import chain

import numpy as np
import pulp
from numpy.typing import NDArray
from pulp.mps_lp import writeMPSBoundLines

from quantavg.arrays import Floats
from quantavg.solvers.cbc.numerals import WIDTH, write_numerals


class _Variable(pulp.LpVariable):
    """PuLP reads a variable's hash and name once for each coefficient. As plain attributes they take half the time."""

    __hash__ = object.__hash__
    name = ""


@lru_cache(maxsize=4)
def _blank_entries(variables: int, constraints: int) -> NDArray[np.uint8]:
    """The lines of the COLUMNS section without their numbers: by variable, then by constraint or objective."""
    names = [*(f"c{j:07}" for j in range(constraints)), "OBJ"]
    lines = "".join(f"    *  {name:8}  {'':{WIDTH}}\n" for name in names)
    text = "".join(lines.replace("*", f"z{i:07}") for i in range(variables))
    return np.frombuffer(text.encode(), np.uint8).reshape(variables * len(names), -1)


class DenseProblem(pulp.LpProblem):
    """Minimise cost'z subject to X'z = 0 and low ≤ z ≤ high. An infinite bound is none.

    It takes over the `spare` variables of a problem that is no longer needed, which is quicker than making new ones.
    """

    def __init__(
        self, X: Floats, cost: Floats, *, low: Floats, high: Floats, spare: list[_Variable] | None = None
    ) -> None:
        super().__init__("check_loss", pulp.LpMinimize)
        spare = [] if spare is None else spare
        spare += [_Variable(f"z{i:07}", _skip_v4_deprecation=True) for i in range(len(spare), len(X))]
        self._known = spare[: len(X)]
        for z, a, b in zip(self._known, low.tolist(), high.tolist(), strict=True):
            z.lowBound, z.upBound = None if a == -math.inf else a, None if b == math.inf else b
        self.setObjective(pulp.LpAffineExpression(zip(self._known, cost.tolist(), strict=True)))
        self._rows = [pulp.LpConstraint(sense=pulp.LpConstraintEQ, name=f"c{j:07}", rhs=0) for j in range(X.shape[1])]
        for constraint, column in zip(self._rows, X.T.tolist(), strict=True):
            self.addConstraint(constraint)  # while it is empty, so that PuLP does not register every variable again
            constraint.expr.update(zip(self._known, column, strict=True))

    def variables(self) -> list[_Variable]:
        return self._known

    def _entries(self) -> bytes:
        expressions = [*(constraint.expr for constraint in self._rows), self.objective]
        count = len(self._known) * len(expressions)
        values = np.fromiter(chain.from_iterable(expression.values() for expression in expressions), float, count)
        lines = _blank_entries(1 << len(self._known).bit_length(), len(self._rows))[:count].copy()
        write_numerals(values.reshape(len(expressions), -1).T.flatten(), lines)
        return lines.tobytes()

    def _bounds(self) -> str:
        """Most variables have the same bounds, whose lines are formatted once."""
        lines: dict[tuple[float | None, float | None], str] = {}
        parts = []
        for z in self._known:
            if (bounds := (z.lowBound, z.upBound)) not in lines:
                lines[bounds] = "".join(writeMPSBoundLines("********", z, False))
            parts.append(lines[bounds].replace("********", z.name))
        return "".join(parts)

    def as_mps(self) -> bytes:
        """The file that `writeMPS` would write."""
        names = [constraint.name for constraint in self._rows]
        rows = "".join([f" E  {name}\n" for name in names])
        sides = "".join([f"    RHS       {name}   0.000000000000e+00\n" for name in names])
        head = f"*SENSE:Minimize\nNAME          {self.name}\nROWS\n N  OBJ\n{rows}COLUMNS\n"
        return b"".join([head.encode(), self._entries(), f"RHS\n{sides}BOUNDS\n{self._bounds()}ENDATA\n".encode()])

    def take_solution(self, text: bytes) -> None:
        """Set the status, prices and values from CBC's listing of every constraint and then every variable."""
        status, _, listing = text.partition(b"\n")
        words = listing.replace(b"**", b"").split()  # a number, a name, a value and a price; ** marks a breach
        if len(words) != 4 * (len(self._rows) + len(self._known)):
            self.assignStatus(pulp.LpStatusNotSolved)
            return
        for constraint, price in zip(self._rows, words[3::4], strict=False):
            constraint.pi = float(price)
        for z, value in zip(self._known, words[4 * len(self._rows) + 2 :: 4], strict=True):
            z.varValue = float(value)
        self.assignStatus(pulp.LpStatusOptimal if status.startswith(b"Optimal") else pulp.LpStatusNotSolved)
