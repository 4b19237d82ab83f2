"""The lasso's penalty that Belloni and Chernozhukov (2011, equation 2.7) simulate from the design alone."""

import numpy as np

from quantavg.arrays import Floats

DRAWS, BATCHES, CONFIDENCE = 1000, 10, 0.9


def pivotal_penalty(X: Floats, quantile: float, rng: np.random.Generator) -> float:
    """The 0.9 quantile of max_j |Σ_i x_ij (τ − 1{U_i ≤ τ})| over uniform draws U."""
    shape = (DRAWS // BATCHES, len(X))
    scores = [(quantile - (rng.random(shape, np.float32) <= quantile)) @ X for _ in range(BATCHES)]
    return float(np.quantile(np.abs(np.concatenate(scores)).max(axis=1), CONFIDENCE))
