"""An estimator for `extra_methods`. docs/your-method.md shows how it enters the papers' tables."""

import numpy as np

from quantavg import QuantileRegression


class EqualWeights:
    """The plain mean of the quantile regressions on the first 1, 2, ... columns."""

    def __init__(self, quantile=0.5):
        self.quantile = quantile

    def fit(self, X, y):
        sizes = range(1, X.shape[1] + 1)
        self.models = {k: QuantileRegression(quantile=self.quantile).fit(X[:, :k], y) for k in sizes}
        return self

    def predict(self, X):
        return np.mean([model.predict(X[:, :k]) for k, model in self.models.items()], axis=0)
