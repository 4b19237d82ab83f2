"""A study's share of the configuration. docs/configuration.md explains each key."""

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
    shard: int = 100
    pool_methods: bool = False
    readings: tuple[str, ...] | None = None  # None for all
