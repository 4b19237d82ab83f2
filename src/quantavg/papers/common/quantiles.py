"""Settings that several papers' claims name."""

TAIL = {"quantile": (0.05,)}
MEDIAN = {"quantile": (0.5,)}
