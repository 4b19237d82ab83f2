"""`fit` and `predict`: a model trained on all rows, its predictions and its summary."""

from quantavg.earlier import moved_from

__getattr__ = moved_from(__name__)
