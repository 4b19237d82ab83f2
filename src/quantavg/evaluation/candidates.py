"""The models that a method weighted, unpacked from a shard and named by their predictors."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from quantavg.errors import plural
from quantavg.evaluation.scores import Result
from quantavg.evaluation.weights import BITS, WEIGHTS

WEIGHT_DIGITS = 6  # decimals; a weight that rounds to zero is left out


class Candidate(NamedTuple):
    """A model that a method weights or, for CSA, its equally weighted subsets of one size together."""

    packed: tuple[int, ...]  # its columns, as the bits of these numbers
    subsets: int = 0
    smoothing: tuple[float, ...] = ()  # of its splines

    @property
    def size(self) -> int:
        """How many predictors it holds."""
        return sum(word.bit_count() for word in self.packed)

    def name(self, predictors: Sequence[str]) -> str:
        """Its predictors, such as "educ+female". Three or more that are neighbours in the data are "educ..female"."""
        if self.subsets:
            return f"{plural(self.subsets, 'subset')} of {self.size}"
        terms = []
        for held, run in groupby(
            range(len(predictors)), lambda column: self.packed[column // BITS] >> column % BITS & 1
        ):
            names = [predictors[column] for column in run] if held else []
            terms += names if len(names) < 3 else [f"{names[0]}..{names[-1]}"]
        return ("+".join(terms) or "intercept") + "".join(f" (smoothing {value:.3g})" for value in self.smoothing)


def weighted_candidates(result: Result) -> Iterator[list[tuple[Candidate, float]]]:
    """For each task, the candidates that have any weight. A method that averages nothing has none."""
    stored = np.nan_to_num(result.measures.get(WEIGHTS, np.empty((len(result.design.protocol.tasks), 0, 1))))
    smoothing = result.measures.get("smoothing_", np.empty((*stored.shape[:2], 0)))
    by_task = stored[..., 0].round(WEIGHT_DIGITS), stored[..., 1:].astype(np.int64), smoothing
    for weights, packed, smoothed in zip(*by_task, strict=True):
        (used,) = weights.nonzero()
        if "subset_size_" in result.measures:
            yield [(Candidate(tuple(packed[0].tolist()), subsets=len(used)), 1.0)]
        else:
            found = zip(packed[used].tolist(), smoothed[used].tolist(), weights[used].tolist(), strict=True)
            yield [(Candidate(tuple(columns), 0, tuple(values)), weight) for columns, values, weight in found]
