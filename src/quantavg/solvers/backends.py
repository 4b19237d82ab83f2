"""Back ends by name."""

from quantavg.errors import InputError, suggest
from quantavg.solvers.interface import Solver
from quantavg.solvers.simplex.backend import SimplexSolver


def get_solver(choice: str | Solver) -> Solver:
    """The back end "simplex" or "cbc". A solver object is returned as it is."""
    if choice == "simplex":
        return SimplexSolver()
    if choice == "cbc":
        from quantavg.solvers.cbc.backend import CbcSolver

        return CbcSolver()
    if isinstance(choice, str) or not hasattr(choice, "fit_models"):
        raise InputError(f"There is no solver {choice!r}. {suggest(choice, ['simplex', 'cbc'])}")
    return choice
