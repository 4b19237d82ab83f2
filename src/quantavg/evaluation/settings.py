"""A study's share of the configuration. config/README.md explains each key."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class SolverSettings:
    fits: str = "simplex"
    weights: str = "simplex"
    audit: int = 0


@dataclass(frozen=True, kw_only=True)
class StudySettings:
    """All that a study's results depend on, apart from its data and the code."""

    seed: int
    solver: SolverSettings = SolverSettings()
    # What the study covers.
    first_month: str | None = None
    first_forecast: str | None = None
    last_month: str | None = None
    windows: tuple[int, ...] = ()
    sizes: tuple[int, ...] = ()
    quantiles: tuple[float, ...] = ()
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # for each method's estimator
    # How much of it is computed.
    count: int = 100
    published_count: int = 0  # at least so many, for a design whose figures the paper prints
    step: int = 1
    stand_in_step: int = 1
    thin_grids: bool = False
    few_designs: bool = False
    shard: int = 100
    pool_methods: bool = False
    other_folds: bool = True
    readings: tuple[str, ...] | None = None  # None for all

    @property
    def thinned(self) -> bool:
        """Whether some of the paper's designs or months are left out."""
        return self.thin_grids or self.few_designs or self.step > 1
