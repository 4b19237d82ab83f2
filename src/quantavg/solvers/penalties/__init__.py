"""Penalised regressions, and the logarithmic likelihood that one of them may use."""
