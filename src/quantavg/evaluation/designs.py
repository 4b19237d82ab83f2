"""What a study runs: methods, and the samples that they share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from quantavg.evaluation.method import Method, Quantiles
from quantavg.evaluation.protocols import EvaluationProtocol

REVISION = "@"  # in a variant's label, before the name of the reading that it serves


@dataclass(frozen=True, kw_only=True)
class Design:
    """Methods that are run on the same samples."""

    label: Mapping[str, Any]
    protocol: EvaluationProtocol
    quantiles: Quantiles
    methods: tuple[Method, ...]
    measures: tuple[str, ...]
    data: str  # original, rebuilt, stand-in, simulated or user
    part: str = ""  # tells apart designs with the same label
    paper_count: int = 0  # the paper's number of random splits or draws
    comparable: bool = True  # whether it covers the paper's sample
    rearrange: bool = False  # sort each row's predictions across quantiles

    @property
    def name(self) -> str:
        return " ".join([self.part, *(f"{key}={value}" for key, value in self.label.items())]).strip()

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The training rows and columns of the last task."""
        return self.protocol.sample(self.protocol.tasks[-1]).X.shape

    def quantiles_of(self, method: Method) -> Quantiles:
        """Those at which the method is fitted, rising, so that studies which list them differently can share fits."""
        wanted = (q for q in self.quantiles if method.quantiles is None or q in method.quantiles)
        return tuple(sorted(wanted, key=lambda q: q or 0.0))
