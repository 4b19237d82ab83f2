"""How far the seed of a method's random folds moves the cells that no Monte Carlo error covers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from quantavg.results.cells import SEEDS, Cell


def _seed_error(runs: Sequence[Cell]) -> float:
    if runs[0].terms is None:
        return float(np.std([cell.value for cell in runs], ddof=1))
    terms = np.array([cell.terms for cell in runs])
    return math.sqrt(terms.var(axis=0, ddof=1).sum()) / terms.shape[1]


def with_seed_errors(main: Iterable[Cell], reseeded: Iterable[Cell]) -> Iterator[Cell]:
    """The main reading's cells, and those of the exhibit `SEEDS`. `reseeded` are some of them with other folds."""
    runs = defaultdict(list)
    for cell in reseeded:
        runs[cell.key].append(cell)
    for cell in main:
        if cell.key not in runs:
            yield cell
            continue
        error = _seed_error([cell, *runs[cell.key]])
        yield replace(cell, seed_error=error)
        yield replace(cell, exhibit=SEEDS, metric=f"{cell.metric}_seed_sd", value=error, std_error=math.nan)
