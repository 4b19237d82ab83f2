"""`compare`: from a backtest to scores, tests, a conclusion and plots."""

from quantavg.earlier import moved_from

__getattr__ = moved_from(__name__)
