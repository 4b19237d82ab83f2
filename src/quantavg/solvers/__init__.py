"""Optimisers. They know no estimator and no data set."""
