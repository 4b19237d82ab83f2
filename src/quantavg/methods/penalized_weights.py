"""The doubly penalised weight criterion of Bao, Cai, Sun and Wang, equation (7), on one sample."""

from collections import deque

import numpy as np

from quantavg.arrays import Floats, Ints, check_loss, plain, sample_quantile
from quantavg.methods.design import RegressionData
from quantavg.methods.pivotal import pivotal_penalty
from quantavg.solvers.compiled.columns import summed_check_loss
from quantavg.solvers.interface import Program, Solver
from quantavg.solvers.penalties.lasso import lasso_path
from quantavg.solvers.penalties.log_family import LogFamily
from quantavg.solvers.penalties.scad import scad_steps, scad_values
from quantavg.solvers.weight_programs import standardise_slopes, write_penalised
from quantavg.solvers.weights import snap_weights

SMALLEST_PILOT = 1e-3  # bounds the adaptive lasso's weights


class WeightCriterion:
    """Fits the candidates, and then minimises Σρ/σ + λ₁ w'k + Σ_j p_λ₂(|b_j(w)|) for any penalties.

    σ is the mean check loss of the sample quantile, and b_j the averaged slope times its column's
    standard deviation over σ, so no term has a unit. `power` selects the logarithmic likelihood, and `lasso`
    has the candidates fitted by the lasso.
    """

    def __init__(
        self,
        X: Floats,
        y: Floats,
        quantile: float,
        column_sets: list[Ints],
        intercept: bool,
        power: float | None,
        solver: Solver,
        *,
        lasso: bool = False,
    ) -> None:
        self.y = plain(y)
        self.quantile = quantile
        self.column_sets = column_sets
        self.power = power
        loss = check_loss(y - sample_quantile(y, quantile), quantile).sum() / len(y)
        self.sigma = float(loss or abs(y[0]) or 1.0)
        fit = self._fit_by_lasso if lasso else self._fit_candidates
        self.slopes, self.intercepts, self.sizes = fit(X, y, intercept, solver)
        self.fitted = self.predict(X)
        standardised, reach = np.empty(self.slopes.shape[::-1]), np.empty(X.shape[1])
        used = standardise_slopes(plain(X), self.slopes, self.sigma, standardised, reach)
        self.standardised, self._reach = standardised[:used], reach[:used]

    def _fit_candidates(self, X: Floats, y: Floats, intercept: bool, solver: Solver) -> tuple[Floats, Floats, Ints]:
        """Each candidate's slopes, intercept and number of coefficients."""
        design = RegressionData(X, y, intercept)
        models = design.models(self.column_sets)
        if self.power is None:
            coef = solver.fit_models(design.X, design.y, self.quantile, models).coef
        else:
            coef = np.zeros((len(self.column_sets), design.X.shape[1]))
            for row, columns in zip(coef, models.sets(), strict=True):
                row[columns] = self._solve(Program.regression(design.X[:, columns], y, self.quantile), 1.0, solver)[0]
            coef[:, : design.free] -= design.level
        slopes, intercepts = design.original(coef)
        return slopes.copy(), intercepts, models.sizes

    def _fit_by_lasso(self, X: Floats, y: Floats, intercept: bool, solver: Solver) -> tuple[Floats, Floats, Ints]:
        slopes = np.zeros((len(self.column_sets), X.shape[1]))
        intercepts = np.full(len(slopes), sample_quantile(y, self.quantile) if intercept else 0.0)
        for m, columns in enumerate(self.column_sets):
            if len(columns):
                design = RegressionData(X[:, columns], y, intercept, standardise=True)
                penalty = pivotal_penalty(design.X[:, design.free :], self.quantile, np.random.default_rng(0)) / 2
                coef = next(lasso_path(design.X, design.y, self.quantile, np.array([penalty]), design.free, solver))
                slopes[m, columns], intercepts[m] = design.original(coef)
        return slopes, intercepts, np.count_nonzero(slopes, axis=1) + int(intercept)

    def predict(self, X: Floats) -> Floats:
        return X @ self.slopes.T + self.intercepts

    def _solve(self, program: Program, unit: float, solver: Solver) -> Floats:
        """Solve a program whose first rows are the data divided by `unit`."""
        if self.power is None:
            return solver.solve(program).coef
        return self._family(self.power, unit).solve(program, len(self.y), solver)

    def _family(self, power: float, unit: float) -> LogFamily:
        """With this scale and a power of one, the loss near zero is the asymmetric Laplace loss."""
        return LogFamily(self.sigma / (self.quantile * (1 - self.quantile) * unit), power)

    def _bends(self, penalties: Floats) -> Floats:
        """SCAD bends at λ₂ over the information nτ(1 − τ), as it does at λ for a mean loss of unit curvature."""
        return penalties[:, 1:] / (len(self.y) * self.quantile * (1 - self.quantile))

    def misfit(self, y: Floats, predictions: Floats) -> Floats:
        """The criterion's first term on any rows, for each row of `predictions`."""
        if self.power is not None:
            y, predictions = map(self._family(self.power, 1.0).link, (y, predictions))
        return summed_check_loss(y, predictions, self.quantile) / self.sigma

    def penalty(self, weights: Floats, penalties: Floats, kind: str) -> Floats:
        """The two other terms, for what `minimise` has returned for these penalties."""
        sizes = np.abs(weights @ self.standardised.T)
        if kind == "adaptive_lasso":
            sizes = sizes / self._pilot
        elif kind == "scad":
            sizes = scad_values(sizes, self._bends(penalties))
        return penalties[:, 0] * (weights @ self.sizes) + penalties[:, 1] * sizes.sum(axis=1)

    def minimise(self, penalties: Floats, kind: str, sum_to_one: bool, solver: Solver) -> Floats:
        """The weights for each row (λ₁, λ₂) of `penalties`, each warm-started from the row before."""
        n, count = self.fitted.shape
        slope_rows = slice(n, n + len(self._reach))
        rows = slope_rows.stop + 1 + count + (1 if sum_to_one else count)
        X, sides = np.zeros((rows, count)), np.zeros((3, rows))
        unit = write_penalised(
            fitted=self.fitted,
            y=self.y,
            quantile=self.quantile,
            sigma=self.sigma,
            standardised=self.standardised,
            reach=self._reach,
            sizes=self.sizes,
            sum_to_one=bool(sum_to_one),
            X=X,
            sides=sides,
        )
        weights = np.ones((len(penalties), rows))
        weights[:, slope_rows], weights[:, slope_rows.stop] = penalties[:, 1:], penalties[:, 0]
        if kind == "adaptive_lasso":
            pilot = self.standardised @ self.minimise(np.zeros((1, 2)), "lasso", sum_to_one, solver)[0]
            self._pilot = np.maximum(np.abs(pilot), SMALLEST_PILOT)
            weights[:, slope_rows] /= self._pilot
        program = Program(X, sides[0], sides[1], sides[2], weights)
        if kind != "scad":
            return snap_weights(self._solve(program, unit, solver))
        thresholds = self._bends(penalties) / self._reach
        steps = scad_steps(program, slope_rows, thresholds, lambda step: self._solve(step, unit, solver))
        return snap_weights(deque(steps, maxlen=1)[0])
