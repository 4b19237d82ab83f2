"""Divide a study into shards, each named by a hash of everything its results depend on."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from quantavg.evaluation.costs import fit_seconds
from quantavg.evaluation.designs import Design, Method
from quantavg.evaluation.protocols import Replications, digest
from quantavg.evaluation.settings import SolverSettings
from quantavg.evaluation.study import Context
from quantavg.pipeline.fingerprint import code_hash
from quantavg.pipeline.request import StudyRequest
from quantavg.tables.data import Data

SHARDS = Path("results/shards")
FAST_SHARDS = 5  # a fast method's shards are this many times larger
JOB_SECONDS, CBC_SECONDS = 0.3, 0.003  # to start a job, and to solve one weight program through PuLP


@dataclass(frozen=True)
class Batch:
    """One method on some tasks of one design."""

    design: Design
    method: Method
    tasks: list[int]
    solver: SolverSettings

    @cached_property
    def _recipe(self) -> bytes:
        design, method = self.design, self.method
        modules = [path.rpartition(".")[0] for path in (method.estimator, method.transformer) if path]
        if isinstance(design.protocol, Replications):
            modules.append(design.protocol.process.__module__)
        code = code_hash("quantavg.evaluation.fitting", *modules)
        solvers = self.solver.fits, self.solver.weights
        return digest(code, method, design.quantiles_of(method), design.measures, design.rearrange, solvers)

    @property
    def seconds(self) -> float:
        """A rough forecast of the fitting time."""
        (n, p), quantiles = self.design.shape, len(self.design.quantiles_of(self.method))
        weighted = self.solver.weights == "cbc" and self.method.name in ("JMA", "QRIC", "QMA", "SMAQP")
        each = fit_seconds(self.method, n=n, p=p, quantiles=quantiles) + (CBC_SECONDS * quantiles if weighted else 0)
        return len(self.tasks) * each

    def key(self, tasks: list[int]) -> str:
        return digest(self._recipe, self.design.protocol.identity(tasks)).hex()


@dataclass(frozen=True)
class Shard:
    study: str
    method: str
    number: int
    batches: list[Batch]

    @property
    def seconds(self) -> float:
        return JOB_SECONDS + sum(batch.seconds for batch in self.batches)

    @cached_property
    def path(self) -> Path:
        key = digest([batch.key(batch.tasks) for batch in self.batches], self.batches[0].solver.audit)
        return SHARDS / self.study / self.method / f"{key.hex()}.npz"


class Plan:
    """A study with its data loaded and its designs listed."""

    def __init__(self, request: StudyRequest) -> None:
        self.study = request.declaration()
        data = {dataset: Data.load(dataset) for dataset in self.study.datasets}
        self.context = Context(request.study, request.settings, data)
        self.designs = self.study.designs(self.context)

    def shards(self) -> Iterator[Shard]:
        """A shard holds a fixed range of periods or replications, so that more of them move no boundary."""
        settings, pooled = self.context.settings, self.context.settings.pool_methods
        groups: dict[tuple[str, int], list[Batch]] = defaultdict(list)
        for design in self.designs:
            for method in design.methods:
                size, tasks = settings.shard * (1 if method.slow or pooled else FAST_SHARDS), defaultdict(list)
                for task in design.protocol.tasks:
                    tasks[task // size if size else 0].append(task)
                for number, members in tasks.items():
                    groups["all" if pooled else method.name, number].append(
                        Batch(design, method, members, settings.solver)
                    )
        for (name, number), batches in sorted(groups.items(), key=lambda item: item[0][1]):
            yield Shard(self.study.name, name, number, batches)
