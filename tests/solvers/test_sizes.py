"""Compiled code checks no bounds, so arrays that do not match must be stopped before it reads them."""

import numpy as np
import pytest
from oracles import linear_data

import quantavg
from quantavg.solvers import local_fits, smoother, trees, weight_programs
from quantavg.solvers.compiled import columns
from quantavg.solvers.interface import IndexSets, Program
from quantavg.solvers.penalties import scad
from quantavg.solvers.penalties.ridge import ridge_path
from quantavg.solvers.simplex import sweeps
from quantavg.solvers.simplex.backend import SimplexSolver

X, Y = linear_data(0, n=24, p=3)
MODEL, SORTED, ONES = IndexSets.of([[0, 1]]), np.sort(Y), np.ones(24)


def smooth(y=Y, models=MODEL, starts=(0, 12, 24)):
    return smoother.smooth_candidates(
        X, y, np.eye(3), np.ones((1, 3)), models, np.array(starts), "ar1", np.zeros(1, int)
    )


def forest(rows, columns):
    model = quantavg.BaggedQuantileTrees(n_estimators=5, max_features=3, random_state=0).fit(X, X[:, 2])
    model.sorted_y_, model.n_features_in_ = np.arange(rows), columns
    return model.predict(X[:, :columns].copy())


CALLS = {
    "short y": lambda: SimplexSolver().fit_models(X, Y[:9], 0.5, MODEL),
    "column beyond X": lambda: SimplexSolver().fit_models(X, Y, 0.5, IndexSets.of([[3]])),
    "fold beyond X": lambda: SimplexSolver().fit_models(X, Y, 0.5, MODEL, IndexSets.of([[24]])),
    "empty fold": lambda: SimplexSolver().fit_models(X, Y, 0.5, MODEL, IndexSets.of([[0], []])),
    "short weights": lambda: SimplexSolver().solve(Program.regression(X, Y, 0.5, np.ones((1, 9)))),
    "columns": lambda: columns.write_columns(X, np.empty((9, 4))),
    "lengths of rows": lambda: sweeps.write_reach(X, np.zeros(3), ONES[:9]),
    "distances": lambda: sweeps.write_distances(X, Y, ONES, np.zeros(2), ONES.copy()),
    "merged costs": lambda: sweeps.add_merged_rows(X, Y, ONES[:2], ONES[:2], Y > 0, Y > 0, np.zeros((4, 5)), Y.copy()),
    "ridge": lambda: ridge_path(X, Y[:1], 0.5, np.ones(1), 0),
    "smoother's y": lambda: smooth(y=Y[:1]),
    "smoother's columns": lambda: smooth(models=IndexSets.of([[0, 3]])),
    "smoother's subjects": lambda: smooth(starts=(0, 12, 99)),
    "forest's draws": lambda: trees.grow_forest(X, Y, np.full((1, 24), 24, np.int32), tried=1, unsplit=1, seed=0),
    "forest's rows": lambda: forest(9, 3),
    "forest's columns": lambda: forest(24, 1),
    "check loss": lambda: columns.summed_check_loss(Y, np.zeros((2, 9)), 0.5),
    "standardising": lambda: columns.write_standardised(X, np.empty(3), np.empty(3), np.empty((9, 3))),
    "spreads": lambda: columns.write_standardised(X, np.empty(2), np.empty(3), X.copy()),
    "average": lambda: weight_programs.write_average(X, 0.5, ONES.copy(), X.copy(), np.zeros((3, 24))),
    "slopes": lambda: weight_programs.standardise_slopes(X, np.ones((4, 2)), 1.0, np.empty((3, 4)), np.empty(3)),
    "penalised": lambda: weight_programs.write_penalised(
        X, Y, 0.5, 1.0, np.eye(3), np.ones(3), np.arange(3), False, X.copy(), np.zeros((3, 24))
    ),
    "clamping": lambda: local_fits.clamp_distinct(Y, np.arange(24), SORTED, np.empty(9), np.arange(24)),
    "radii": lambda: local_fits.window_radii(SORTED + 99, SORTED, 1.0, np.empty(24)),
    "reach": lambda: local_fits.rows_in_reach(SORTED, np.ones(9), SORTED),
    "local fits": lambda: local_fits.write_local_fits(SORTED, ONES, SORTED, np.empty((24, 2)), X.copy(), np.empty(24)),
    "local means": lambda: local_fits.local_means(SORTED, ONES, SORTED[:9], Y[:9], np.empty(24)),
    "scad": lambda: scad.scad_least_squares(np.eye(2), np.ones(3), np.ones(1), np.zeros((1, 3))),
}


@pytest.mark.parametrize("name", CALLS)
def test_arrays_that_do_not_match_are_refused(name):
    with pytest.raises(ValueError, match="matching sizes"):
        CALLS[name]()
