"""PuLP with CBC as a back end, and as the auditor of the simplex."""

from quantavg.solvers.cbc.backend import CbcSolver as CbcSolver  # the path that stored estimators name
